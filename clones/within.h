// What one component repeats within itself: twins, and the cores of families.
#pragma once

#include "clones/fragments.h"

namespace evtclone {

void find_within(const IndexedComponent& component, HostId host, u32 min_clauses, Joiner& joiner, FragmentSet& found);

} // namespace evtclone
