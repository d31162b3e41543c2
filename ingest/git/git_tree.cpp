#include "ingest/git/git_tree.h"

#include "base/error.h"
#include "base/files.h"
#include "ingest/git/git.h"
#include "ingest/limits.h"

#include <fmt/core.h>
#include <sstream>

namespace evtclone {
namespace {

/// Git LFS keeps what it has fetched under the hash that the pointer gives.
GitFile follow_lfs_pointer(const GitTree& tree, std::string_view pointer) {
  constexpr std::string_view key = "\noid sha256:";
  constexpr std::size_t digits = 64;
  const std::size_t at = pointer.find(key);
  const std::string hash(at == std::string_view::npos ? "" : pointer.substr(at + key.size(), digits));
  if (hash.size() == digits && hash.find_first_not_of("0123456789abcdef") == std::string::npos) {
    const std::filesystem::path file = std::filesystem::path(tree.repository) /
                                       ask_git(tree.repository, {"rev-parse", "--git-common-dir"}).at(0) /
                                       "lfs/objects" / hash.substr(0, 2) / hash.substr(2, 2) / hash;
    if (std::error_code ignored; is_regular_file(file, ignored))
      if (std::optional<std::string> bytes = read_file(file.string(), Limits().max_unpacked))
        return {std::move(*bytes)};
  }
  return {.fault = fmt::format("it is kept in Git LFS; run 'git lfs fetch origin {}'", tree.id)};
}

[[noreturn]] void refuse_missing_objects(const GitTree& tree, std::string_view cause) {
  throw Failure(fmt::format("cannot read {} at {}: {}; in a partial clone, run 'git fetch --refetch --no-filter' first",
                            from_here(tree.top), tree.id, cause));
}

} // namespace

GitKind kind_of_mode(std::string_view mode) {
  return mode == "160000" ? GitKind::submodule : (mode == "120000" ? GitKind::link : GitKind::file);
}

std::vector<TreeEntry> entries_of(const GitTree& tree) {
  const GitAnswer answer = run_git(tree.repository, {"ls-tree", "-r", "-z", "--full-tree", tree.id});
  if (answer.complaint) refuse_missing_objects(tree, *answer.complaint);
  std::istringstream in(answer.out);
  std::vector<TreeEntry> entries;
  for (std::string mode, type, object, name; in >> mode >> type >> object && std::getline(in.ignore(), name, '\0');)
    entries.push_back({name, join_path(tree.top, name), kind_of_mode(mode), object});
  return entries;
}

std::vector<GitFile> read_entries(const GitTree& tree, std::span<const TreeEntry> entries) {
  std::string requests;
  const auto is_followed = [](const TreeEntry& entry) {
    return entry.kind == GitKind::link && entry.name.find('\n') == std::string::npos;
  };
  for (const TreeEntry& entry : entries)
    requests += (is_followed(entry) ? fmt::format("{}:{}", tree.id, entry.name) : entry.object) + "\n";
  if (requests.empty()) return {};
  const GitAnswer answer = run_git(tree.repository, {"cat-file", "--batch", "--follow-symlinks"}, requests);
  if (answer.complaint) refuse_missing_objects(tree, *answer.complaint);

  // Each answer is a line that ends in a size, and then that many bytes and a line end.
  std::string_view answers = answer.out;
  std::vector<GitFile> files;
  for (const TreeEntry& entry : entries) {
    const std::string header(answers.substr(0, answers.find('\n')));
    if (header.empty() || header.ends_with(" missing"))
      refuse_missing_objects(tree, "the repository lacks " + entry.name);
    const std::size_t size = std::stoull(header.substr(header.rfind(' ')));
    const std::string_view bytes = answers.substr(header.size() + 1, size);
    answers.remove_prefix(header.size() + size + 2);
    if (header.find(" blob ") == std::string::npos || (entry.kind == GitKind::link && !is_followed(entry)))
      files.push_back({.fault = "it was a link to no file of the repository"});
    else if (bytes.starts_with("version https://git-lfs"))
      files.push_back(follow_lfs_pointer(tree, bytes));
    else
      files.push_back({std::string(bytes)});
  }
  return files;
}

bool has_commit(const std::string& repository, const std::string& commit) {
  return !run_git(repository, {"cat-file", "-e", commit + "^{commit}"}).complaint;
}

std::string missing_commit_text(const TreeEntry& submodule) {
  return fmt::format("the submodule {} lacks the commit that it had at the baseline; run 'git fetch origin {}' in it",
                     from_here(submodule.path), submodule.object);
}

} // namespace evtclone
