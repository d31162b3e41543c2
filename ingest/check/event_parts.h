// The elements of an event as Rodin sees it, with those that it inherits.
#pragma once

#include "ingest/project.h"

namespace evtclone {

struct ElementRef {
  ComponentId component = none<ComponentId>;
  ElementId element = none<ElementId>;
  auto operator<=>(const ElementRef&) const = default;
};

inline const Element& element_at(const Project& project, ElementRef ref) {
  return project.source(ref.component).elements[ref.element];
}
/// `none` if the element has no formula.
inline NodeId formula_at(const Project& project, ElementRef ref) {
  return project.components[ref.component].formulas[ref.element];
}

/// The events whose parts it would inherit if it were extended: each that it refines, followed by all that that one
/// extends, the nearest first.
std::vector<EventRef> events_above(const Project& project, EventRef event);

/// The parameters, guards and actions that the event itself writes.
std::vector<ElementRef> own_parts(const Project& project, ComponentId machine, EventId event);
/// Those that it inherits, the oldest first.
std::vector<ElementRef> inherited_parts(const Project& project, ComponentId machine, EventId event);
/// Both.
std::vector<ElementRef> all_parts(const Project& project, ComponentId machine, EventId event);

/// Its own and the inherited ones, with their types.
std::map<NameId, TypeId> parameters_of(const Project& project, const Event& event);

/// The names of the sets, constants and variables that the component itself declares.
std::set<NameId> declared_in(const Project& project, ComponentId component);
/// The variables that an action assigns; none for any other formula.
std::vector<NameId> targets_of(const Store& store, NodeId action);
/// The variables that the event assigns, itself or by what it inherits.
std::set<NameId> assigned_in(const Project& project, ComponentId machine, EventId event);

/// The labels of the witnesses that Rodin asks of the event: `p` for each abstract parameter that it lacks, and `x'`
/// for each disappearing variable that the abstract event assigns with `:∈` or `:∣`, as Rodin does for one that an
/// initialisation leaves out.
std::set<std::string> needed_witnesses(const Project& project, ComponentId machine, EventId event);

} // namespace evtclone
