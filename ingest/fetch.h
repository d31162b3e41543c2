// Fetches the model files of public repositories with git: pinned to a commit, shallow, and resumable.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace evtclone {

struct Repository {
  std::string name;   ///< `owner/name`, or a URL or absolute path
  std::string commit; ///< in full
  std::string folder; ///< `owner+name`; if an earlier row has that, with the start of the commit after an `@`
};

/// One repository and commit on each line, separated by tabs. A heading, further columns and `#` comments are passed
/// over, and so is a repeated row. Throws `Failure` for a line that is none of these, or if there is no row.
std::vector<Repository> read_repository_list(const std::string& path);

struct FetchOutcome {
  bool was_present = false;
  std::optional<std::string> failure;
};

/// Fills its folder below `folder`. That appears whole or not at all, so a later run can take up where this one
/// stopped. One of another commit is replaced if nobody has changed it, or with `force`. Throws `Failure` if git cannot
/// be run at all.
FetchOutcome fetch_repository(const Repository& repository, const std::string& base_url,
                              const std::filesystem::path& folder, bool force);

} // namespace evtclone
