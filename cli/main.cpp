#include "base/error.h"
#include "base/interruption.h"
#include "base/parallel.h"
#include "base/text.h"
#include "cli/arguments.h"

#include <csignal>
#include <sstream>

namespace evtclone {
namespace {

/// Passes recurse on formulas, so the stacks grow with the nesting that is allowed. Untouched stack costs no memory.
std::size_t stack_size_for(u32 max_nesting) {
  constexpr std::size_t bytes_per_level = 8192;
  return std::max<std::size_t>(max_nesting, 2048) * bytes_per_level;
}

ExitCode stop(ExitCode code, const std::string& message) {
  std::string text = "evtclone: ";
  std::istringstream lines(message);
  for (std::string line; std::getline(lines, line);) text += printable(line) + "\n";
  Console::error(text);
  return code;
}

ExitCode run(std::vector<std::string> words) {
  try {
    const Commands commands = all_commands();
    CommonOptions common;
    ExitCode code = ExitCode::done;
    if (Command* command = parse_arguments(commands, common, std::move(words)))
      run_with_threads(common.jobs, stack_size_for(command->max_nesting()),
                       [&] { code = command->run(Console(common.quiet, common.force)); });
    return code;
  } catch (const UsageError& error) {
    return stop(ExitCode::bad_usage, error.what());
  } catch (const std::bad_alloc&) {
    return stop(ExitCode::not_done, "out of memory; any earlier results are unchanged");
  } catch (const std::exception& error) {
    return stop(ExitCode::not_done, error.what());
  }
}

} // namespace
} // namespace evtclone

int main(int argc, char** argv) {
  // A closed pipe and a full quota then show as errors of `write`, which are handled.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  evtclone::handle_interruptions(static_cast<int>(evtclone::ExitCode::not_done));
  return static_cast<int>(evtclone::run({argv + 1, argv + argc}));
}
