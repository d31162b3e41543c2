// The graph of sees, extends and refines.
#pragma once

#include "ingest/project.h"

namespace evtclone {

/// Fills in each component's contexts and abstraction, and the project's dependency order. A reference that is missing
/// or closes a cycle is reported and left out. Its component is then incomplete.
void link_components(Project& project);

/// All that a component sees, extends or refines, directly or not, each after those it refers to.
std::vector<ComponentId> ancestors_of(const Project& project, ComponentId component);
/// Those, and then the component.
std::vector<ComponentId> with_ancestors(const Project& project, ComponentId component);

/// The sets, constants and variables that the component and its ancestors declare.
Signature symbols_in_reach(const Project& project, ComponentId component);

} // namespace evtclone
