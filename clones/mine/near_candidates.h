// Which units are worth matching as near misses of one another.
#pragma once

#include "clones/caps.h"
#include "clones/classes.h"
#include "clones/mine/indexed_component.h"

namespace evtclone {

enum class NearUnitId : u32 {};

/// An event or a component, with all its copies.
struct NearUnit {
  std::span<const Site> sites;
  const IndexedComponent* component = nullptr;
  IdRange<UnitClause> clauses;

  u32 size() const { return clauses.size(); }
};

using NearUnits = IdVector<NearUnitId, NearUnit>;

/// For each unit, the most promising others, at most `cap::neighbours`. Across projects, two units that are both in
/// one project and nowhere else are no candidates.
IdVector<NearUnitId, std::vector<NearUnitId>> near_candidates(const NearUnits& units, double similarity,
                                                              bool across_projects, CapsReached& caps);

} // namespace evtclone
