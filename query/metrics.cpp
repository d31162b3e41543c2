#include "query/metrics.h"

#include "base/parallel.h"
#include "query/class_detail.h"

namespace evtclone {
namespace {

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
    metrics.projects[id] = count_elements(normal->project());
    clause_patterns[current_thread()].count_clauses(*normal, id);
    event_patterns[current_thread()].count_events(*normal, id, database.facts().detection.min_clauses);
  });
  for (const ProjectId id : stored.ids())
    if (const ProjectId first = database.first_like(id); first != id) metrics.projects[id] = metrics.projects[first];
  for (const ProjectId id : stored.ids()) add_up(metrics.projects[id], stored[id].figures, stored[id].proofs);
  metrics.quartiles = quartiles_of(metrics.projects);
  metrics.clause_patterns = PatternCounter::most_frequent(clause_patterns, patterns);
  metrics.event_patterns = PatternCounter::most_frequent(event_patterns, patterns);
  metrics.idioms = widespread_idioms(workspace, patterns);
  return metrics;
}

} // namespace evtclone
