#include "ingest/revision.h"

#include "base/error.h"
#include "base/files.h"
#include "base/parallel.h"
#include "base/text.h"
#include "ingest/encoding.h"
#include "ingest/file_kind.h"
#include "ingest/git.h"
#include "ingest/load.h"

#include <fmt/core.h>
#include <set>
#include <sstream>

namespace evtclone {
namespace {

namespace fs = std::filesystem;

/// With links resolved. Of a member of an archive, the archive's.
std::string real_path_of(const std::string& path) {
  std::error_code ignored;
  return fs::weakly_canonical(fs::absolute(disk_part(path)), ignored).string();
}

bool has_litter(const fs::path& path) {
  return std::ranges::any_of(path, [](const fs::path& step) { return is_litter(step.string()); });
}

class RevisionReader {
public:
  RevisionReader(const std::string& revision, const Limits& limits) : revision_(revision), limits_(limits) {}

  void want(const std::string& path) { wanted_.insert(real_path_of(path)); }

  void add_repository_of(const std::string& path) {
    const std::string real = real_path_of(path);
    std::error_code ignored;
    std::string top = ask(fs::is_directory(real, ignored) ? real : std::string(folder_of(real)),
                          {"rev-parse", "--show-toplevel"}, "", path);
    top.pop_back();
    if (!tops_.insert(top).second) return;
    GitAnswer commit = run_git(top, {"rev-parse", "--verify", "--quiet", "--end-of-options", revision_ + "^{commit}"});
    if (commit.complaint)
      throw Failure(fmt::format("the repository of {} has no revision '{}'{}", path, revision_,
                                run_git(top, {"rev-parse", "--is-shallow-repository"}).out == "true\n"
                                    ? "; it is a shallow clone, so fetch that revision first"
                                    : ""));
    // What happened on that branch since this one left it is not this one's doing.
    const GitAnswer fork = run_git(top, {"merge-base", std::string(trim(commit.out)), "HEAD"});
    add_tree(top, std::string(trim(fork.complaint ? commit.out : fork.out)));
  }

  /// A link may have led the scan out of the repositories.
  bool is_in_repository(const std::string& path) const {
    const std::string real = real_path_of(path) + "/";
    return std::ranges::any_of(tops_, [&](const std::string& top) { return real.starts_with(join_path(top, "")); });
  }

  Archive take() { return std::move(files_); }

private:
  std::string ask(const std::string& folder, const std::vector<std::string>& arguments, std::string_view input,
                  std::string_view about) const {
    GitAnswer answer = run_git(folder, arguments, input);
    if (answer.complaint) throw Failure(fmt::format("cannot read {} at '{}': {}", about, revision_, *answer.complaint));
    return std::move(answer.out);
  }

  bool is_wanted(const std::string& file) const {
    std::error_code ignored;
    for (std::string_view outer = file;; outer = folder_of(outer)) {
      if (wanted_.contains(outer)) return true;
      if (outer == "/") return classify(file) == FileKind::theory || !fs::exists(file, ignored);
    }
  }

  void add_tree(const std::string& top, const std::string& commit) {
    std::istringstream entries(ask(top, {"ls-tree", "-r", "-z", "--full-tree", commit}, "", from_here(top)));
    std::vector<std::string> files;
    std::string requests;
    for (std::string mode, type, object, name;
         entries >> mode >> type >> object && std::getline(entries.ignore(), name, '\0');) {
      const std::string file = join_path(top, name);
      if (type == "commit") add_submodule(file, object);
      const FileKind kind = classify(name);
      if (type != "blob" || kind == FileKind::other || kind == FileKind::proof_status || has_litter(name) ||
          !is_wanted(file))
        continue;
      // A link whose target is taken under its own name would count twice.
      const bool is_link = mode == "120000";
      if (is_link && (name.find('\n') != std::string::npos || is_wanted(real_path_of(file)))) continue;
      files.push_back(file);
      requests += (is_link ? fmt::format("{}:{}", commit, name) : object) + "\n";
    }
    add_files(files, ask(top, {"cat-file", "--batch", "--follow-symlinks"}, requests, from_here(top)));
  }

  /// One that holds nothing of the scan is passed over.
  void add_submodule(const std::string& folder, const std::string& commit) {
    const auto inside = wanted_.lower_bound(folder + "/");
    const bool is_scanned = wanted_.contains(folder) || (inside != wanted_.end() && inside->starts_with(folder + "/"));
    if (is_scanned && tops_.insert(folder).second) add_tree(folder, commit);
  }

  /// Each answer is a line that ends in a size, and then that many bytes and a line end.
  void add_files(std::span<const std::string> files, std::string_view answers) {
    for (const std::string& file : files) {
      const std::string header(answers.substr(0, answers.find('\n')));
      if (header.empty() || header.ends_with(" missing"))
        throw Failure(fmt::format("cannot read {} at '{}': the repository lacks it", shown(file), revision_));
      const std::size_t size = std::stoull(header.substr(header.rfind(' ')));
      const std::string_view bytes = answers.substr(header.size() + 1, size);
      answers.remove_prefix(header.size() + size + 2);
      if (!is_as_named(classify(file), bytes)) continue;
      if (header.find(" blob ") == std::string::npos)
        files_.diagnostics.push_back({.file = shown(file), .code = Code::unreadable, .message = "broken link"});
      else if (classify(file) == FileKind::archive)
        add_archive(shown(file), bytes);
      else if (size > limits_.max_file_size)
        files_.diagnostics.push_back({.file = shown(file), .code = Code::limit, .message = file_size_refusal(limits_)});
      else
        files_.members.emplace(shown(file), bytes);
    }
  }

  void add_archive(const std::string& path, std::string_view bytes) {
    Archive inner = read_archive_bytes(bytes, path, limits_, [](const std::string& member) {
      return classify(member) == FileKind::other || classify(member) == FileKind::proof_status ? Wish::none
                                                                                               : Wish::if_as_named;
    });
    files_.members.merge(inner.members);
    std::ranges::move(inner.diagnostics, std::back_inserter(files_.diagnostics));
  }

  static std::string shown(const std::string& file) { return repair_utf8(from_here(file)); }

  const std::string& revision_;
  const Limits& limits_;
  std::set<std::string, std::less<>> wanted_;
  std::set<std::string> tops_;
  Archive files_;
};

} // namespace

Snapshot read_revision(const std::string& revision, std::span<const std::string> paths,
                       std::span<const std::string> project_folders, const DiscoveryOptions& options) {
  RevisionReader reader(revision, options.limits);
  for (const std::string& path : paths) reader.want(path);
  for (const std::string& folder : project_folders) reader.want(folder);
  for (const std::string& path : paths) reader.add_repository_of(path);
  Discovery found = discover_in_memory(std::make_shared<const Archive>(reader.take()), options);

  std::vector<SourceProject> sources(found.projects.size());
  run_parallel(size32(sources),
               [&](u32 i, u32) { sources[i] = read_sources(load_project(found.projects[i], options.limits)); });
  Snapshot snapshot;
  for (std::size_t i = 0; i < sources.size(); ++i) {
    snapshot.projects.push_back({found.projects[i].path, std::move(sources[i].components)});
    std::ranges::move(located_diagnostics(found.projects[i], std::move(sources[i].diagnostics)),
                      std::back_inserter(found.diagnostics));
  }
  for (const Diagnostic& loss : lost_files(found.diagnostics)) snapshot.lost_files.push_back(loss.file);
  for (const std::string& folder : project_folders)
    if (!reader.is_in_repository(folder)) snapshot.lost_files.push_back(from_here(folder));
  return snapshot;
}

} // namespace evtclone
