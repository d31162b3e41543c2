#include "ingest/git/git.h"

#include "base/error.h"
#include "base/files.h"
#include "base/process.h"

#include <fmt/core.h>
#include <sstream>
#include <unistd.h>

namespace evtclone {
namespace {

std::vector<std::string> records_of(const std::string& text, char end) {
  std::vector<std::string> records;
  std::istringstream in(text);
  for (std::string record; std::getline(in, record, end);) records.push_back(std::move(record));
  return records;
}

/// The start of a command that runs without the variables by which a hook points at its own repository. Settings that
/// were given with `git -c` or in the environment stay, as they do when git itself enters a submodule.
std::vector<std::string> without_local_variables() {
  std::vector<std::string> question{"env"}; // some of them would make even this fail
  for (const std::string& rest : variables_starting("GIT_")) question.insert(question.end(), {"-u", "GIT_" + rest});
  question.insert(question.end(), {"git", "rev-parse", "--local-env-vars"});
  std::vector<std::string> words{"env"};
  for (const std::string& name : records_of(run_program(std::move(question)).out, '\n'))
    if (name != "GIT_CONFIG_PARAMETERS" && name != "GIT_CONFIG_COUNT") words.insert(words.end(), {"-u", name});
  return words;
}

} // namespace

std::vector<std::string> variables_starting(std::string_view lead) {
  std::vector<std::string> rests;
  for (char** entry = environ; *entry != nullptr; ++entry)
    if (const std::string_view variable = *entry; variable.starts_with(lead))
      rests.emplace_back(variable.substr(lead.size(), variable.find('=') - lead.size()));
  return rests;
}

GitAnswer run_git(const std::string& folder, const std::vector<std::string>& arguments, std::string_view input) {
  static const std::vector<std::string> env = without_local_variables();
  std::vector<std::string> words = env;
  words.insert(words.end(),
               {"GIT_TERMINAL_PROMPT=0", "GIT_ASKPASS=true", "GIT_LFS_SKIP_SMUDGE=1", "git", "-C", folder});
  for (const char* setting : {"core.hooksPath=/dev/null", "core.fsmonitor=", "protocol.ext.allow=never",
                              "http.lowSpeedLimit=1000", "http.lowSpeedTime=60"})
    words.insert(words.end(), {"-c", setting});
  words.insert(words.end(), arguments.begin(), arguments.end());

  ProgramOutput output = run_program(std::move(words), input);
  if (output.code == program_not_found) throw Failure("cannot run git; is it installed?");
  if (output.code == 0) return {std::move(output.out)};
  constexpr std::string_view fatal = "fatal: ";
  const std::size_t start = output.err.find(fatal);
  output.err.erase(0, start == std::string::npos ? 0 : start + fatal.size());
  return {std::move(output.out), output.err.substr(0, output.err.find('\n'))};
}

std::vector<std::string> ask_git(const std::string& folder, const std::vector<std::string>& arguments, char end) {
  const GitAnswer answer = run_git(folder, arguments);
  if (answer.complaint)
    throw Failure(fmt::format("git {} fails in {}: {}", arguments[0], from_here(folder), *answer.complaint));
  return records_of(answer.out, end);
}

} // namespace evtclone
