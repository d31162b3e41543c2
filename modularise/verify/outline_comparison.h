// Two components agree in Rodin if each says the same itself, clause by clause and in the same role. EVT sees less: a
// guard that a refinement drops is still imported, and `when P thenAct x :∣ Q` has the sentence of `x :∣ P ∧ Q`.
#pragma once

#include "ingest/translate/outline.h"
#include "modularise/verify/comparison.h"

namespace evtclone {

/// A component, with the machine that it refines if there is one.
struct OutlineInChain {
  const ComponentOutline& own;
  const ComponentOutline* abstraction = nullptr;
};

/// In what they refine and declare, and in their axioms, invariants and variants. A law that only repeats a type or an
/// imported law is no difference.
std::vector<std::string> data_differences(Party expected, const ComponentOutline& ours, Party found,
                                          const ComponentOutline& theirs);

/// In their events. Parameters may have other names, if the same ones are shared with the abstract events.
std::vector<std::string> event_differences(Party expected, OutlineInChain ours, Party found, OutlineInChain theirs);

} // namespace evtclone
