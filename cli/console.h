// Results go to standard output or a file; progress and diagnostics go to standard error.
#pragma once

#include "formula/diagnostic.h"
#include "reports/terminal.h"

#include <atomic>
#include <chrono>
#include <functional>
#include <span>

namespace evtclone {

class Console {
public:
  explicit Console(bool quiet, bool force = false) : quiet_(quiet), force_(force) {}

  bool quiet() const { return quiet_; }
  bool force() const { return force_; }
  /// Colour only for a terminal, and not if NO_COLOR is set. `output` is a file's name, or empty.
  static Style style(const std::string& output = "");

  /// To standard output. If the reader has gone, as `head` does, that is no error, and the command still ends with its
  /// own verdict.
  static void result(std::string_view text);
  /// To the file `output`, or to standard output if that is empty or "-".
  void write(std::string text, const std::string& output) const;
  /// To standard error, unless --quiet.
  void note(std::string_view text) const;
  static void error(std::string_view text);
  /// The first few errors and warnings, and how many more there are.
  void diagnostics(std::span<const Diagnostic> all, std::string_view how_to_see_more = "") const;

private:
  bool quiet_;
  bool force_;
};

/// One line on a terminal that says what is going on, and with --stats a table of what each pass took.
class Progress {
public:
  Progress(const Console& console, bool with_stats);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress() { show(""); }

  void show(std::string_view activity) const;
  /// Counts one of `total` steps. Any thread may call it.
  void step(std::string_view activity, std::size_t total);
  std::function<void(std::string_view, std::size_t)> stepper() { return std::bind_front(&Progress::step, this); }
  void passed(std::string_view pass, u64 count);
  /// Clears the line, and prints the table if it was asked for.
  void finish();

private:
  using Clock = std::chrono::steady_clock;
  bool is_visible_;
  bool with_stats_;
  Clock::time_point start_ = Clock::now();
  Clock::time_point last_pass_ = start_;
  std::atomic<std::size_t> steps_ = 0;
  Table stats_{"lrr"};
};

/// What `job()` gives. Meanwhile a terminal shows the activity, so the job must print nothing.
template <class Job> auto while_showing(const Console& console, std::string_view activity, Job job) {
  const Progress progress(console, false);
  progress.show(activity);
  return job();
}

} // namespace evtclone
