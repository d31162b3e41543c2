#include "ingest/git.h"

#include "base/error.h"
#include "base/process.h"

namespace evtclone {

GitAnswer run_git(const std::string& folder, const std::vector<std::string>& arguments, std::string_view input) {
  std::vector<std::string> words{"env"};
  // In a hook, these would point at the hook's repository whatever the folder.
  for (const char* variable : {"GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE"})
    words.insert(words.end(), {"-u", variable});
  words.insert(words.end(),
               {"GIT_TERMINAL_PROMPT=0", "GIT_ASKPASS=true", "GIT_LFS_SKIP_SMUDGE=1", "git", "-C", folder});
  for (const char* setting :
       {"core.hooksPath=/dev/null", "protocol.ext.allow=never", "http.lowSpeedLimit=1000", "http.lowSpeedTime=60"})
    words.insert(words.end(), {"-c", setting});
  words.insert(words.end(), arguments.begin(), arguments.end());

  ProgramOutput output = run_program(std::move(words), input);
  if (output.code == program_not_found) throw Failure("cannot run git; is it installed?");
  if (output.code == 0) return {std::move(output.out)};
  constexpr std::string_view fatal = "fatal: ";
  const std::size_t start = output.err.find(fatal);
  output.err.erase(0, start == std::string::npos ? 0 : start + fatal.size());
  return {"", output.err.substr(0, output.err.find('\n'))};
}

} // namespace evtclone
