#include "prove/steps/project_step.h"

#include "ingest/check/references.h"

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
  return {label_in_rodin(element_at(project, at)), formula_at(project, at),
          element_at(project, at).theorem ? std::optional(at) : std::nullopt};
}

void append_all(const Project& project, ComponentId component, ElementKind kind, std::vector<Labelled>& list) {
  for (const ElementId id : project.source(component).elements.ids())
    if (project.source(component).elements[id].kind == kind) list.push_back(labelled_at(project, {component, id}));
}

StepEvent event_of(const Project& project, ComponentId machine, EventId id) {
  const Component& component = project.components[machine];
  const Event& event = component.events[id];
  StepEvent whole{label_in_rodin(element_at(project, {machine, event.element})), event.status_in_rodin,
                  parameters_of(project, event)};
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
        return fmt::format("{}:{}: {}", fault.file, fault.line, fault.gist());
  return std::nullopt;
}

/// Where something is missing or was left out, the obligations would be those of another model.
bool is_gap(const Diagnostic& fault) {
  using enum Code;
  constexpr std::array losses{missing_target, cycle, malformed_element, unsupported, notation, xml, limit, disappeared};
  return std::ranges::count(losses, fault.code) > 0;
}

/// A scan only warns of these two, but Rodin leaves the element out.
bool is_error(const Diagnostic& fault) {
  return fault.severity() == Severity::error || fault.code == Code::duplicate || fault.code == Code::untyped;
}

Hash hash_of_theories(const Project& project) {
  Hasher hash;
  for (const SourceComponent& source : project.sources)
    if (source.kind == ComponentKind::theory)
      for (const Element& element : source.elements) hash.add(element.label).add(element.formula);
  return hash.finish();
}

void add_events(Project& project, ComponentId machine, Step& step) {
  const Component& component = project.components[machine];
  for (const EventId id : component.events.ids()) {
    const StepEvent& event = step.events.emplace_back(event_of(project, machine, id));
    if (component.events[id].status == Status::convergent && event.status != Status::convergent)
      step.faults.push_back(
          fmt::format("{} is called convergent, but Rodin takes it as ordinary: there is no variant, or "
                      "it refines an ordinary event",
                      event.name));
  }
  if (component.abstraction == none<ComponentId>) return;
  step.abstraction = project.source(component.abstraction).name;
  step.abstract_variables = declared_in(project, component.abstraction);
  for (const EventId id : project.components[component.abstraction].events.ids())
    step.abstract_events.push_back(event_of(project, component.abstraction, id));
}

} // namespace

Step step_of(Project& project, ComponentId id) {
  const Component& component = project.components[id];
  Step step{.component = project.source(id).name,
            .kind = component.kind,
            .signature = symbols_in_reach(project, id),
            .theories = hash_of_theories(project)};
  std::vector<ComponentId> chain = ancestors_of(project, id);
  for (const ComponentId ancestor : chain) {
    append_all(project, ancestor, ElementKind::axiom, step.seen_axioms);
    append_all(project, ancestor, ElementKind::invariant, step.abstract_invariants);
  }
  chain.push_back(id);
  step.gap = first_fault(project, chain, is_gap);
  if (!step.gap && component.is_incomplete) step.gap = "a part of the model could not be read";
  step.error = first_fault(project, chain, is_error);
  append_all(project, id, ElementKind::axiom, step.axioms);
  append_all(project, id, ElementKind::invariant, step.invariants);
  append_all(project, id, ElementKind::variant, step.variants);
  if (component.kind == ComponentKind::context) return step;
  step.variables = declared_in(project, id);
  add_events(project, id, step);
  return step;
}

std::vector<Step> steps_with_contexts(Project& project, std::span<const ComponentId> components) {
  std::set<ComponentId> wanted(components.begin(), components.end());
  for (const ComponentId id : components)
    for (const ComponentId ancestor : ancestors_of(project, id))
      if (project.components[ancestor].kind == ComponentKind::context) wanted.insert(ancestor);
  std::vector<Step> steps;
  for (const ComponentId id : project.dependency_order)
    if (wanted.contains(id)) steps.push_back(step_of(project, id));
  return steps;
}

std::vector<Step> steps_of_project(Project& project) {
  std::vector<Step> steps;
  for (const ComponentId id : project.dependency_order) steps.push_back(step_of(project, id));
  for (const Diagnostic& loss : unread_files(project)) steps.push_back({.component = loss.file, .gap = loss.message});
  return steps;
}

} // namespace evtclone
