// Finds what one component repeats within itself: cores that two events share, and twins such as the two traffic lights
// of the bridge, each with its events and invariants.
#pragma once

#include "clones/mine/fragments.h"

namespace evtclone {

/// Called for each pair of occurrences. The cause is `twin`, or `idiom` for an unconvincing twin; a core has none.
using PairListener = std::function<void(const Pairing&, std::optional<Cause>)>;

void find_within(const IndexedComponent& component, u32 min_clauses, Joiner& joiner, const PairListener& found);

} // namespace evtclone
