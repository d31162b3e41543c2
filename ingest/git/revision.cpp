#include "ingest/git/revision.h"

#include "base/error.h"
#include "base/files.h"
#include "base/parallel.h"
#include "ingest/find/exclusions.h"
#include "ingest/find/load.h"
#include "ingest/git/base_tree.h"
#include "ingest/git/checkout.h"
#include "ingest/read/encoding.h"
#include "ingest/read/file_kind.h"

#include <algorithm>
#include <set>

namespace evtclone {
namespace {

class RevisionReader {
public:
  RevisionReader(const std::string& revision, const DiscoveryOptions& options)
      : revision_(revision), limits_(options.limits), exclusions_(options.excludes) {}

  void want(const std::string& path) {
    const std::string& real = *wanted_.insert(real_path_of(path)).first;
    std::optional<std::string> top = checkout_.top_of(real);
    while (top && repositories_.insert(*top).second) top = checkout_.top_of(std::string(folder_of(*top)));
  }

  void add_repository_of(const std::string& path) {
    if (const std::string top = deciding_work_tree(path); !tops_.contains(top)) add_tree(base_tree(top, revision_));
  }

  /// A link may have led the scan out of the repositories.
  bool is_in_repository(const std::string& path) const {
    const std::string real = real_path_of(path);
    return std::ranges::any_of(tops_, [&](const std::string& top) { return is_within(real, top); });
  }

  Archive take() { return std::move(files_); }

private:
  bool is_wanted(const std::string& file) {
    for (std::string_view outer = file;; outer = folder_of(outer)) {
      if (wanted_.contains(outer)) return true;
      if (outer == "/") return classify(file) == FileKind::theory || !checkout_.holds(file);
    }
  }

  bool is_needed(const TreeEntry& entry) {
    if (!is_scanned_name(entry.name) || !is_wanted(entry.path)) return false;
    // A project finds its theories whatever is excluded.
    if (classify(entry.name) != FileKind::theory && exclusions_.match(shown(entry.path))) return false;
    // A link whose target is taken under its own name would count twice.
    return entry.kind != GitKind::link || !is_wanted(real_path_of(entry.path));
  }

  void add_tree(const GitTree& tree) {
    if (!tops_.insert(tree.top).second) return;
    std::vector<TreeEntry> files;
    for (TreeEntry& entry : entries_of(tree)) {
      if (entry.kind == GitKind::submodule)
        add_submodule(entry);
      else if (is_needed(entry))
        files.push_back(std::move(entry));
    }
    std::vector<GitFile> contents = read_entries(tree, files);
    for (std::size_t i = 0; i < files.size(); ++i) add_file(shown(files[i].path), std::move(contents[i]));
  }

  /// One that has left its place may have moved, so any scanned repository may have its commit. One that holds nothing
  /// of the scan need not be found.
  void add_submodule(const TreeEntry& entry) {
    std::vector<std::string> places;
    if (checkout_.top_of(entry.path) == entry.path) places.push_back(entry.path);
    if (!checkout_.is_submodule(entry.path)) places.insert(places.end(), repositories_.begin(), repositories_.end());
    const auto place =
        std::ranges::find_if(places, [&](const std::string& folder) { return has_commit(folder, entry.object); });
    if (place != places.end()) return add_tree({entry.path, *place, entry.object});
    if (std::ranges::any_of(wanted_, [&](const std::string& path) { return is_within(path, entry.path); }))
      throw Failure(missing_commit_text(entry));
  }

  void add_file(const std::string& path, GitFile file) {
    if (file.fault)
      files_.diagnostics.push_back({.file = path, .code = Code::unreadable, .message = std::move(*file.fault)});
    else if (!is_as_named(classify(path), file.bytes))
      return;
    else if (classify(path) == FileKind::archive)
      add_archive(path, file.bytes);
    else if (file.bytes.size() > limits_.max_file_size)
      files_.diagnostics.push_back({.file = path, .code = Code::limit, .message = file_size_refusal(limits_)});
    else
      files_.members.emplace(path, std::move(file.bytes));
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
  Exclusions exclusions_;
  Checkout checkout_;
  std::set<std::string, std::less<>> wanted_;
  std::set<std::string> repositories_; ///< the work trees that hold what is wanted, and those around them
  std::set<std::string> tops_;         ///< of the trees that have been read
  Archive files_;
};

} // namespace

Snapshot read_revision(const std::string& revision, std::span<const std::string> paths,
                       std::span<const std::string> project_folders, const DiscoveryOptions& options) {
  RevisionReader reader(revision, options);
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
  for (const Diagnostic& loss : lost_files(found.diagnostics)) snapshot.causes[loss.file] = loss.gist();
  for (const std::string& folder : project_folders)
    if (!reader.is_in_repository(folder))
      snapshot.causes[from_here(folder)] = "a link leads out of the repository; scan its target too, if git has that";
  for (const auto& [file, cause] : snapshot.causes) snapshot.lost_files.push_back(file);
  return snapshot;
}

SourceProject earlier_project(const std::string& revision, const std::string& folder,
                              std::span<const SourceComponent> now, const Limits& limits) {
  Snapshot snapshot = read_revision(revision, {&folder, 1}, {&folder, 1}, {.limits = limits});
  const auto likeness = [&](const Snapshot::Folder& old) {
    return std::pair(old.path == from_here(folder),
                     std::ranges::count_if(old.components, [&](const SourceComponent& one) {
                       return std::ranges::count(now, one.name, &SourceComponent::name) > 0;
                     }));
  };
  const auto best = std::ranges::max_element(snapshot.projects, {}, likeness);
  return best == snapshot.projects.end() ? SourceProject() : SourceProject{std::move(best->components)};
}

} // namespace evtclone
