// A bounded check of refinement as model-class inclusion: Mod(σ)(concrete) ⊆ Mod(abstract).
//
// Sentences hold of each transition separately. So the inclusion fails exactly if, in some algebra, one transition
// satisfies the concrete event's sentences while its reduct breaks an abstract one. The check searches for that
// transition. It takes the sentences as they are, so a translated refinement passes by construction; prove/ has
// Event-B's own conditions.
#pragma once

#include "evt/models/evaluator.h"
#include "evt/structured/flatten.h"

namespace evtclone {

struct Counterexample {
  std::string abstract_event;
  std::string concrete_event;
  /// Lines such as "before: a = 0, b = 1".
  std::vector<std::string> valuation;
  std::string broken; ///< the abstract formula that is false
};

struct RefinementResult {
  std::optional<Counterexample> counterexample;
  u64 transitions = 0;                ///< that were found and checked
  std::vector<std::string> undecided; ///< why the check is incomplete even within the bounds
  std::vector<std::string> idle;      ///< concrete events that have no transition within the bounds
  std::vector<std::string> unmapped;  ///< abstract events that the morphism takes to no concrete event

  /// Whether, with no counterexample, the refinement holds within the bounds for a reason better than that nothing
  /// happens there.
  bool is_decided() const { return undecided.empty() && (transitions > 0 || idle.empty()); }
};

RefinementResult check_refinement(Store& store, const Presentation& abstract, const Presentation& concrete,
                                  const Morphism& morphism, const Bounds& bounds);

} // namespace evtclone
