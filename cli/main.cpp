#include "base/error.h"
#include "base/interruption.h"
#include "base/parallel.h"
#include "base/text.h"
#include "cli/arguments.h"

#include <csignal>

namespace evtclone {
namespace {

/// Passes recurse on formulas, so the stacks grow with the nesting that is allowed. Untouched stack costs no memory.
std::size_t stack_size_for(u32 max_nesting) {
  constexpr std::size_t bytes_per_level = 8192;
  return std::max<std::size_t>(max_nesting, 2048) * bytes_per_level;
}

ExitCode stop(ExitCode code, std::string_view message) {
  std::string text = "evtclone: ";
  for (std::size_t start = 0; start < message.size();) {
    const std::size_t end = std::min(message.find('\n', start), message.size());
    text += printable(message.substr(start, end - start)) + "\n";
    start = end + 1;
  }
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
