// Counterexamples, found or confirmed by the evaluator.
#pragma once

#include "prove/decide/small_model.h"

namespace evtclone {

struct Refutation {
  /// Values for which every hypothesis is true and the goal false, as `describe_valuation` prints them.
  std::optional<std::vector<std::string>> valuation;
  /// Without one: the search has shown that there is none at all, whatever the bounds.
  bool is_exhaustive = false;
};

/// Starts from the hint if there is one, and searches for the values that it lacks.
Refutation refute(Sequent& sequent, const Bounds& bounds, const std::optional<Hint>& hint = {});

} // namespace evtclone
