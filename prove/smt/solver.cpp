#include "prove/smt/solver.h"

#include "base/interruption.h"
#include "base/output.h"
#include "base/process.h"
#include "base/text.h"

#include <charconv>
#include <csignal>
#include <fmt/format.h>
#include <random>
#include <sstream>

namespace evtclone {
namespace {

/// Some of Z3's loops count nothing. This stops them, and is far above what the counted limit takes.
u64 backstop_ms(u64 effort) { return 5000 + effort / 100; }
/// Others do not look at the clock either, such as the one that multiplies out a polynomial.
u64 deadline_s(u64 effort) { return backstop_ms(effort) / 1000 + 2; }
constexpr int killed = 128 + SIGKILL;

/// Z3 takes an argument that has `=` for a setting.
std::filesystem::path problem_folder() {
  const std::filesystem::path folder = std::filesystem::absolute(std::filesystem::temp_directory_path());
  return folder.string().find('=') == std::string::npos ? folder : P_tmpdir;
}

/// The answer is `((term value) …)`, and a value is `7` or `(- 7)`.
std::vector<i64> values_in(std::string_view text) {
  std::vector<i64> values;
  int depth = 0;
  for (std::size_t at = text.find("(("); at < text.size(); ++at) {
    if (text[at] == '|') at = std::min(text.find('|', at + 1), text.size() - 1);
    if (text[at] == '(') ++depth;
    if (text[at] != ')' || --depth != 1) continue;
    const bool is_negative = text[at - 1] == ')';
    const std::size_t end = at - (is_negative ? 1 : 0);
    i64 value = 0;
    if (std::from_chars(&text[text.find_last_not_of("0123456789", end - 1) + 1], &text[end], value).ec != std::errc())
      return {};
    values.push_back(is_negative ? -value : value);
  }
  return values;
}

} // namespace

std::string smt_file(const std::string& problem) { return "(set-logic ALL)\n" + problem + "(check-sat)\n"; }

Solver::Solver(const std::string& command) {
  std::istringstream words(command);
  for (std::string word; words >> word;) words_.push_back(word);
  if (std::error_code ignored; words_.empty() || std::filesystem::exists(command, ignored)) words_ = {command};
}

bool Solver::works() const {
  constexpr u64 effort = 100'000;
  return ask("(assert false)\n", effort).kind == SolverAnswer::Kind::unsat &&
         ask("(assert true)\n", effort).kind == SolverAnswer::Kind::sat;
}

SolverAnswer Solver::ask(const std::string& problem, u64 effort, std::span<const std::string> terms) const {
  return run(smt_file(problem) + (terms.empty() ? "" : fmt::format("(get-value ({}))\n", fmt::join(terms, "\n"))),
             effort);
}

SolverAnswer Solver::ask_by_matching(const std::string& problem, u64 effort) const {
  return run("(set-option :auto_config false)\n(set-option :smt.mbqi false)\n(set-option :smt.qi.eager_threshold 1)\n"
             "(set-option :smt.qi.lazy_threshold 6)\n" +
                 smt_file(problem),
             effort);
}

SolverAnswer Solver::run(const std::string& commands, u64 effort) const {
  // A solver that does not know an option says so, and goes on.
  const std::string text =
      fmt::format("(set-option :produce-models true)\n(set-option :rlimit {})\n(set-option :timeout {})\n{}", effort,
                  backstop_ms(effort), commands);
  std::random_device random;
  const DraftPath file(problem_folder() / fmt::format("evtclone-{:08x}{:08x}.smt2", random(), random()));
  write_new_file(file.path(), text);
  std::vector<std::string> words{"timeout", "--signal=KILL", std::to_string(deadline_s(effort))};
  words.insert(words.end(), words_.begin(), words_.end());
  words.push_back(file.path().string());
  const ProgramOutput output = run_program(std::move(words));

  std::istringstream lines(output.out);
  for (std::string line; std::getline(lines, line);) {
    const std::string_view word = trim(line);
    if (word == "unsat") return {SolverAnswer::Kind::unsat};
    if (word != "sat" && word != "unknown" && word != "timeout" && !word.starts_with("(error")) continue;
    const bool has_run_out =
        word.find("resource limit") != std::string_view::npos || word.find("canceled") != std::string_view::npos;
    if (word.starts_with("(error")) return {.complaint = has_run_out ? std::nullopt : std::optional(line)};
    // A solver that gives up may still have a candidate, which is worth trying.
    return {word == "sat" ? SolverAnswer::Kind::sat : SolverAnswer::Kind::unknown, values_in(output.out)};
  }
  if (output.code == killed) return {.is_overdue = true};
  return {.complaint = fmt::format("it ended with code {} and no answer", output.code)};
}

} // namespace evtclone
