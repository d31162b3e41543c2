// When a formula has a meaning. Some operators are partial: `a ÷ b` needs `b ≠ 0`, and `f(x)` needs `x ∈ dom(f)`.
// Connectives are read from left to right, so `x > 0 ⇒ 10 ÷ x > 1` needs only `x > 0 ⇒ x ≠ 0`.
#pragma once

#include "formula/annotation.h"

namespace evtclone {

/// Whether the operator has a condition. That of a theory, and a formula that did not parse, may have one.
bool is_partial(Op op);
/// Whether the formula has no such operator.
bool is_always_defined(const Store& store, NodeId formula);

/// A theory's conditions are not read. The predicate `well-defined(a plus b)` stands for one; no model has this name.
inline constexpr std::string_view theory_condition = "well-defined";

/// The condition of a predicate, an expression or an assignment, with its types written out. It is `⊤` only where
/// Rodin's is too.
NodeId well_definedness(Store& store, const TypedFormula& formula);

} // namespace evtclone
