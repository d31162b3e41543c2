#include "ingest/copy_project.h"

#include "base/error.h"
#include "base/files.h"
#include "ingest/encoding.h"
#include "ingest/file_kind.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

namespace fs = std::filesystem;

bool is_below(const fs::path& inner, const fs::path& outer) {
  return std::ranges::mismatch(outer, inner).in1 == outer.end();
}

/// A link that is already in the target must not lead a write elsewhere.
fs::path unlinked(fs::path path) {
  if (fs::is_symlink(path)) fs::remove(path);
  return path;
}

void copy_folder(const fs::path& from, const fs::path& to, std::map<std::string, std::string>& changed) {
  fs::create_directories(to);
  std::map<std::string, std::string> nothing;
  for (const fs::directory_entry& entry : fs::directory_iterator(from)) {
    const std::string name = entry.path().filename().string();
    if (is_litter(name)) continue;
    const fs::path target = unlinked(to / name);
    if (const auto replacement = changed.extract(repair_utf8(name))) {
      write_file(target, replacement.mapped());
    } else if (entry.is_symlink() && !(holds_components(classify(name)) && entry.is_regular_file())) {
      fs::remove(target);
      fs::copy_symlink(entry.path(), target);
    } else if (entry.is_directory()) {
      copy_folder(entry.path(), target, nothing);
    } else if (entry.is_regular_file()) {
      fs::remove(target);
      fs::copy_file(entry.path(), target);
      fs::permissions(target, fs::perms::owner_write, fs::perm_options::add);
    }
  }
}

} // namespace

void copy_project(const ProjectFolder& folder, const std::map<std::string, std::string>& changed,
                  const fs::path& target) {
  std::map<std::string, std::string> pending = changed;
  try {
    if (!folder.archive) copy_folder(folder.disk_path, target, pending);
    const std::string prefix = folder.path + "/";
    if (folder.archive)
      for (const auto& [path, bytes] : folder.archive->members)
        if (path.starts_with(prefix) && path.find("!/", prefix.size()) == std::string::npos)
          pending.try_emplace(path.substr(prefix.size()), bytes);
    for (const auto& [name, bytes] : pending) {
      fs::path path = target;
      for (const fs::path& step : fs::path(name)) unlinked(path /= step);
      write_file(path, bytes);
    }
  } catch (const fs::filesystem_error& error) {
    throw Failure(fmt::format("cannot copy the project to {}: {} ({})", target.string(), error.code().message(),
                              error.path1().string()));
  }
}

bool overlaps_project(const ProjectFolder& folder, const fs::path& target) {
  std::error_code ignored;
  fs::path resolved = fs::weakly_canonical(fs::absolute(target), ignored);
  if (!resolved.has_filename()) resolved = resolved.parent_path();
  return !folder.archive && (is_below(resolved, folder.disk_path) || is_below(folder.disk_path, resolved));
}

} // namespace evtclone
