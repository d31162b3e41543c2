#include "cli/targets.h"

#include "base/error.h"
#include "base/files.h"
#include "base/text.h"
#include "ingest/limits.h"
#include "ingest/read/file_kind.h"
#include "reports/commands/proofs.h"
#include "reports/commands/suggestions.h"

#include <fmt/core.h>

namespace evtclone {
namespace {

namespace fs = std::filesystem;

/// Nothing if there is no file to lose.
std::optional<std::string> present_bytes(const fs::path& named) {
  const fs::path path = follow_links(named);
  std::error_code ignored;
  if (is_stream(path) || !fs::is_regular_file(path, ignored)) return std::nullopt;
  try {
    return read_file(path.string(), Limits().max_unpacked).value_or(read_start(path.string(), mebibyte));
  } catch (const Failure& failure) {
    throw Failure(fmt::format("cannot read {}, which would be replaced: {}", path.string(), failure.what()));
  }
}

void refuse_models_and_databases(const fs::path& path, std::string_view bytes) {
  std::string_view what = bytes.starts_with("SQLite format 3") ? "a database" : "";
  for (const fs::path& name : {path, follow_links(path)}) {
    const FileKind kind = classify(name.string());
    if (kind == FileKind::archive) what = "an archive";
    if (kind != FileKind::archive && kind != FileKind::other && is_as_named(kind, bytes)) what = "a model";
  }
  if (!what.empty()) throw UsageError(fmt::format("{} is {}, which is never replaced", path.string(), what));
}

/// For a report that has lost its stamp, or is of the first release. Specifications are there to be edited, so
/// none counts.
bool looks_like_report(std::string_view bytes) {
  const std::string_view head = bytes.substr(0, 2000);
  const auto starts = [&](auto... starts_of_reports) { return (head.starts_with(starts_of_reports) || ...); };
  const auto has = [&](std::string_view part) { return head.find(part) != std::string_view::npos; };
  const std::string_view after_number = head.substr(std::min(head.find_first_not_of("0123456789,"), head.size()));
  return starts("## Event-B clones\n", "class,rank,unit,", "unit,project,file,name,", "first,second,copied,",
                "Projects\n  machines ", smt_file_start) ||
         (starts("{") &&
          (has(R"("format": "evtclone-)") || has(R"("name": "evtclone")") || has(R"("name":"evtclone")")) &&
          !has("evtclone-baseline")) ||
         (starts("<!doctype html>") && has("<title>evtclone report</title>")) ||
         (after_number.starts_with(" project") && (has(" clause") || has(" copied")));
}

bool is_baseline(std::string_view bytes) {
  const std::string_view head = trim(bytes.substr(0, 300));
  return head.find(R"("evtclone-baseline")") != std::string_view::npos &&
         head.find(R"("format")") != std::string_view::npos &&
         head.find_first_of("{<") <= 3; // after a byte-order mark, or as a conflict's marker
}

void check_file(const std::string& path, Target target, bool force) {
  if (std::error_code ignored; fs::is_directory(path, ignored))
    throw UsageError(fmt::format("{} is a folder; name a file", path));
  if (classify(path) == FileKind::rodin_xml)
    throw UsageError(fmt::format("{} is the name of a model; choose another", path));
  const std::optional<std::string> bytes = present_bytes(path);
  if (!bytes) return;
  refuse_models_and_databases(path, *bytes);
  if (force || trim(*bytes).empty()) return;
  if (target == Target::baseline) {
    // Version control changes a baseline all the time.
    if (is_baseline(*bytes)) return;
    throw UsageError(fmt::format("{} is no baseline; --force replaces it", path));
  }
  const Stamp stamp = stamp_of(path, *bytes);
  if (stamp == Stamp::broken)
    throw UsageError(fmt::format("{} has changed since evtclone wrote it; --force replaces it", path));
  if (is_baseline(*bytes)) throw UsageError(fmt::format("{} is a baseline; --force replaces it", path));
  if (stamp == Stamp::absent && !looks_like_report(*bytes))
    throw UsageError(fmt::format("{} exists, and is not known to be as evtclone wrote it; --force replaces it", path));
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
    if (argument.writes == Target::none ||
        (argument.writes == Target::baseline && !is_set(arguments, "--update-baseline")))
      continue;
    for (const std::string& path : paths_in(argument)) {
      for (const Argument& other : arguments)
        for (const std::string& input : &other == &argument ? std::vector<std::string>() : paths_in(other))
          if (are_one_file(path, input))
            throw UsageError(fmt::format("{} is both {} and {}; write to another file", path, argument.long_name(),
                                         other.long_name()));
      check_file(path, argument.writes, is_set(arguments, "--force"));
    }
  }
}

void write_into(const fs::path& folder, std::vector<OutputFile> files, bool force) {
  for (OutputFile& file : files) check_file((file.path = folder / file.path).string(), Target::result, force);
  write_files(files);
}

std::vector<std::string> replace_suggestions(const fs::path& named, std::vector<OutputFile> files, bool force) {
  const fs::path folder = fs::exists(named) ? named : fs::weakly_canonical(fs::absolute(named));
  const fs::path index = folder / suggestions_index;
  const std::optional<WrittenFiles> earlier = files_listed_in(present_bytes(index).value_or(""));
  const auto is_untouched = [&](const std::string& name, std::string_view bytes) {
    const Stamp stamp = stamp_of(folder / name, bytes);
    if (name == suggestions_index) return earlier && stamp != Stamp::broken;
    if (!earlier || !earlier->contains(name)) return stamp == Stamp::intact;
    if (!earlier->at(name).empty()) return earlier->at(name) == file_hash(bytes);
    // The first release kept no hashes, but it wrote the index last.
    return fs::last_write_time(folder / name) <= fs::last_write_time(index) + std::chrono::seconds(2);
  };
  WrittenFiles stale = earlier.value_or(WrittenFiles());
  std::vector<std::string> changed;
  for (OutputFile& file : files) {
    const std::string name = std::exchange(file.path, folder / file.path).string();
    stale.erase(name);
    const std::optional<std::string> bytes = present_bytes(file.path);
    if (bytes) refuse_models_and_databases(file.path, *bytes);
    if (bytes && !force && !bytes->empty() && *bytes != file.bytes && !is_untouched(name, *bytes))
      changed.push_back(file.path.string());
  }
  if (!changed.empty())
    throw UsageError(fmt::format(
        "{} {} not as evtclone wrote {}, so nothing was written; choose another folder, or --force",
        listed(changed, changed.size()), changed.size() > 1 ? "are" : "is", changed.size() > 1 ? "them" : "it"));
  std::erase_if(stale, [&](const auto& entry) {
    const std::optional<std::string> bytes = present_bytes(folder / entry.first);
    if (bytes && !is_untouched(entry.first, *bytes)) return changed.push_back((folder / entry.first).string()), true;
    return !bytes;
  });
  fs::create_directories(folder / "modules");
  write_files(files);
  for (const auto& entry : stale) fs::remove(folder / entry.first);
  return changed;
}

} // namespace evtclone
