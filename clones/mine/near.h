// Near misses: two events or components in which one renaming matches at least --similarity of the clauses.
#pragma once

#include "clones/mine/catalogue.h"
#include "clones/mine/memo.h"

namespace evtclone {

/// The fewest matched clauses that make two units of these sizes a near miss.
u32 clauses_needed(u32 left_size, u32 right_size, double similarity);

/// Being near is not transitive, so a class is a star: every member is near the first, its centre. One of each group of
/// equal units stands for all. In a corpus of several projects, two units that only one project has are not compared.
std::vector<CloneClass> find_near_events(const Catalogue& catalogue, const DetectionOptions& options, CapsReached& caps,
                                         Memo* memo = nullptr);
std::vector<CloneClass> find_near_components(const Catalogue& catalogue, const DetectionOptions& options,
                                             CapsReached& caps, Memo* memo = nullptr);

} // namespace evtclone
