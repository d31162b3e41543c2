#include "reports/metrics.h"

#include "base/parallel.h"
#include "formula/printer.h"
#include "reports/detail.h"

#include <algorithm>

namespace evtclone {
namespace {

using enum Metric;

std::optional<Metric> metric_of(const Element& element) {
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

ComponentMetrics count_elements(const Project& project, ComponentId id) {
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

void add_up(ProjectMetrics& metrics, const StoredProject& stored) {
  metrics.values = zeros({machines, contexts, sets, constants, axioms, variables, invariants, variants, events,
                          parameters, guards, witnesses, actions, extended_events, ordinary, anticipated, convergent});
  std::array<u32, 2> deepest{};
  for (std::size_t i = 0; i < metrics.components.size(); ++i) {
    ComponentMetrics& component = metrics.components[i];
    component.values.add(duplicated_clauses, stored.figures.duplicated.at(i));
    if (const auto proofs = stored.proofs.find(component.name); proofs != stored.proofs.end()) {
      component.values.add(proofs_automatic, proofs->second.automatic);
      component.values.add(proofs_manual, proofs->second.manual);
      component.values.add(proofs_open, proofs->second.open);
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

/// Patterns by shape or form. The example comes from the first project that has one.
class PatternCounter {
public:
  template <class Describe> void count(Hash pattern, ProjectId project, Describe describe) {
    Entry& entry = entries_[pattern];
    if (project < entry.example_from) {
      std::tie(entry.pattern.role, entry.pattern.example) = describe();
      entry.example_from = project;
    }
    ++entry.pattern.occurrences;
    if (std::exchange(entry.last_seen_in, project) != project) ++entry.pattern.projects;
  }

  static std::vector<FrequentPattern> most_frequent(const std::vector<PatternCounter>& counters, u32 limit) {
    std::map<Hash, Entry> all;
    for (const PatternCounter& counter : counters)
      for (const auto& [pattern, entry] : counter.entries_) {
        Entry& sum = all[pattern];
        const FrequentPattern before = sum.pattern;
        if (entry.example_from < sum.example_from) sum = entry;
        sum.pattern.occurrences = before.occurrences + entry.pattern.occurrences;
        sum.pattern.projects = before.projects + entry.pattern.projects;
      }
    std::vector<FrequentPattern> ranked;
    for (const auto& entry : all)
      if (entry.second.pattern.occurrences > 1) ranked.push_back(entry.second.pattern);
    std::ranges::stable_sort(ranked, std::greater(), [](const FrequentPattern& pattern) {
      return std::pair(pattern.projects, pattern.occurrences);
    });
    ranked.resize(std::min<std::size_t>(ranked.size(), limit));
    return ranked;
  }

private:
  struct Entry {
    FrequentPattern pattern;
    ProjectId example_from = none<ProjectId>;
    ProjectId last_seen_in = none<ProjectId>;
  };
  tsl::robin_map<Hash, Entry> entries_;
};

void count_patterns(const NormalProject& whole, ProjectId id, u32 min_clauses, PatternCounter& clause_patterns,
                    PatternCounter& event_patterns) {
  const Project& project = whole.project();
  const ProjectUnit& normal = whole.normal();
  for (const ComponentId component_id : project.components.ids()) {
    const Component& component = project.components[component_id];
    const auto printed = [&](ClauseId clause) {
      return print_formula(project.store, component.clauses[clause].formula, {Spelling::readable});
    };
    for (const ClauseId clause : component.clauses.ids()) {
      const Shape& shape = normal.unit.shape(normal.clauses[component_id][index_of(clause)]);
      const bool in_init = shape.in_event() && shape.kinds[0] == SymbolKind::init;
      clause_patterns.count(shape.hash, id, [&] {
        return std::pair(std::string(in_init ? "initialisation" : to_string(shape.role)), printed(clause));
      });
    }
    for (const Event& event : component.events) {
      std::vector<UnitClause> own;
      for (const ClauseId clause : event.clauses) own.push_back(normal.clauses[component_id][index_of(clause)]);
      if (own.size() < min_clauses || project.symbols[event.symbol].kind == SymbolKind::init) continue;
      event_patterns.count(canonical_form(normal.unit, distinct_clauses(normal.unit, own)).hash, id, [&] {
        std::string example;
        for (const ClauseId clause : event.clauses) example += (example.empty() ? "" : "; ") + printed(clause);
        return std::pair(std::string("event"), example);
      });
    }
  }
}

/// The classes that were folded as idioms, those in most projects first.
std::vector<FrequentPattern> widespread_idioms(Workspace& workspace, u32 limit) {
  const Database& database = workspace.database();
  const auto spread = [](const StoredClass& clone) {
    return std::pair(projects_of(clone).size(), clone.members.size());
  };
  std::multimap<std::pair<std::size_t, std::size_t>, StoredClass, std::greater<>> ranked;
  for (const StoredClass& clone : database.classes({.fold = Fold::idiom})) ranked.emplace(spread(clone), clone);
  std::vector<StoredClass> chosen;
  for (auto entry = ranked.begin(); entry != ranked.end() && chosen.size() < limit; ++entry)
    chosen.push_back(std::move(entry->second));
  std::vector<FrequentPattern> idioms;
  for (const ClassDetail& detail : describe_classes(workspace, std::move(chosen), {.max_members = 2, .max_lines = 0})) {
    std::string example;
    std::string event;
    for (const ClauseLine& line : detail.excerpt) {
      const bool starts_event = std::exchange(event, line.place.event) != line.place.event;
      example += (example.empty() ? "" : "; ") + (starts_event && !event.empty() ? event + ": " : "") + line.text();
    }
    const auto [projects, places] = spread(detail.stored);
    idioms.push_back(
        {detail.stored.id, example + (detail.stored.size > detail.excerpt.size() ? "; …" : ""), places, projects});
  }
  return idioms;
}

} // namespace

Metrics compute_metrics(Workspace& workspace, u32 patterns) {
  const Database& database = workspace.database();
  const auto& stored = database.projects();
  Metrics metrics{IdVector<ProjectId, ProjectMetrics>(stored.size())};
  std::vector<PatternCounter> clause_patterns(thread_count());
  std::vector<PatternCounter> event_patterns(thread_count());
  for_each_parallel(stored.ids(), [&](ProjectId id) {
    if (database.first_like(id) != id) return;
    const std::shared_ptr<const NormalProject> normal = workspace.borrow(id);
    const Project& project = normal->project();
    std::vector<ComponentMetrics>& components = metrics.projects[id].components;
    for (const ComponentId component : project.components.ids())
      components.push_back(count_elements(project, component));
    for (const ComponentId component : project.dependency_order) count_references(project, component, components);
    const u32 thread = current_thread();
    count_patterns(*normal, id, database.facts().detection.min_clauses, clause_patterns[thread],
                   event_patterns[thread]);
  });
  for (const ProjectId id : stored.ids())
    if (const ProjectId first = database.first_like(id); first != id) metrics.projects[id] = metrics.projects[first];

  std::map<UnitKind, std::vector<const MetricValues*>> rows;
  for (const ProjectId id : stored.ids()) {
    add_up(metrics.projects[id], stored[id]);
    rows[UnitKind::project].push_back(&metrics.projects[id].values);
    for (const ComponentMetrics& component : metrics.projects[id].components) {
      rows[component.kind == ComponentKind::machine ? UnitKind::machine : UnitKind::context].push_back(
          &component.values);
      for (const EventMetrics& event : component.events) rows[UnitKind::event].push_back(&event.values);
    }
  }
  for (const UnitKind unit : {UnitKind::project, UnitKind::machine, UnitKind::context, UnitKind::event})
    add_quartiles(metrics.quartiles, unit, rows[unit]);
  metrics.clause_patterns = PatternCounter::most_frequent(clause_patterns, patterns);
  metrics.event_patterns = PatternCounter::most_frequent(event_patterns, patterns);
  metrics.idioms = widespread_idioms(workspace, patterns);
  return metrics;
}

} // namespace evtclone
