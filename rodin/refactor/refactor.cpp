#include "rodin/refactor/refactor.h"

#include "base/error.h"
#include "modularise/verify.h"

namespace evtclone {

Refactoring refactor(Workbench& workbench, Labels labels) {
  Refactoring result;
  while (share_context(workbench, result)) workbench.commit();
  extend_events(workbench, labels, result);
  workbench.commit();
  if (workbench.result().files.empty()) return result;

  const auto refuse = [](const std::string& fault) {
    throw Failure("internal error: the refactored project is not equivalent, so nothing is written: " + fault);
  };
  Project original = workbench.original();
  for (const Difference& difference : verify_same_meaning(original, workbench.project()).differences)
    refuse(difference.describe());
  for (const Diagnostic& diagnostic : workbench.new_diagnostics()) refuse(format_diagnostic(diagnostic));
  const std::vector<LostProof> lost = lost_proofs(original, workbench);
  if (labels == Labels::keep && !lost.empty())
    refuse(lost[0].component + " would lose the proof of " + lost[0].obligation);
  result.lost.insert(result.lost.end(), lost.begin(), lost.end());
  return result;
}

} // namespace evtclone
