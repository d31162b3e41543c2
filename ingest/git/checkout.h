// What git says of the files on disk: which it ignores, and which it tracks but has not checked out.
#pragma once

#include "ingest/git/git_tree.h"

#include <map>
#include <set>

namespace evtclone {

/// Paths are absolute, with links resolved. The innermost work tree decides about each, and git is asked about a work
/// tree when a path in it first comes up.
class Checkout {
public:
  struct Tracked : TreeEntry {
    bool is_left_out = false; ///< by a sparse checkout
  };
  using Index = std::map<std::string, Tracked>; ///< by path

  /// Of the work tree that is or holds this path.
  std::optional<std::string> top_of(const std::string& path);
  /// Those that have come up so far.
  const std::set<std::string>& tops() const { return tops_; }

  /// Git never ignores a file that it tracks. If git cannot be asked, nothing is ignored.
  bool ignores(const std::string& path);

  // These throw `Failure` if git cannot be asked about a work tree that may be sparse or have submodules.

  const Index& index_at(const std::string& top);
  /// Whether a full checkout would have the file.
  bool holds(const std::string& file);
  bool is_submodule(const std::string& folder);

private:
  const Tracked* tracked(const std::string& path);

  std::map<std::string, std::optional<std::string>> top_by_path_;
  std::set<std::string> tops_;
  std::map<std::string, std::set<std::string, std::less<>>> ignored_; ///< by top: files, and folders with all in them
  std::map<std::string, Index> indexes_;
};

} // namespace evtclone
