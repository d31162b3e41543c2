#include "ingest/translate/outline.h"

#include "evt/typing.h"
#include "ingest/check/event_parts.h"
#include "ingest/check/references.h"

#include <algorithm>

namespace evtclone {
namespace {

/// With its witnesses, and by the clauses that the project has split already.
EventOutline outline_of_event(const Project& project, const Component& machine, const Event& event,
                              const ComponentOutline* abstraction) {
  EventOutline outline{event.name, event.status};
  for (const EventId refined : event.refines) outline.refines.push_back(project.abstract_event(machine, refined).name);
  for (const SymbolId parameter : event.all_parameters()) outline.parameters.push_back(project.symbols[parameter].name);
  if (event.extended)
    std::ranges::copy_if(abstraction->events[index_of(event.refines[0])].clauses, std::back_inserter(outline.clauses),
                         [](const Clause& clause) { return clause.role != Role::witness; });
  for (const ClauseId clause : event.clauses) outline.clauses.push_back(machine.clauses[clause]);
  return outline;
}

} // namespace

std::vector<NodeId> EventOutline::formulas() const {
  std::vector<NodeId> all;
  all.reserve(clauses.size());
  for (const Clause& clause : clauses) all.push_back(clause.formula);
  return all;
}

std::set<NameId> assigned_in(const Store& store, const ComponentOutline& machine) {
  std::set<NameId> names;
  for (const EventOutline& event : machine.events)
    for (const Clause& clause : event.clauses)
      for (const NodeId target : assigned_by(store, clause.formula)) names.insert(store[target].name);
  return names;
}

EventOutline whole_event(Project& project, ComponentId machine, EventId event) {
  EventOutline whole{project.components[machine].events[event].name};
  for (const ElementRef part : all_parts(project, machine, event)) {
    const Element& element = element_at(project, part);
    const Role role = element.kind == ElementKind::action ? Role::action : Role::guard;
    if (element.kind == ElementKind::parameter)
      whole.parameters.push_back(project.store.names.intern(element.label));
    else if (!element.theorem)
      for (const NodeId clause : split_into_clauses(project.store, role, formula_at(project, part))) {
        whole.clauses.push_back({role, clause});
        whole.labels.emplace(clause, element.label);
      }
  }
  return whole;
}

std::vector<EventOutline> whole_events(Project& project, ComponentId machine) {
  std::vector<EventOutline> events;
  for (const EventId event : project.components[machine].events.ids())
    events.push_back(whole_event(project, machine, event));
  std::ranges::stable_partition(
      events, [&](const EventOutline& event) { return project.store.names[event.name] == init_label; });
  return events;
}

std::vector<ComponentOutline> outlines_of(Project& project) {
  std::vector<ComponentOutline> outlines(project.components.size());
  for (const ComponentId id : project.dependency_order) {
    const Component& component = project.components[id];
    ComponentOutline& outline = outlines[index_of(id)] = {
        .name = project.source(id).name, .kind = component.kind, .signature = symbols_in_reach(project, id)};
    for (auto* symbols : {&outline.signature.constants, &outline.signature.variables})
      for (auto& entry : *symbols) entry.second = whole_or_unknown(project.store.types, entry.second);
    const ComponentOutline* abstraction =
        component.abstraction == none<ComponentId> ? nullptr : &outlines[index_of(component.abstraction)];
    if (abstraction != nullptr) outline.abstraction = abstraction->name;
    for (const ComponentId context : component.contexts) outline.contexts.push_back(project.source(context).name);
    for (const ComponentId ancestor : ancestors_of(project, id))
      std::ranges::copy(outlines[index_of(ancestor)].laws, std::back_inserter(outline.imported_laws));
    for (const SymbolId symbol : component.introduced) outline.introduced.push_back(project.symbols[symbol].name);
    const std::set<SymbolId> introduced(component.introduced.begin(), component.introduced.end());
    for (const SymbolId symbol : component.declared)
      if (!introduced.contains(symbol)) outline.redeclared.push_back(project.symbols[symbol].name);
    for (const StatedClause& clause : component.clauses)
      if (clause.event == none<EventId>)
        (clause.role == Role::variant ? outline.variants : outline.laws).push_back(clause.formula);
    for (const Event& event : component.events)
      outline.events.push_back(outline_of_event(project, component, event, abstraction));
  }
  return outlines;
}

} // namespace evtclone
