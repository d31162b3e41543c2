// Whatever takes space is first written to a draft folder inside the target. Only renamings follow, and those can be
// undone.
#include "rodin/edit/output.h"

#include "base/error.h"
#include "base/files.h"
#include "base/interruption.h"
#include "base/output.h"
#include "base/text.h"
#include "ingest/read/encoding.h"
#include "ingest/read/file_kind.h"

#include <algorithm>
#include <fmt/core.h>
#include <pugixml.hpp>
#include <ranges>
#include <sstream>
#include <sys/stat.h>
#include <unistd.h>

namespace evtclone {
namespace {

namespace fs = std::filesystem;

fs::path resolved(const fs::path& path) {
  std::error_code ignored;
  const fs::path full = fs::weakly_canonical(fs::absolute(path), ignored);
  return full.has_filename() ? full : full.parent_path();
}

bool is_below(const fs::path& inner, const fs::path& outer) {
  return std::ranges::mismatch(outer, inner).in1 == outer.end();
}

/// `changed` loses the files that replace one.
void copy_folder(const fs::path& from, const fs::path& to, std::map<std::string, std::string>& changed,
                 const std::set<std::string>& stale) {
  std::map<std::string, std::string> nothing;
  for (const fs::directory_entry& entry : fs::directory_iterator(from)) {
    const std::string name = entry.path().filename().string();
    if (is_litter(name) || stale.contains(repair_utf8(name))) continue;
    const Uninterrupted whole = hold_interruptions();
    const fs::path target = to / name;
    if (const auto replacement = changed.extract(repair_utf8(name))) {
      write_new_file(target, replacement.mapped());
    } else if (entry.is_symlink() &&
               !((holds_components(classify(name)) || name.ends_with(".bpr")) && entry.is_regular_file())) {
      fs::copy_symlink(entry.path(), target);
    } else if (entry.is_directory()) {
      fs::create_directory(target);
      copy_folder(entry.path(), target, nothing, {});
    } else if (entry.is_regular_file()) {
      fs::copy_file(entry.path(), target);
      fs::permissions(target, fs::perms::owner_write, fs::perm_options::add);
    }
  }
}

void write_draft(const ProjectFolder* source, const Rewriting& rewriting, const fs::path& draft) {
  std::map<std::string, std::string> pending = rewriting.files;
  if (const Uninterrupted whole = hold_interruptions()) fs::create_directories(draft);
  if (source != nullptr && !source->archive) copy_folder(source->disk_path, draft, pending, rewriting.stale);
  if (source != nullptr && source->archive) {
    const std::string prefix = source->path + "/";
    for (const auto& [path, bytes] : source->archive->members)
      if (path.starts_with(prefix) && path.find("!/", prefix.size()) == std::string::npos &&
          !rewriting.stale.contains(path.substr(prefix.size())))
        pending.try_emplace(path.substr(prefix.size()), bytes);
  }
  for (const auto& [name, bytes] : pending) write_new_file(draft / name, bytes);
  sync_tree(draft);
}

std::set<fs::path> entries_of(const fs::path& folder) {
  std::set<fs::path> names;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) names.insert(entry.path().filename());
  return names;
}

/// Moves a draft into its target. What it replaces waits in `attic`.
class Move {
public:
  explicit Move(fs::path attic) : attic_(std::move(attic)) {}

  void put_away(const fs::path& path) {
    if (fs::exists(fs::symlink_status(path))) rename(path, attic_ / std::to_string(done_.size()));
  }

