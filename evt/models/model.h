// Finite EVT models ⟨A, L, R⟩, their reducts and amalgamation, and the satisfaction relation.
#pragma once

#include "evt/models/evaluator.h"
#include "evt/morphism.h"
#include "evt/presentation.h"

namespace evtclone {

/// A: the first-order part.
struct Algebra {
  std::map<NameId, u32> carriers;
  std::map<NameId, Value> constants;
  bool operator==(const Algebra&) const = default;
};

using State = std::map<NameId, Value>;
using Transition = std::pair<State, State>;

struct Model {
  Algebra algebra;
  std::set<State> initial;                          ///< L, never empty
  std::map<NameId, std::set<Transition>> relations; ///< R, for each event but Init
  bool operator==(const Model&) const = default;
};

/// M ⊨ ⟨e, φ⟩. Of a sentence about Init, only the conjuncts without unprimed variables are evaluated.
Truth satisfies(Store& store, const Signature& signature, const Model& model, const Sentence& sentence,
                const Bounds& bounds = {});

/// M|σ, a model of `source`. Throws `Failure` if a sort maps to anything but a carrier set, or a constant's image is
/// undefined.
Model reduct(Store& store, const Model& model, const Morphism& morphism, const Signature& source,
             const Signature& target);

/// A model of the pushout whose reducts are `left` and `right`: the largest, since EVT has only weak amalgamation.
/// Nothing if the two disagree on what they share.
std::optional<Model> amalgamate(Store& store, const Pushout& pushout, const Signature& left_signature,
                                const Model& left, const Signature& right_signature, const Model& right);

/// The largest R.e that satisfies the presentation's sentences for this algebra, within the bounds.
std::set<Transition> largest_relation(Store& store, const Presentation& presentation, NameId event,
                                      const Algebra& algebra, const Bounds& bounds = {});

} // namespace evtclone
