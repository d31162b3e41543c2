// An SMT solver, run as a program on one file at a time.
#pragma once

#include "base/handle.h"

#include <optional>
#include <span>
#include <string>

namespace evtclone {

struct SolverAnswer {
  enum class Kind : u8 { unknown, sat, unsat };
  Kind kind = Kind::unknown;
  std::vector<i64> values;              ///< of the terms that were asked for, if all were given
  std::optional<std::string> complaint; ///< if it could not read the problem, or gave no answer
  bool is_overdue = false;              ///< it ignored its limits, and was ended
};

/// Threads may share it.
class Solver {
public:
  /// A program, perhaps with arguments after blanks. It gets the problem's file as its last.
  explicit Solver(const std::string& command);

  /// Whether it runs, and answers two problems of which the answers are known.
  bool works() const;
  /// `effort` is in Z3's counted units. `terms` are integers whose values are wanted if the problem has a model.
  /// A solver that takes far longer than that effort is ended, with all that it started.
  SolverAnswer ask(const std::string& problem, u64 effort, std::span<const std::string> terms = {}) const;
  /// Only by matching, and only to a small depth, so that a recursive definition cannot use up the effort.
  SolverAnswer ask_by_matching(const std::string& problem, u64 effort) const;

private:
  SolverAnswer run(const std::string& commands, u64 effort) const;

  std::vector<std::string> words_;
};

/// A whole script, which any solver takes.
std::string smt_file(const std::string& problem);

} // namespace evtclone
