// The rewrites of the normal form, such as `a > b` to `b < a`. Tests check each on finite models.
#pragma once

#include "formula/store.h"

namespace evtclone {

/// Types do not distinguish clones, so a scan drops `⦂` annotations. Verification keeps them.
enum class Annotations : u8 { drop, keep };

/// Rewrites a formula, bottom up:
///
///     a > b, a ≥ b           b < a, b ≤ a            a ≠ b, ∉, ⊄, ⊈      ¬(a = b) and so on
///     ¬¬P                    P                       ¬(a < b), ¬(a ≤ b)  b ≤ a, b < a
///     r ∘ s                  s ; r                   {}                  ∅
///     −(1)                   −1                      ∀x·∀y·P             ∀x,y·P, and likewise ∃
///     (a + b) + c            a + b + c, for every associative operator, ⇔ included
///     an assignment          its before-after predicate
///
/// The order of operands and the names of bound identifiers are left to the term graph.
NodeId rewrite(Store& store, NodeId formula, Annotations annotations);

} // namespace evtclone
