// Whether two events that differ in text mean the same.
#pragma once

#include "prove/decide/prover.h"

namespace evtclone {

struct ComparedEvent {
  Project& project;
  ComponentId machine;
  EventId event;
};

struct Equivalence {
  Decision decision;                   ///< that the two have the same transitions
  bool needs_invariants = false;       ///< it was proved only where the first's axioms and invariants hold
  bool is_for_same_parameters = false; ///< it was refuted only with equal values for parameters of one name
};

/// `renaming` takes names of the second to those of the first; any other name stays. Each event has what it inherits,
/// and Event-B's frame. A parameter that only one of them has is bound by ∃. They are the same only if each is well
/// defined in its own machine.
Equivalence compare_meanings(const ComparedEvent& first, const ComparedEvent& second,
                             const std::map<std::string, std::string>& renaming, const ProverOptions& options);

} // namespace evtclone
