#include "reports/commands/spec_files.h"

#include "base/hash.h"
#include "base/text.h"
#include "modularise/name/vocabulary.h"

#include <algorithm>
#include <fmt/core.h>
#include <map>

namespace evtclone {
namespace {

using Folders = std::vector<std::string>;

constexpr std::size_t max_folder_bytes = 60;
constexpr std::size_t max_stem_bytes = 200;

std::string safe_name(std::string_view folder) {
  if (folder.ends_with('!')) folder = folder.substr(0, folder.find('.', 1)); // an archive
  std::string name;
  for (std::size_t at = 0; at < folder.size() && name.size() < max_folder_bytes; at += decode_at(folder, at).length) {
    const std::string_view letter = folder.substr(at, decode_at(folder, at).length);
    if (as_identifier(fmt::format("x{}", letter)).substr(1) == letter || (letter == "-" && !name.empty()))
      name += letter;
    else if (!name.empty() && name.back() != '_')
      name += '_';
  }
  while (name.ends_with('_')) name.pop_back();
  return name;
}

Folders folders_of(std::string_view path) {
  Folders folders;
  for (std::size_t at = 0; at < path.size();) {
    const std::string_view folder = path.substr(at, path.find('/', at) - at);
    at += folder.size() + 1;
    if (std::string name = safe_name(folder); !name.empty()) folders.push_back(std::move(name));
  }
  return folders.empty() ? Folders{"project"} : folders;
}

/// The first folder, and the last few.
std::string stem_from(std::span<const std::string> folders, std::size_t last) {
  std::string stem = folders[0];
  std::string_view previous = folders[0];
  for (const std::string& folder : folders.last(std::min(last, folders.size() - 1)))
    if (std::exchange(previous, folder) != folder && stem.size() + folder.size() < max_stem_bytes) stem += "-" + folder;
  return stem;
}

} // namespace

std::vector<std::string> file_stems_for(std::span<const std::string> paths) {
  std::vector<Folders> all;
  for (const std::string& path : paths) all.push_back(folders_of(path));
  std::size_t common = 0;
  while (!all.empty() && std::ranges::all_of(all, [&](const Folders& folders) {
    return common + 1 < folders.size() && folders[common] == all[0][common];
  }))
    ++common;

  std::vector<std::string> stems(paths.size());
  std::map<std::string, u32> counts;
  constexpr std::size_t most_folders = 6;
  const auto is_ambiguous = [&](const std::string& stem) { return stem.empty() || counts[to_lower_ascii(stem)] > 1; };
  for (std::size_t last = 1; last <= most_folders; ++last) {
    for (std::size_t i = 0; i < stems.size(); ++i)
      if (is_ambiguous(stems[i])) stems[i] = stem_from(std::span(all[i]).subspan(common), last);
    counts.clear();
    for (const std::string& stem : stems) ++counts[to_lower_ascii(stem)];
  }
  for (std::size_t i = 0; i < stems.size(); ++i)
    if (is_ambiguous(stems[i])) stems[i] += "-" + to_hex(hash_bytes(paths[i]), 8);
  return stems;
}

} // namespace evtclone
