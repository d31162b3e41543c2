#include "clones/classify/element_counts.h"

#include <algorithm>

namespace evtclone {
namespace {

std::optional<Metric> metric_of(const Element& element) {
  using enum Metric;
  if (element.theorem) return theorems;
  switch (element.kind) {
  case ElementKind::carrier_set: return sets;
  case ElementKind::constant: return constants;
  case ElementKind::axiom: return axioms;
  case ElementKind::variable: return variables;
  case ElementKind::invariant: return invariants;
  case ElementKind::variant: return variants;
  case ElementKind::event: return events;
  case ElementKind::parameter: return parameters;
  case ElementKind::guard: return guards;
  case ElementKind::witness: return witnesses;
  case ElementKind::action: return actions;
  default: return std::nullopt;
  }
}

MetricValues zeros(std::initializer_list<Metric> metrics) {
  MetricValues values;
  for (const Metric metric : metrics) values.add(metric, 0);
  return values;
}

ComponentMetrics count_in_component(const Project& project, ComponentId id) {
  using enum Metric;
  const Component& component = project.components[id];
  const SourceComponent& source = project.source(id);
  ComponentMetrics result{component.kind, source.name, source.file, component.abstraction, component.contexts};
  result.values =
      component.kind == ComponentKind::context
          ? zeros({sets, constants, axioms, theorems, extension_depth, extended_by, seen_by})
          : zeros({variables, invariants, variants, events, parameters, guards, witnesses, actions, theorems,
                   extended_events, ordinary, anticipated, convergent, refinement_depth, refined_by});
  result.values.add(clauses, size32(component.clauses));
  for (const Element& element : source.elements) {
    if (element.kind == ElementKind::event) {
      const Event& event = component.events[id_at<EventId>(result.events.size())];
      EventMetrics& added = result.events.emplace_back(
          EventMetrics{std::string(project.store.names[event.name]),
                       zeros({parameters, guards, witnesses, actions, theorems, ordinary, anticipated, convergent,
                              refinement_depth, extension_depth, refined_by})});
      added.values.add(clauses, size32(event.clauses));
      for (MetricValues* values : {&added.values, &result.values}) {
        values->add(extended_events, element.extended ? 1 : 0);
        values->add(static_cast<Metric>(static_cast<u8>(ordinary) + static_cast<u8>(event.status)), 1);
      }
    }
    const std::optional<Metric> metric = metric_of(element);
    if (metric) result.values.add(*metric, 1);
    if (metric && is_inside_event(element.kind)) result.events.back().values.add(*metric, 1);
  }
  return result;
}

/// Depths count references, so a component or event that refers to none has depth 0.
void count_references(const Project& project, ComponentId id, std::vector<ComponentMetrics>& all) {
  using enum Metric;
  const Component& component = project.components[id];
  ComponentMetrics& own = all[index_of(id)];
  u32 depth = 0;
  for (const ComponentId context : component.contexts) {
    all[index_of(context)].values.add(component.kind == ComponentKind::machine ? seen_by : extended_by, 1);
    depth = std::max(depth, all[index_of(context)].values[extension_depth] + 1);
  }
  if (component.kind == ComponentKind::context) own.values.add(extension_depth, depth);
  if (component.abstraction == none<ComponentId>) return;
  ComponentMetrics& abstract = all[index_of(component.abstraction)];
  abstract.values.add(refined_by, 1);
  own.values.add(refinement_depth, abstract.values[refinement_depth] + 1);
  for (const EventId event : component.events.ids()) {
    MetricValues& values = own.events[index_of(event)].values;
    depth = 0;
    for (const EventId refined : component.events[event].refines) {
      MetricValues& above = abstract.events[index_of(refined)].values;
      above.add(refined_by, 1);
      depth = std::max(depth, above[refinement_depth] + 1);
      if (component.events[event].extended) values.add(extension_depth, above[extension_depth] + 1);
    }
    values.add(refinement_depth, depth);
  }
}

void add_quartiles(std::vector<Quartiles>& all, UnitKind unit, const std::vector<const MetricValues*>& rows) {
  for (std::size_t metric = 0; metric < metric_names.size(); ++metric) {
    std::vector<u32> values;
    for (const MetricValues* row : rows)
      if (const std::optional<u32> value = (*row)[metric]) values.push_back(*value);
    if (values.empty()) continue;
    std::ranges::sort(values);
    Quartiles& quartiles = all.emplace_back(Quartiles{unit, metric_names[metric], values.size()});
    for (std::size_t quarter = 0; quarter <= 4; ++quarter) {
      const std::size_t below = (values.size() - 1) * quarter / 4;
      const std::size_t above = std::min(below + 1, values.size() - 1);
      quartiles.values[quarter] =
          values[below] + (values[above] - values[below]) * static_cast<double>((values.size() - 1) * quarter % 4) / 4;
    }
  }
}

} // namespace

ProjectMetrics count_elements(const Project& project) {
  ProjectMetrics metrics;
  for (const ComponentId id : project.components.ids()) metrics.components.push_back(count_in_component(project, id));
  for (const ComponentId id : project.dependency_order) count_references(project, id, metrics.components);
  return metrics;
}

void add_up(ProjectMetrics& metrics, const ProjectFigures& figures, const std::map<std::string, ProofCounts>& proofs) {
  using enum Metric;
  metrics.values = zeros({machines, contexts, sets, constants, axioms, variables, invariants, variants, events,
                          parameters, guards, witnesses, actions, extended_events, ordinary, anticipated, convergent});
  std::array<u32, 2> deepest{};
  for (std::size_t i = 0; i < metrics.components.size(); ++i) {
    ComponentMetrics& component = metrics.components[i];
    component.values.add(duplicated_clauses, figures.duplicated.at(i));
    if (const auto counts = proofs.find(component.name); counts != proofs.end()) {
      component.values.add(proofs_automatic, counts->second.automatic);
      component.values.add(proofs_manual, counts->second.manual);
      component.values.add(proofs_open, counts->second.open);
    }
    metrics.values.add(component.kind == ComponentKind::machine ? machines : contexts, 1);
    for (std::size_t metric = 0; metric < metric_names.size(); ++metric)
      if (const auto value = component.values[metric];
          value && (static_cast<Metric>(metric) < refinement_depth || static_cast<Metric>(metric) > seen_by))
        metrics.values.add(static_cast<Metric>(metric), *value);
    deepest = {std::max(deepest[0], component.values[refinement_depth]),
               std::max(deepest[1], component.values[extension_depth])};
  }
  metrics.values.add(refinement_depth, deepest[0]);
  metrics.values.add(extension_depth, deepest[1]);
}

std::vector<Quartiles> quartiles_of(std::span<const ProjectMetrics> projects) {
  std::map<UnitKind, std::vector<const MetricValues*>> rows;
  for (const ProjectMetrics& project : projects) {
    rows[UnitKind::project].push_back(&project.values);
    for (const ComponentMetrics& component : project.components) {
      rows[unit_of(component.kind)].push_back(&component.values);
      for (const EventMetrics& event : component.events) rows[UnitKind::event].push_back(&event.values);
    }
  }
  std::vector<Quartiles> all;
  for (const UnitKind unit : {UnitKind::project, UnitKind::machine, UnitKind::context, UnitKind::event})
    add_quartiles(all, unit, rows[unit]);
  return all;
}

} // namespace evtclone
