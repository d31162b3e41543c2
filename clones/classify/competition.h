// Classes compete to explain clauses. The winners are shown, and the others folded away.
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

/// Settles each class's cause and fold and which members count, and enters it into the ledger.
std::vector<CloneClass> compete(const Catalogue& catalogue, std::vector<Proposal> proposals, Reach reach,
                                Ledger& ledger);

/// Enters a class that has competed within its project, less the members in components that are copies anyway.
void carry_over(CloneClass& clone, Ledger& ledger);

} // namespace evtclone
