// The paper's function B: a project as structured specifications, one for each component.
#pragma once

#include "evt/specification.h"
#include "ingest/project.h"

namespace evtclone {

/// The name of each component's specification: its own, unless a context and a machine share it.
IdVector<ComponentId, NameId> specification_names(Project& project);

/// Clauses of a component that instances of modules state in its place.
struct Replacement {
  std::vector<ClauseId> clauses;
  std::vector<Spec> instances;
  std::set<SymbolId> closed_parameters; ///< which an instance binds, so that the host need not
};

/// Every component after those it imports, or only `only` and what it needs.
Document translate_project(Project& project, std::optional<ComponentId> only = std::nullopt,
                           const std::map<ComponentId, Replacement>& replacements = {});

/// The refinement steps as morphisms. A split event needs several: REF1A, REF1B and so on.
std::vector<RefinementDeclaration> refinement_declarations(Project& project,
                                                           std::optional<ComponentId> only = std::nullopt);

/// `from ↦ to`, or just `from`, for events. It says "event" where another symbol of the project has that name.
MapEntry event_entry(Project& project, NameId from, NameId to = none<NameId>);

} // namespace evtclone
