// Fetches the model files of public repositories with git: pinned to a commit, shallow, and resumable.
#pragma once

#include "ingest/git/repository_list.h"

#include <filesystem>
#include <optional>

namespace evtclone {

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
