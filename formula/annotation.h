// Formulas with all their types written out, as Rodin has them after its static check.
//
// A part of a formula may not settle its own types: `∀x·x ∈ S ⇒ x = x` does, but `∀x·x = x` does not. So a formula is
// annotated before it is taken apart or compared: `∀x⦂S·x ∈ S ⇒ x = x`.
#pragma once

#include "formula/inference.h"

namespace evtclone {

struct TypedFormula {
  NodeId formula = none<NodeId>;        ///< with `⦂` on each bound name and each generic atom
  tsl::robin_map<NodeId, TypeId> types; ///< of its expressions
};

/// The inference must know the free names. Nothing if the formula did not parse, is ill typed, or leaves a type open.
std::optional<TypedFormula> annotate(Store& store, TypeInference& inference, NodeId formula);

NodeId without_annotations(Store& store, NodeId formula);

/// `x⦂T`, for a binder; only `x` if the type is not complete.
NodeId typed_declaration(Store& store, Identifier name, TypeId type);

} // namespace evtclone
