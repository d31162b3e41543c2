// The order of classes and of their members.
#pragma once

#include "clones/mine/catalogue.h"

namespace evtclone {

/// Within a component.
enum class MemberOrder : u8 {
  canonical, ///< for deciding which member is a copy of which, since reordering a file must change no figure
  source,    ///< for the reader
};

/// Those that count first, and otherwise by component. The centre of a near class stays first. In the source's order,
/// which needs the class's relation, those that count within one component stand among the others there.
void sort_members(const Catalogue& catalogue, CloneClass& clone, MemberOrder within);

/// The square of the share of its events that a fragment holds. The less that is, the less likely the fragment ends
/// where the copying did. It is 1 for any other class, and for restated clauses, which are certain.
double purity_of(const Catalogue& catalogue, const CloneClass& clone);

/// Makes one class of those with one id, and sorts by the clauses that each shows to be duplicated, times its purity.
std::vector<CloneClass> rank(const Catalogue& catalogue, const IdVector<ProjectId, ProjectId>& families,
                             std::vector<CloneClass> classes);

} // namespace evtclone