  /// A link in the target is replaced, so that it cannot lead a write elsewhere.
  void merge(const fs::path& from, const fs::path& to, const std::string& shown) {
    const std::set<fs::path> ours = entries_of(from);
    for (const fs::path& name : entries_of(to))
      if (!ours.contains(name) && !is_litter(name.string()) && to / name != attic_)
        left_over_.push_back(shown + name.string() + (fs::is_directory(to / name) ? "/" : ""));
    for (const fs::path& name : ours) {
      const bool is_folder = fs::is_directory(fs::symlink_status(to / name));
      if (is_folder && fs::is_directory(fs::symlink_status(from / name))) {
        merge(from / name, to / name, shown + name.string() + "/");
        continue;
      }
      if (is_folder) throw Failure(fmt::format("{} is a folder there", shown + name.string()));
      if (struct stat before{};
          ::lstat((to / name).c_str(), &before) == 0 && S_ISREG(before.st_mode) && !fs::is_symlink(from / name)) {
        std::ignore = ::chown((from / name).c_str(), before.st_uid, before.st_gid);
        ::chmod((from / name).c_str(), before.st_mode & 07777U);
      }
      put_away(to / name);
      rename(from / name, to / name);
    }
    sync_path(to);
  }

  /// False if something could not be put back.
  bool undo() {
    bool is_whole = true;
    for (const auto& [from, to] : done_ | std::views::reverse)
      is_whole = ::rename(to.c_str(), from.c_str()) == 0 && is_whole;
    return is_whole;
  }

  const std::vector<std::string>& left_over() const { return left_over_; }

private:
  void rename(const fs::path& from, const fs::path& to) {
    fs::rename(from, to);
    done_.emplace_back(from, to);
  }

  fs::path attic_;
  std::vector<std::pair<fs::path, fs::path>> done_;
  std::vector<std::string> left_over_;
};

} // namespace

void check_target(const ProjectFolder* source, const std::string& target, bool force) {
  std::error_code ignored;
  if (source != nullptr && !source->archive &&
      (is_below(resolved(target), source->disk_path) || is_below(source->disk_path, resolved(target))))
    throw UsageError(fmt::format("{} overlaps the project, which is never changed; choose a folder beside it", target));
  if (const fs::path folder = resolved(target);
      fs::exists(folder, ignored) && (!fs::is_directory(folder, ignored) || (!force && !fs::is_empty(folder, ignored))))
    throw UsageError(fmt::format("{} is not an empty folder; --force writes into a folder anyway", target));
}

std::optional<std::string> path_below(const fs::path& folder, const fs::path& file) {
  if (!is_below(resolved(file), resolved(folder))) return std::nullopt;
  return resolved(file).lexically_relative(resolved(folder)).string();
}

std::vector<std::string> write_project(const ProjectFolder* source, const Rewriting& rewriting,
                                       const fs::path& target) {
  std::error_code ignored;
  const fs::path folder = resolved(target);
  fs::path attic = folder / fmt::format(".evtclone-{}", ::getpid());
  while (fs::exists(fs::symlink_status(attic, ignored))) attic += "_";
  DraftPath draft(attic, true);
  Uninterrupted whole;
  Move move(attic);
  const auto give_up = [&](std::string cause) {
    const bool is_undone = move.undo();
    if (!is_undone) draft.keep();
    if (const std::size_t at = cause.find((attic / "draft/").string()); at != std::string::npos)
      cause.erase(at, (attic / "draft/").string().size());
    return Failure(fmt::format("cannot write the project to {}: {}; {}", target.string(), cause,
                               is_undone ? "nothing was changed" : "the files that it had are in " + attic.string()));
  };
  try {
    write_draft(source, rewriting, attic / "draft");
    whole = hold_interruptions();
    for (const std::string& name : rewriting.stale) move.put_away(folder / name);
    move.merge(attic / "draft", folder, "");
  } catch (const fs::filesystem_error& error) {
    throw give_up(fmt::format("{} ({})", error.code().message(), error.path1().filename().string()));
  } catch (const Failure& failure) {
    throw give_up(failure.what());
  }
  fs::remove_all(attic, ignored);
  draft.keep();
  return move.left_over();
}

std::string project_descriptor(const fs::path& target) {
  pugi::xml_document document;
  pugi::xml_node root = document.append_child("projectDescription");
  root.append_child("name").text() = printable(resolved(target).filename().string()).c_str();
  root.append_child("buildSpec").append_child("buildCommand").append_child("name").text() =
      "org.rodinp.core.rodinbuilder";
  root.append_child("natures").append_child("nature").text() = "org.rodinp.core.rodinnature";
  std::ostringstream text;
  document.save(text);
  return text.str();
}

} // namespace evtclone
