// Chooses among overlapping classes. If a machine was copied, the class of the two machines is shown, and those of
// their equal events, which add nothing, are folded away.
#pragma once

#include "clones/classify/ledger.h"

namespace evtclone {

/// A class as it was found.
struct Proposal {
  CloneClass clone;
  std::optional<Cause> cause; ///< if the way it was found settles that
};

/// Which members may count as copies of one another.
enum class Reach : u8 { within_project, across_projects };

/// Decides each class's cause, its fold and which of its members count, and enters it into the ledger.
std::vector<CloneClass> compete(const Catalogue& catalogue, std::vector<Proposal> proposals, Reach reach,
                                u32 min_clauses, Ledger& ledger);

/// Enters a class into the ledger, without the members whose whole component is already entered as a copy.
void carry_over(CloneClass& clone, Ledger& ledger);

} // namespace evtclone
