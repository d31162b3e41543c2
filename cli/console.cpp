#include "cli/console.h"

#include "base/descriptor.h"
#include "base/error.h"
#include "base/text.h"
#include "cli/targets.h"

#include <algorithm>
#include <cstdlib>
#include <fmt/core.h>
#include <sys/ioctl.h>
#include <sys/resource.h>
#include <unistd.h>

namespace evtclone {
namespace {

bool is_terminal(int descriptor) {
  const char* terminal = std::getenv("TERM");
  return ::isatty(descriptor) == 1 && (terminal == nullptr || std::string_view(terminal) != "dumb");
}

bool is_standard_output(const std::string& output) { return output.empty() || output == "-"; }

} // namespace

Style Console::style(const std::string& output) {
  if (!is_standard_output(output) || !is_terminal(STDOUT_FILENO)) return {};
  const char* no_colour = std::getenv("NO_COLOR");
  winsize size{};
  const bool knows_width = ::ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col >= 40;
  return {no_colour == nullptr || *no_colour == '\0', knows_width ? size.ws_col : Style().width};
}

void Console::write(std::string text, const std::string& output) const {
  if (is_standard_output(output)) return result(text);
  write_results(output, {{"", std::move(text)}}, force_);
}

void Console::result(std::string_view text) {
  if (!write_all(STDOUT_FILENO, text) && errno != EPIPE) throw Failure("cannot write the output: " + last_error());
}

void Console::note(std::string_view text) const {
  if (!quiet_) error(text);
}

void Console::error(std::string_view text) { write_all(STDERR_FILENO, text); }

void Console::diagnostics(std::span<const Diagnostic> all, std::string_view how_to_see_more) const {
  constexpr std::size_t shown = 4;
  std::vector<const Diagnostic*> serious;
  for (const Severity severity : {Severity::error, Severity::warning})
    for (const Diagnostic& diagnostic : all)
      if (diagnostic.severity() == severity) serious.push_back(&diagnostic);
  for (const Diagnostic* diagnostic : std::span(serious).first(std::min(shown, serious.size())))
    note(format_diagnostic(*diagnostic) + "\n");
  if (serious.size() > shown)
    note(fmt::format("… and {} more{}\n", with_commas(serious.size() - shown), how_to_see_more));
}

Progress::Progress(const Console& console, bool with_stats)
    : is_visible_(!console.quiet() && is_terminal(STDERR_FILENO)), with_stats_(with_stats) {
  stats_.add({"pass", "ms", "count"});
}

void Progress::show(std::string_view activity) const {
  if (is_visible_) Console::error(fmt::format("\r\x1b[K{}", activity));
}

void Progress::step(std::string_view activity, std::size_t total) {
  const std::size_t done = ++steps_;
  if (is_visible_ && done * 50 / total != (done - 1) * 50 / total)
    show(fmt::format("{} {} of {}", activity, with_commas(done), with_commas(total)));
}

void Progress::passed(std::string_view pass, u64 count) {
  const Clock::time_point now = Clock::now();
  stats_.add(
      {std::string(pass),
       fmt::format("{:.1f}", std::chrono::duration<double, std::milli>(now - std::exchange(last_pass_, now)).count()),
       with_commas(count)});
  show(fmt::format("Scanning; last done: {}", pass));
}

void Progress::finish() {
  show("");
  is_visible_ = false;
  if (!with_stats_) return;
  last_pass_ = start_;
  rusage usage{};
  ::getrusage(RUSAGE_SELF, &usage);
  passed("total; peak MiB", static_cast<u64>(usage.ru_maxrss) / 1024);
  Console::error(stats_.render("") + "\n");
}

} // namespace evtclone
