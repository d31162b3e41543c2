#include "ingest/find/listing.h"

#include "base/files.h"
#include "base/parallel.h"
#include "ingest/read/file_kind.h"

#include <algorithm>
#include <dirent.h>

namespace evtclone {
namespace {

/// Some file systems do not say it in the entry.
EntryType type_of_entry(const dirent& entry, const std::string& folder) {
  if (entry.d_type != DT_UNKNOWN)
    return entry.d_type == DT_LNK ? EntryType::link : (entry.d_type == DT_DIR ? EntryType::folder : EntryType::file);
  std::error_code ignored;
  const std::filesystem::file_status status = std::filesystem::symlink_status(join_path(folder, entry.d_name), ignored);
  return is_symlink(status) ? EntryType::link : (is_directory(status) ? EntryType::folder : EntryType::file);
}

Listing list_folder(const Place& folder, const Exclusions& exclusions) {
  const std::unique_ptr<DIR, int (*)(DIR*)> stream(opendir(folder.real.c_str()), closedir);
  if (!stream) return {.error = {errno, std::generic_category()}};
  Listing listing;
  while (const dirent* entry = readdir(stream.get())) {
    const std::string_view name = entry->d_name;
    if (name == "." || name == "..") continue;
    if (!is_litter(name) && (entry->d_type != DT_REG || classify(name) != FileKind::other))
      listing.entries.push_back({std::string(name), type_of_entry(*entry, folder.real)});
    else if (!exclusions.empty())
      exclusions.match(join_path(folder.reached, name));
  }
  std::ranges::sort(listing.entries);
  return listing;
}

} // namespace

Listings list_tree(const Place& folder, const Exclusions& exclusions, const std::function<bool(const Place&)>& enters) {
  Listings tree;
  for (std::vector<Place> level{folder}; !level.empty();) {
    std::vector<Listing> listings(level.size());
    run_parallel(size32(level), [&](u32 i, u32) { listings[i] = list_folder(level[i], exclusions); });
    std::vector<Place> below;
    for (std::size_t i = 0; i < level.size(); ++i) {
      for (const auto& [name, type] : listings[i].entries) {
        if (type != EntryType::folder) continue;
        Place inner{join_path(level[i].reached, name), join_path(level[i].real, name)};
        if (enters(inner)) below.push_back(std::move(inner));
      }
      tree.emplace(std::move(level[i].real), std::move(listings[i]));
    }
    level = std::move(below);
  }
  return tree;
}

} // namespace evtclone
