// The class of what a refinement restates (normalise/restatement.h). It needs no search.
#pragma once

#include "clones/mine/catalogue.h"

namespace evtclone {

/// A class pairs each event with one other, under one renaming. So the clauses are dealt into layers: one for each
/// machine above, and a further one for the second parts of events that were split, and so on. The largest layer and
/// its equals are the members, and the others the echoes. Nothing if the largest is too small.
std::optional<CloneClass> restated_class(const Catalogue& catalogue, Site machine, u32 min_clauses);

} // namespace evtclone
