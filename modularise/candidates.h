// From the pairs of places that the miner finds to plans with all their instances.
#pragma once

#include "modularise/plan.h"

namespace evtclone {

struct Candidates {
  std::vector<Plan> plans;
  bool is_capped = false; ///< some seeds were passed over
};

/// Plans may overlap. With `across_projects`, only what two projects share is sought.
Candidates find_candidates(const Holders& holders, bool across_projects);

} // namespace evtclone
