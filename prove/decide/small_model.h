// Asks the solver for a counterexample that is small enough to be spelled out.
#pragma once

#include "evt/models/evaluator.h"
#include "prove/smt/sequent.h"
#include "prove/smt/solver.h"

namespace evtclone {

/// Sizes and values to try. Nothing vouches for them, and they may leave out sets of sets.
struct Hint {
  std::map<NameId, u32> carriers;
  std::map<Identifier, Value> values;
};

enum class Numbers : u8 { small, any };

std::optional<Hint> ask_for_small_model(Sequent& sequent, const Solver& solver, u64 effort, const Bounds& bounds,
                                        Numbers numbers);

} // namespace evtclone
