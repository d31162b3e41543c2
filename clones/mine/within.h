// What one component repeats within itself: twins, and the cores of families.
#pragma once

#include "clones/mine/fragments.h"

namespace evtclone {

/// Told of each pair of places. A twin comes with its cause, which is `idiom` if it is not convincing; a core has none.
using PairListener = std::function<void(const Pairing&, std::optional<Cause>)>;

void find_within(const IndexedComponent& component, u32 min_clauses, Joiner& joiner, const PairListener& found);

} // namespace evtclone
