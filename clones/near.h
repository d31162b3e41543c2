// Near misses: units of which one morphism matches most clauses.
#pragma once

#include "clones/classes.h"
#include "clones/mine.h"

namespace evtclone {

/// The fewest matched clauses that make two units of these sizes a near miss.
u32 clauses_needed(u32 left_size, u32 right_size, double similarity);

struct NearMember {
  Place place;                       ///< the section is `none` for a whole component
  std::vector<UnitClause> matched;   ///< its clauses that the morphism reaches
  std::vector<UnitClause> reference; ///< the centre's clauses that they are images of
};

/// Being near is not transitive, so a class is a star: every member is near the first, its centre.
using NearClass = std::vector<NearMember>;

/// Events stand for their groups of equal events.
std::vector<NearClass> find_near_events(const Mine& mine, const DetectionOptions& options, BudgetUse& budget);
std::vector<NearClass> find_near_components(const Mine& mine, const DetectionOptions& options, BudgetUse& budget);

} // namespace evtclone
