// Goals derived from one formula: that it is well defined (WD) or feasible (FIS). Each is well typed by itself.
#pragma once

#include "evt/typing.h"
#include "prove/steps/step.h"

namespace evtclone {

/// Rodin asks no proof of `⊤`, `x ∈ ℤ` or `s ⊆ S`.
bool only_types(Store& store, const Signature& signature, NodeId predicate);

/// That the formula is well defined. Nothing if that needs no proof, or if the formula is not well typed.
std::optional<NodeId> definedness_goal(Store& store, const TypeScope& scope, NodeId formula);

/// That an action with `:∈` or `:∣` has an outcome.
NodeId feasibility_goal(Store& store, const TypeScope& scope, NodeId action);

/// That these names have values for which the predicate holds.
NodeId existence_goal(Store& store, const TypeScope& scope, std::span<const Identifier> names, NodeId predicate);

/// `NAT`; or `vrn2/NAT`, unless the variant is the only one and has the default label.
std::string variant_obligation_name(const Step& step, const Labelled& variant, std::string_view kind);

} // namespace evtclone
