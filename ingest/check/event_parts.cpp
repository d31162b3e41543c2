#include "ingest/check/event_parts.h"

#include <algorithm>

namespace evtclone {

std::vector<EventRef> events_above(const Project& project, EventRef event) {
  std::vector<EventRef> above;
  for (EventId refined : project.event(event).refines)
    for (const ComponentId machine : abstractions_of(project.components, event.machine)) {
      const Event& abstract = project.event(above.emplace_back(EventRef{machine, refined}));
      if (!abstract.extended) break;
      refined = abstract.refines[0];
    }
  return above;
}

std::vector<ElementRef> own_parts(const Project& project, ComponentId machine, EventId event) {
  std::vector<ElementRef> parts;
  parts.reserve(project.components[machine].events[event].children.size());
  for (const ElementId id : project.components[machine].events[event].children)
    if (const ElementKind kind = project.source(machine).elements[id].kind;
        kind != ElementKind::refines_event && kind != ElementKind::witness)
      parts.push_back({machine, id});
  return parts;
}

std::vector<ElementRef> inherited_parts(const Project& project, ComponentId machine, EventId event) {
  std::vector<ElementRef> parts;
  if (!project.event({machine, event}).extended) return parts;
  for (const EventRef above : events_above(project, {machine, event})) {
    const std::vector<ElementRef> more = own_parts(project, above.machine, above.event);
    parts.insert(parts.end(), more.rbegin(), more.rend());
  }
  std::ranges::reverse(parts);
  return parts;
}

std::vector<ElementRef> all_parts(const Project& project, ComponentId machine, EventId event) {
  std::vector<ElementRef> parts = inherited_parts(project, machine, event);
  std::ranges::copy(own_parts(project, machine, event), std::back_inserter(parts));
  return parts;
}

std::map<NameId, TypeId> parameters_of(const Project& project, const Event& event) {
  std::map<NameId, TypeId> types;
  for (const SymbolId symbol : event.all_parameters())
    types[project.symbols[symbol].name] = project.symbols[symbol].type;
  return types;
}

std::set<NameId> declared_in(const Project& project, ComponentId component) {
  std::set<NameId> names;
  for (const SymbolId symbol : project.components[component].declared) names.insert(project.symbols[symbol].name);
  return names;
}

std::vector<NameId> targets_of(const Store& store, NodeId action) {
  std::vector<NameId> names;
  for (const NodeId target : assigned_by(store, action)) names.push_back(store[target].name);
  return names;
}

std::set<NameId> assigned_in(const Project& project, ComponentId machine, EventId event) {
  std::set<NameId> names;
  for (const ElementRef part : all_parts(project, machine, event))
    if (element_at(project, part).kind == ElementKind::action)
      for (const NameId name : targets_of(project.store, formula_at(project, part))) names.insert(name);
  return names;
}

std::set<std::string> needed_witnesses(const Project& project, ComponentId machine, EventId event) {
  const Component& component = project.components[machine];
  const Event& concrete = component.events[event];
  std::set<std::string> labels;
  if (concrete.extended) return labels;
  const auto lacks = [&](const std::vector<SymbolId>& symbols, std::string_view name) {
    return std::ranges::count(symbols, name, [&](SymbolId symbol) { return project.name(symbol); }) == 0;
  };
  for (const EventId refined : concrete.refines)
    for (const ElementRef part : all_parts(project, component.abstraction, refined)) {
      const Element& element = element_at(project, part);
      if (element.kind == ElementKind::parameter && lacks(concrete.parameters, element.label))
        labels.insert(element.label);
      if (element.kind != ElementKind::action || project.store.op(formula_at(project, part)) == Op::becomes_equal)
        continue;
      for (const NameId target : targets_of(project.store, formula_at(project, part)))
        if (const std::string_view name = project.store.names[target]; lacks(component.declared, name))
          labels.insert(std::string(name) + "'");
    }
  if (project.store.names[concrete.name] != init_label || concrete.refines.empty()) return labels;
  const std::set<NameId> initialised = assigned_in(project, component.abstraction, concrete.refines[0]);
  for (const SymbolId variable : project.components[component.abstraction].declared)
    if (!initialised.contains(project.symbols[variable].name) && lacks(component.declared, project.name(variable)))
      labels.insert(std::string(project.name(variable)) + "'");
  return labels;
}

} // namespace evtclone
