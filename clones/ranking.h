// The order of classes and of their members.
#pragma once

#include "clones/catalogue.h"

namespace evtclone {

/// Those that count first, and otherwise as in the source. The centre of a near class stays first.
void sort_members(const Catalogue& catalogue, CloneClass& clone);

/// The square of the share of its events that a fragment holds. The less that is, the less likely the fragment ends
/// where the copying did. It is 1 for any other class, and for restated clauses, which are certain.
double purity_of(const Catalogue& catalogue, const CloneClass& clone);

/// Makes one class of those with one id, and sorts by the clauses that each shows to be duplicated, times its purity.
std::vector<CloneClass> rank(const Catalogue& catalogue, const IdVector<ProjectId, ProjectId>& families,
                             std::vector<CloneClass> classes);

} // namespace evtclone
