// The order in which reports list classes, and the members of each.
#pragma once

#include "clones/mine/catalogue.h"

namespace evtclone {

/// Within a component.
enum class MemberOrder : u8 {
  canonical, ///< for deciding which member is a copy of which, since reordering a file must change no figure
  source,    ///< for the reader
};

/// Those that count first, and then by component. The centre of a near class stays first. With `source`, a class within
/// one component lists all its members there in the file's order; `relation` must be set for that.
void sort_members(const Catalogue& catalogue, CloneClass& clone, MemberOrder within);

/// The square of the share of its events' clauses that a fragment holds: 0.25 for 3 of 6. The lower it is, the less
/// likely the fragment ends where the copying did. It is 1 for other units, and for restated clauses.
double purity_of(const Catalogue& catalogue, const CloneClass& clone);

/// Makes one class of those with one id, and sorts by the clauses that each shows to be duplicated, times its purity.
std::vector<CloneClass> rank(const Catalogue& catalogue, const IdVector<ProjectId, ProjectId>& families,
                             std::vector<CloneClass> classes);

} // namespace evtclone
