#include "ingest/git/base_tree.h"

#include "base/error.h"
#include "base/files.h"
#include "base/text.h"
#include "ingest/find/discover.h"
#include "ingest/git/git.h"

#include <algorithm>
#include <fmt/core.h>
#include <fstream>

namespace evtclone {
namespace {

using GitWords = std::vector<std::string>;

GitWords joined_words(std::initializer_list<GitWords> parts) {
  GitWords words;
  for (const GitWords& part : parts) words.insert(words.end(), part.begin(), part.end());
  return words;
}

std::optional<std::string> commit_named(const std::string& top, const std::string& name) {
  const GitAnswer answer = run_git(top, {"rev-parse", "--verify", "--quiet", "--end-of-options", name + "^{commit}"});
  return answer.complaint ? std::nullopt : std::optional<std::string>(trim(answer.out));
}

/// The parents of the next commit: HEAD, and what an unfinished merge adds. The hook `pre-merge-commit` runs before
/// MERGE_HEAD is written, and has only the variables GITHEAD_<id> to go by.
GitWords next_parents(const std::string& top) {
  GitWords names{"HEAD"};
  std::ifstream merged(std::filesystem::path(top) / ask_git(top, {"rev-parse", "--git-path", "MERGE_HEAD"}).at(0));
  for (std::string line; std::getline(merged, line);) names.push_back(line);
  GitWords parents;
  for (const std::string& name : joined_words({names, variables_starting("GITHEAD_")}))
    if (std::optional<std::string> commit = commit_named(top, name)) parents.push_back(std::move(*commit));
  return parents;
}

GitWords merge_bases(const std::string& top, const std::string& commit, const GitWords& parents) {
  if (parents.empty()) return {};
  const GitWords question = joined_words({{"merge-base", "--all", commit}, parents});
  const bool has_none = run_git(top, question).complaint == "";
  return has_none ? GitWords() : ask_git(top, question);
}

/// Whether the history that a shallow clone lacks could hold a later merge base. Here git finds A, but if the hidden
/// parent of D is B, then B is the base:
///
///     A ── B ── C      the revision
///      ╲
///       ╲   ? ── D
///        ╲        ╲
///         ──────── E   HEAD
///
/// So no commit between the tips and the bases may have lost its parents, unless one side holds the whole of the other.
bool may_hide_later_base(const std::string& top, const std::string& commit, const GitWords& parents,
                         const GitWords& bases) {
  if (bases == GitWords{commit} || (parents.size() == 1 && bases == parents)) return false;
  if (bases.size() > 1) return true; // merging them takes their own history
  // The raw form shows the parents that a commit really has.
  return std::ranges::any_of(
      ask_git(top, joined_words({{"rev-list", "--max-parents=0", "--pretty=raw", commit}, parents, {"--not"}, bases})),
      [](const std::string& line) { return line.starts_with("parent "); });
}

/// After merges in both directions, no one base has all that the two sides share. Git then merges the bases, and so
/// does this. A model in which they conflict gets markers, and so counts as unreadable.
std::string merged_tree(const std::string& top, const std::string& revision, const GitWords& bases) {
  const std::string out =
      run_git(top, joined_words({{"merge-tree", "--write-tree", "--allow-unrelated-histories"}, bases})).out;
  if (out.empty())
    throw Failure(fmt::format("HEAD and '{0}' have {1} merge bases, which git cannot merge; merge '{0}' first",
                              revision, bases.size()));
  return out.substr(0, out.find('\n'));
}

/// The path that git prints on one line, which may itself hold line ends.
std::string path_in(const GitAnswer& answer) { return answer.out.substr(0, answer.out.size() - 1); }

std::optional<std::string> read_from(const GitTree& tree, const std::string& file) {
  for (const TreeEntry& entry : entries_of(tree)) {
    if (entry.kind == GitKind::submodule && is_within(file, entry.path)) {
      if (!has_commit(entry.path, entry.object)) throw Failure(missing_commit_text(entry));
      return read_from({entry.path, entry.path, entry.object}, file);
    }
    if (entry.path != file) continue;
    GitFile found = std::move(read_entries(tree, {&entry, 1})[0]);
    if (found.fault)
      throw Failure(fmt::format("cannot read the earlier text of {}: {}", from_here(file), *found.fault));
    return std::move(found.bytes);
  }
  return std::nullopt;
}

} // namespace

std::string deciding_work_tree(const std::string& path) {
  const std::string real = real_path_of(path);
  std::error_code ignored;
  const GitAnswer own = run_git(std::filesystem::is_directory(real, ignored) ? real : std::string(folder_of(real)),
                                {"rev-parse", "--show-toplevel"});
  if (own.complaint) throw Failure(fmt::format("cannot read the history of {}: {}", path, *own.complaint));
  std::string top = path_in(own);
  for (const std::string here = real_path_of("."); !is_within(here, top);) {
    const GitAnswer outer = run_git(top, {"rev-parse", "--show-superproject-working-tree"});
    if (outer.complaint || outer.out.empty()) break;
    top = path_in(outer);
  }
  return top;
}

GitTree base_tree(const std::string& top, const std::string& revision) {
  const bool is_shallow = ask_git(top, {"rev-parse", "--is-shallow-repository"}).at(0) == "true";
  const std::optional<std::string> commit = commit_named(top, revision);
  if (!commit)
    throw Failure(fmt::format("the repository in {} has no revision '{}'{}", from_here(top), revision,
                              is_shallow ? "; it is a shallow clone, so fetch that revision, and the history with "
                                           "'git fetch --unshallow'"
                                         : "; fetch it, or mend the name"));
  const GitWords parents = next_parents(top);
  const GitWords bases = merge_bases(top, *commit, parents);
  if (is_shallow && !parents.empty() && may_hide_later_base(top, *commit, parents, bases))
    throw Failure(fmt::format("the repository in {} is a shallow clone, too short to tell where HEAD branched off "
                              "'{}'; run 'git fetch --unshallow'",
                              from_here(top), revision));
  if (bases.size() > 1) return {top, top, merged_tree(top, revision, bases)};
  return {top, top, bases.empty() ? *commit : bases[0]};
}

std::optional<std::string> read_at_base(const std::string& revision, const std::string& file) {
  return read_from(base_tree(deciding_work_tree(file), revision), real_path_of(file));
}

} // namespace evtclone
