// The miner stops where names or sizes make a pair doubtful. Once a plan has settled what corresponds to what, the rest
// of what belongs to it can be looked up.
#pragma once

#include "modularise/plan.h"

namespace evtclone {

/// The plan with the clauses that all its instances also have, where they need no further argument, and a
/// template with the other events that have all of it. An event gives way
/// to a sibling that has the other instances' number: `IL_out_1` belongs opposite `ML_out_1`, not `ML_out_2`.
/// Nothing if the plan is complete.
std::optional<Plan> completed(const Plan& plan, Matcher& matcher);

} // namespace evtclone
