// From patterns that were seen twice to all their occurrences.
#pragma once

#include "clones/pairing.h"

namespace evtclone {

/// One fragment for each form among the sightings, with its occurrences sorted by host.
std::vector<Fragment> look_up(const Mine& mine, const std::vector<Sighting>& sightings, bool in_one_section,
                              BudgetUse& budget);

} // namespace evtclone
