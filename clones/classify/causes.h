// Labels a class: its `Cause`, its `Relation`, and whether it is generated or states little but types.
#pragma once

#include "clones/mine/catalogue.h"

namespace evtclone {

/// Why most of its members are like their originals; or like the first member, if none has an original. Never `idiom`.
Cause cause_of(const Catalogue& catalogue, const CloneClass& clone);

/// The narrowest that holds of the members that count, or of all if none does.
Relation relation_of(const Catalogue& catalogue, const IdVector<ProjectId, ProjectId>& families,
                     const CloneClass& clone);

bool is_generated(const Catalogue& catalogue, const CloneClass& clone);
bool states_little_but_types(const Catalogue& catalogue, const CloneClass& clone);

/// For each project, the first of those that are copies of one another: half the clauses of each are in equal
/// components.
IdVector<ProjectId, ProjectId> copy_families(const Corpus& corpus);

} // namespace evtclone
