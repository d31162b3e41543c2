// The arguments of the commands that use the prover.
#pragma once

#include "cli/command.h"
#include "prove/decide/prover.h"

namespace evtclone {

class Proving {
public:
  void add_solver_arguments(std::vector<Argument>& arguments);
  void add_bound_arguments(std::vector<Argument>& arguments);

  /// Tries the solver, and says so if it does not work.
  ProverOptions options(const Console& console) const;
  Bounds bounds(u32 default_steps) const;
  const std::string& solver() const { return solver_; }

private:
  std::string solver_ = "z3";
  u32 effort_ = static_cast<u32>(ProverOptions().effort);
  Bounds bounds_;
  std::optional<u32> max_steps_;
};

/// 0 if all is proved, 1 if something is refuted, and otherwise 3.
ExitCode exit_code_for(ProofVerdict verdict);

} // namespace evtclone
