#include "cli/targets.h"

#include "base/error.h"
#include "base/files.h"
#include "base/text.h"
#include "ingest/limits.h"
#include "ingest/read/file_kind.h"
#include "reports/commands/suggestions.h"

#include <fmt/core.h>
#include <unistd.h>

namespace evtclone {
namespace {

namespace fs = std::filesystem;

/// Nothing if there is no file to lose. Refuses what is never replaced.
std::optional<std::string> present_bytes(const fs::path& named) {
  const fs::path path = follow_links(named);
  std::error_code ignored;
  if (fs::is_directory(path, ignored)) throw UsageError(fmt::format("{} is a folder; name a file", named.string()));
  if (is_stream(path) || !fs::is_regular_file(path, ignored)) return std::nullopt;
  std::string bytes = read_named(path, Limits().max_unpacked);
  std::string_view what = bytes.starts_with("SQLite format 3") ? "a database" : "";
  if (named.filename() == "evtclone.toml" || named.filename() == ".project") what = "a file of settings";
  for (const FileKind kind : {classify(named.string()), classify(path.string())})
    if (kind != FileKind::other && is_as_named(kind, bytes))
      what = kind == FileKind::archive ? "an archive" : "a model";
  if (!what.empty()) throw UsageError(fmt::format("{} is {}, which is never replaced", named.string(), what));
  return bytes;
}

/// Whether it declares that format. Version control changes a baseline all the time, so no hash could tell.
bool is_baseline(std::string_view bytes) {
  const std::string_view head = trim(bytes.substr(0, 300));
  return head.find(R"("evtclone-baseline")") != std::string_view::npos &&
         head.find(R"("format")") != std::string_view::npos &&
         head.find_first_of("{<") <= 3; // after a byte-order mark, or as a conflict's marker
}

using IsOurs = std::function<bool(const fs::path& name, std::string_view bytes)>;

/// The one rule. Returns those of the files that need writing.
std::vector<OutputFile> needed_files(const fs::path& target, std::vector<OutputFile> files, bool force,
                                     const IsOurs& is_ours) {
  std::vector<std::string> spared;
  std::erase_if(files, [&](const OutputFile& file) {
    const fs::path path = path_in(target, file.path);
    const std::optional<std::string> bytes = present_bytes(path);
    if (bytes == file.bytes) return set_stamp(path, file.bytes), true;
    if (bytes && !force && !trim(*bytes).empty() && !is_ours(file.path, *bytes)) spared.push_back(path.string());
    return false;
  });
  if (!spared.empty())
    throw UsageError(fmt::format(
        "evtclone did not write {0}, or cannot show that {1} unchanged, so nothing was written; "
        "--force replaces {2}",
        listed(spared, spared.size()), spared.size() > 1 ? "they are" : "it is", spared.size() > 1 ? "them" : "it"));
  return files;
}

std::vector<std::string> paths_in(const Argument& argument) {
  constexpr std::array<std::string_view, 4> not_paths{"GLOB", "NAME", "REF", "CODE"};
  if (!argument.choices.empty() || std::ranges::count(not_paths, argument.value) > 0) return {};
  if (const auto* list = std::get_if<std::vector<std::string>*>(&argument.target)) return **list;
  const auto* one = std::get_if<std::string*>(&argument.target);
  return one == nullptr || (*one)->empty() || **one == "-" ? std::vector<std::string>() : std::vector{**one};
}

bool is_set(std::span<const Argument> arguments, std::string_view flag) {
  const auto found = std::ranges::find(arguments, flag, &Argument::names);
  return found != arguments.end() && *std::get<bool*>(found->target);
}

bool are_one_file(const std::string& left, const std::string& right) {
  std::error_code ignored;
  return !is_stream(left) && (fs::equivalent(follow_links(left), right, ignored) ||
                              std::ranges::any_of(std::array{"", "-journal", "-wal", "-shm"}, [&](const char* suffix) {
                                return from_here(left) == from_here(right) + suffix;
                              }));
}

} // namespace

void check_targets(std::span<const Argument> arguments) {
  for (const Argument& argument : arguments) {
    if (argument.writes != Target::result &&
        !(argument.writes == Target::baseline && is_set(arguments, "--update-baseline")))
      continue;
    for (const std::string& path : paths_in(argument)) {
      for (const Argument& other : arguments)
        for (const std::string& input : &other == &argument ? std::vector<std::string>() : paths_in(other))
          if (are_one_file(path, input))
            throw UsageError(fmt::format("{} is both {} and {}; write to another file", path, argument.long_name(),
                                         other.long_name()));
      if (classify(path) == FileKind::rodin_xml || path.ends_with('/'))
        throw UsageError(fmt::format("{} is the name of a model or a folder; choose another", path));
      present_bytes(path);
    }
  }
}

void write_results(const fs::path& target, std::vector<OutputFile> files, bool force, Target kind) {
  if (files.empty()) return;
  if (files[0].path.empty() && is_stream(target)) {
    if (Descriptor(target.c_str(), O_WRONLY | O_APPEND).write(files[0].bytes) || errno == EPIPE) return;
    throw Failure(fmt::format("cannot write {}: {}", target.string(), last_error()));
  }
  const OutputDraft draft(target);
  draft.add_stamped(files);
  if (draft.publish()) return;
  draft.replace_files(needed_files(target, std::move(files), force, [&](const fs::path& name, std::string_view bytes) {
    if (kind == Target::baseline) return is_baseline(bytes);
    return !is_baseline(bytes) && stamp_of(path_in(draft.target(), name), bytes) == Stamp::intact;
  }));
}

std::vector<std::string> replace_suggestions(const fs::path& folder, std::vector<OutputFile> files,
                                             const std::string& input, bool force) {
  const auto is_input = [&](const fs::path& name) { return !input.empty() && are_one_file(folder / name, input); };
  if (std::ranges::any_of(files, is_input, &OutputFile::path))
    throw UsageError(fmt::format("{} would be replaced by what is made of it; write to another folder", input));
  const OutputDraft draft(folder);
  draft.add_folder("modules");
  draft.add_stamped(files);
  if (draft.publish()) return {};

  // The index has the hashes of the other files, and they outlive a copy of the folder, which has no stamps.
  const std::optional<WrittenFiles> earlier = files_listed_in(present_bytes(folder / suggestions_index).value_or(""));
  WrittenFiles stale = earlier.value_or(WrittenFiles());
  const IsOurs is_ours = [&](const fs::path& name, std::string_view bytes) {
    const Stamp stamp = stamp_of(draft.target() / name, bytes);
    if (name == suggestions_index) return earlier && stamp != Stamp::broken && !is_edited_index(bytes);
    return stamp == Stamp::intact || (earlier && earlier->contains(name) && earlier->at(name) == file_hash(bytes));
  };
  for (const OutputFile& file : files) stale.erase(file.path);
  std::erase_if(stale, [&](const auto& entry) { return is_input(entry.first); });
  files = needed_files(folder, std::move(files), force, is_ours);
  for (const fs::path& place : {folder, folder / "modules"})
    if (::access(place.c_str(), W_OK) != 0 && errno != ENOENT && !stale.empty())
      throw Failure(fmt::format("cannot write {}: {}", place.string(), last_error()));
  std::vector<std::string> changed;
  const Uninterrupted whole = hold_interruptions();
  // The index is replaced last, so that it still lists what a killed run had yet to replace or remove.
  for (const auto& [name, hash] : stale)
    if (const std::optional<std::string> bytes = present_bytes(folder / name); bytes && is_ours(name, *bytes))
      fs::remove(draft.target() / name);
    else if (bytes)
      changed.push_back((folder / name).string());
  fs::create_directories(draft.target() / "modules");
  draft.replace_files(files);
  return changed;
}

} // namespace evtclone
