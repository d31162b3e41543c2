// Runs git without a shell, a prompt or a hook.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace evtclone {

struct GitAnswer {
  std::string out;
  std::optional<std::string> complaint; ///< if it failed: the line that says why
};

/// Throws `Failure` if git is not installed.
GitAnswer run_git(const std::string& folder, const std::vector<std::string>& arguments, std::string_view input = "");

} // namespace evtclone
