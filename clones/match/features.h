// Index keys that survive renaming. `x > 0, x ≔ x − 1` has a feature for each of its two shapes, and links such as "one
// variable is in this slot of the first and in that slot of the second".
#pragma once

#include "clones/match/indexed_unit.h"

namespace evtclone {

using Feature = u64;

/// Clauses as `sorted_by_shape` gives them.
using ByShape = std::span<const IndexedUnit::Use>;

/// Each shape, with a different feature for its second and third use, and so on.
void append_shape_features(ByShape clauses, std::vector<Feature>& features);

struct Link {
  Feature feature = 0;
  /// What an item has in its place if that symbol has too many different uses there to index every pair.
  Feature fallback = 0;
};

/// Each pair of ways in which the clauses use one variable, parameter or event, or in axioms any symbol; each once.
std::vector<Link> links_of(const Unit& unit, ByShape clauses);

/// Keeps the first of each.
void drop_repeats(std::vector<Feature>& features);

} // namespace evtclone
