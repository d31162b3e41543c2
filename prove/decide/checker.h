// Decides all obligations of some machines and contexts. None is proved from a refuted theorem, or from axioms or
// invariants that are found to contradict one another.
#pragma once

#include "prove/decide/prover.h"

namespace evtclone {

struct StepResult : StepHeading {
  std::vector<Decision> decisions;
  u32 unchanged = 0; ///< obligations that were left

  u64 count(ProofVerdict verdict) const;
};

/// Refuted if anything is; proved if everything is.
ProofVerdict overall_verdict(std::span<const StepResult> results);

/// On all cores. Any thread may call `progress`, once for each of so many tasks.
std::vector<StepResult> check_steps(Store& store, std::span<const StepObligations> steps, const ProverOptions& options,
                                    const std::function<void(std::size_t total)>& progress = {});

} // namespace evtclone
