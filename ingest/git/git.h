// Runs git without a shell, a prompt or a hook, on the repository of a folder whatever the environment names.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace evtclone {

struct GitAnswer {
  std::string out;
  std::optional<std::string> complaint; ///< if it failed: the line that says why
};

/// The rest of each name in the environment that starts so.
std::vector<std::string> variables_starting(std::string_view lead);

/// Throws `Failure` if git is not installed.
GitAnswer run_git(const std::string& folder, const std::vector<std::string>& arguments, std::string_view input = "");

/// The records that git prints, each of which ends in `end`. Throws `Failure` with git's complaint.
std::vector<std::string> ask_git(const std::string& folder, const std::vector<std::string>& arguments, char end = '\n');

} // namespace evtclone
