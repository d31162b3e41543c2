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
};

/// One repository and commit on each line, separated by tabs. A heading, further columns and `#` comments are passed
/// over. Throws `Failure` for a line that is neither.
std::vector<Repository> read_repository_list(const std::string& path);

struct FetchOutcome {
  bool was_present = false;
  std::optional<std::string> failure;
};

/// Fills `folder`/owner+name. That appears whole or not at all, so a later run can take up where this one stopped.
/// Throws `Failure` if git cannot be run at all.
FetchOutcome fetch_repository(const Repository& repository, const std::string& base_url,
                              const std::filesystem::path& folder);

} // namespace evtclone
