// The files of a commit, read from git's objects.
#pragma once

#include "base/handle.h"

#include <optional>
#include <span>
#include <string>
#include <vector>

namespace evtclone {

struct GitTree {
  std::string top;        ///< the real folder in which its files stood
  std::string repository; ///< a work tree that has its objects; `top`, unless a submodule has moved
  std::string id;         ///< of a commit or a tree
};

enum class GitKind : u8 { file, link, submodule };
/// From the mode that git prints.
GitKind kind_of_mode(std::string_view mode);

struct TreeEntry {
  std::string name; ///< below the top
  std::string path; ///< absolute
  GitKind kind = GitKind::file;
  std::string object;
};

struct GitFile {
  std::string bytes;
  std::optional<std::string> fault; ///< why there are none
};

/// At any depth, but not inside submodules. Like the next, it throws `Failure` if objects are missing.
std::vector<TreeEntry> entries_of(const GitTree& tree);
/// A link gives its target's bytes, and a pointer of Git LFS those that it stands for.
std::vector<GitFile> read_entries(const GitTree& tree, std::span<const TreeEntry> entries);

bool has_commit(const std::string& repository, const std::string& commit);
/// Says what to fetch for a submodule whose commit is not at hand.
std::string missing_commit_text(const TreeEntry& submodule);

} // namespace evtclone
