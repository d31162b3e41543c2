// What a component need not write, because it has it from above: restated invariants and axioms, and the clauses of
// events that can be written as `extended`, or as `extended … without` what they drop.
#pragma once

#include "normalise/restatement.h"

namespace evtclone {

struct Extension {
  std::vector<NameId> parameters;    ///< that it inherits
  std::vector<NameId> dropped_names; ///< every inherited clause that mentions one is dropped
  std::vector<ClauseRef> dropped;    ///< the other dropped clauses, each where it is written
};

struct Inheritance {
  IdVector<ClauseId, bool> is_inherited;
  std::map<EventId, Extension> extensions; ///< of events that the source does not extend
};

/// An event is extended only if that is shorter, and no harder to read. Exempt elements stay as they are, and so do
/// generated ones unless asked for.
IdVector<ComponentId, Inheritance> plan_inheritance(Project& project, const Restatements& restatements,
                                                    bool include_generated);

} // namespace evtclone
