// Lists a tree of folders on all threads, ahead of a walk that must take them in order.
#pragma once

#include "ingest/find/exclusions.h"

#include <functional>
#include <system_error>
#include <unordered_map>

namespace evtclone {

/// A path as the user reached it, and the same with all links resolved.
struct Place {
  std::string reached;
  std::string real;
};

enum class EntryType : unsigned char { file, folder, link };

struct Listing {
  struct Entry {
    std::string name;
    EntryType type = EntryType::file;
    auto operator<=>(const Entry&) const = default;
  };

  std::vector<Entry> entries; ///< by name; without litter, and without files that hold nothing for a scan
  std::error_code error;
};

/// By the folder's real path.
using Listings = std::unordered_map<std::string, Listing>;

/// The folder, and those below it that `enters` accepts. It follows no link. A pattern that matches a dropped entry
/// counts as used.
Listings list_tree(const Place& folder, const Exclusions& exclusions, const std::function<bool(const Place&)>& enters);

} // namespace evtclone
