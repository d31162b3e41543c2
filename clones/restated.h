// What a refinement repeats, name for name, of the machines above it. The `refines` links say where to look.
#pragma once

#include "clones/joiner.h"
#include "normalise/digest.h"

namespace evtclone {

struct Restatement {
  ComponentId abstract = none<ComponentId>;
  Pairing clauses; ///< from the abstract machine to the concrete one
};

/// One for each machine above this one whose clauses it repeats, each clause with the nearest that states it. An event
/// that was split is repeated by each of its parts, so the second parts make a restatement of their own, and so on.
std::vector<Restatement> find_restatements(const ProjectDigest& project, ComponentId machine);

} // namespace evtclone
