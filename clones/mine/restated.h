// What a refinement repeats, name for name, of the machines above it. The `refines` links say where to look.
#pragma once

#include "clones/mine/catalogue.h"

namespace evtclone {

struct Restatement {
  ComponentId abstract = none<ComponentId>;
  Pairing clauses; ///< from the abstract machine to the concrete one
};

/// One for each machine above this one whose clauses it repeats, each clause with the nearest that states it. An event
/// that was split is repeated by each of its parts, so the second parts make a restatement of their own, and so on.
/// The largest comes first.
std::vector<Restatement> find_restatements(const ProjectDigest& project, ComponentId machine);

/// One class for all that the machine restates: the largest restatement and its equals are the members, and the others
/// its echoes.
std::optional<CloneClass> restated_class(const Catalogue& catalogue, Site machine,
                                         std::vector<Restatement> restatements, u32 min_clauses);

} // namespace evtclone
