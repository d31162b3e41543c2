#include "ingest/event_parts.h"
#include "ingest/references.h"
#include "prove/step.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

/// Blanks around a label are part of the names that Rodin makes from it. A line end is shown as a space.
std::string label_in_rodin(const Element& element) {
  const bool is_looked_up = element.kind == ElementKind::witness || element.label == init_label;
  std::string label = element.padded_label.empty() || is_looked_up ? element.label : element.padded_label;
  std::ranges::replace_if(
      label, [](char c) { return c == '\n' || c == '\r' || c == '\t'; }, ' ');
  return label;
}

Labelled labelled_at(const Project& project, ElementRef at) {
  return {label_in_rodin(element_at(project, at)), formula_at(project, at), element_at(project, at).theorem};
}

void append_all(const Project& project, ComponentId component, ElementKind kind, std::vector<Labelled>& list) {
  for (const ElementId id : project.source(component).elements.ids())
    if (project.source(component).elements[id].kind == kind) list.push_back(labelled_at(project, {component, id}));
}

std::set<NameId> variables_of(const Project& project, ComponentId machine) {
  std::set<NameId> names;
  for (const SymbolId symbol : project.components[machine].declared) names.insert(project.symbols[symbol].name);
  return names;
}

StepEvent event_of(const Project& project, ComponentId machine, EventId id) {
  const Component& component = project.components[machine];
  const Event& event = component.events[id];
  StepEvent whole{label_in_rodin(element_at(project, {machine, event.element})), event.status_in_rodin};
  for (const auto* list : {&event.inherited, &event.parameters})
    for (const SymbolId symbol : *list) whole.parameters[project.symbols[symbol].name] = project.symbols[symbol].type;
  for (const ElementRef part : all_parts(project, machine, id)) {
    if (element_at(project, part).kind == ElementKind::guard) whole.guards.push_back(labelled_at(project, part));
    if (element_at(project, part).kind == ElementKind::action) whole.actions.push_back(labelled_at(project, part));
  }
  for (const ElementId child : event.children)
    if (project.source(machine).elements[child].kind == ElementKind::witness)
      whole.witnesses.push_back(labelled_at(project, {machine, child}));
  for (const EventId refined : event.refines) whole.refines.push_back(index_of(refined));
  return whole;
}

std::optional<std::string> first_fault(const Project& project, std::span<const ComponentId> components,
                                       bool (*counts)(const Diagnostic&)) {
  for (const ComponentId id : components)
    for (const Diagnostic& fault : project.diagnostics)
      if (fault.file == project.source(id).file && counts(fault))
        return fmt::format("{}:{}: {}", fault.file, fault.line, fault.message.substr(0, fault.message.find('\n')));
  return std::nullopt;
}

/// Where something is missing or was left out, the obligations would be those of another model.
bool is_gap(const Diagnostic& fault) {
  using enum Code;
  constexpr std::array losses{missing_target, cycle, malformed_element, unsupported, notation, xml, limit, disappeared};
  return std::ranges::count(losses, fault.code) > 0;
}

} // namespace

Step step_of(Project& project, ComponentId machine) {
  const Component& component = project.components[machine];
  std::vector<ComponentId> chain = ancestors_of(project, machine);
  Step step{.machine = project.source(machine).name, .variables = variables_of(project, machine)};
  for (const ComponentId ancestor : chain) {
    append_all(project, ancestor, ElementKind::axiom, step.axioms);
    append_all(project, ancestor, ElementKind::invariant, step.abstract_invariants);
  }
  chain.push_back(machine);
  step.gap = first_fault(project, chain, is_gap);
  if (!step.gap && component.is_incomplete) step.gap = "a part of the model could not be read";
  step.error = first_fault(project, chain, [](const Diagnostic& fault) { return fault.severity() == Severity::error; });
  for (const ComponentId id : chain)
    for (const SymbolId introduced : project.components[id].introduced) {
      const Symbol& symbol = project.symbols[introduced];
      if (symbol.kind == SymbolKind::set)
        step.signature.sorts.insert(symbol.name);
      else
        (symbol.kind == SymbolKind::constant ? step.signature.constants : step.signature.variables)[symbol.name] =
            symbol.type;
    }
  append_all(project, machine, ElementKind::invariant, step.invariants);
  append_all(project, machine, ElementKind::variant, step.variants);
  for (const EventId id : component.events.ids()) {
    step.events.push_back(event_of(project, machine, id));
    if (component.events[id].status == Status::convergent && step.events.back().status != Status::convergent)
      step.notes.push_back(
          fmt::format("{} is called convergent, but Rodin takes it as {}, so its convergence is not checked",
                      step.events.back().name, to_string(step.events.back().status)));
  }
  if (component.abstraction == none<ComponentId>) return step;
  step.abstraction = project.source(component.abstraction).name;
  step.abstract_variables = variables_of(project, component.abstraction);
  for (const EventId id : project.components[component.abstraction].events.ids())
    step.abstract_events.push_back(event_of(project, component.abstraction, id));
  return step;
}

} // namespace evtclone
