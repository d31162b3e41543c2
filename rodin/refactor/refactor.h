// Refactorings that stay within Rodin's own language, and keep every sentence and, by default, every proof.
#pragma once

#include "rodin/edit/proofs.h"
#include "rodin/edit/workbench.h"
#include "rodin/refactor/extension_plan.h"

namespace evtclone {

struct Refactoring {
  u32 extended_events = 0;
  u32 removed_elements = 0; ///< parameters, guards and actions
  std::vector<std::string> new_contexts;
  u32 merged_elements = 0; ///< sets, constants and axioms that no longer stand twice
  u32 carried_proofs = 0;
  std::vector<LeftEvent> left;
  std::vector<LostProof> lost;
};

/// Throws `Failure` if the result, read back, does not mean the same or has a new diagnostic; that would be a bug.
Refactoring refactor(Workbench& workbench, Labels labels);

/// A step of `refactor`. It moves what one group of sibling contexts repeats into a new context. False if there is no
/// such group.
bool share_context(Workbench& workbench, Refactoring& result);

} // namespace evtclone
