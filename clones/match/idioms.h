// What any modeller writes without copying: a typed setter, a flag that is flipped, a token that moves between sets.
//
//   v ∈ ℕ, speed ≔ v        on = FALSE, on ≔ TRUE        x ∈ waiting, waiting ≔ waiting ∖ {x}, done ≔ done ∪ {x}
//
// Such clauses are plain: they test or set one value, or one member of a set, and compute nothing. A machine is full of
// them, so it takes more than a match to show that some were copied.
#pragma once

#include "clones/match/kinship.h"

namespace evtclone {

/// How far the clauses of events go beyond an idiom. Types, invariants, witnesses and initial values have no say.
enum class Plainness : u8 {
  one_step,      ///< up to three plain clauses, or four with at most one action or two variables
  several_steps, ///< more plain clauses
  not_plain,
};

Plainness plainness_of(const Unit& unit, std::span<const UnitClause> clauses);

/// Whether two events of a project match only in an idiom. One step always is one, unless the event itself was copied
/// to another machine. Several steps are, unless they are the same word for word or the events' names are related.
bool share_only_an_idiom(const Named& original, const Named& copy);

} // namespace evtclone
