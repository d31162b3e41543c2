#include "clones/classify/frequent.h"

#include <algorithm>
#include <map>

namespace evtclone {

template <class Describe> void PatternCounter::count(Hash pattern, ProjectId project, Describe describe) {
  Entry& entry = entries_[pattern];
  if (project < entry.example_from) {
    std::tie(entry.pattern.role, entry.pattern.example) = describe();
    entry.example_from = project;
  }
  ++entry.pattern.occurrences;
  if (std::exchange(entry.last_seen_in, project) != project) ++entry.pattern.projects;
}

void PatternCounter::count_clauses(const NormalProject& project, ProjectId id) {
  for (const UnitClause clause : project.unit().clauses.ids()) {
    const Shape& shape = project.unit().shape(clause);
    const bool in_init = shape.in_event() && shape.kinds[0] == SymbolKind::init;
    count(shape.hash, id, [&] {
      return std::pair(std::string(in_init ? "initialisation" : to_string(shape.role)), project.formula_text(clause));
    });
  }
}

void PatternCounter::count_events(const NormalProject& project, ProjectId id, u32 min_clauses) {
  for (const ComponentId machine : project.project().components.ids())
    for (const Event& event : project.project().components[machine].events) {
      if (event.clauses.size() < min_clauses || project.project().symbols[event.symbol].kind == SymbolKind::init)
        continue;
      const std::vector<UnitClause> own = project.clauses_at(machine, event.clauses);
      count(canonical_form(project.unit(), distinct_clauses(project.unit(), own)).hash, id, [&] {
        std::string example;
        for (const UnitClause clause : own) example += (example.empty() ? "" : "; ") + project.formula_text(clause);
        return std::pair(std::string("event"), example);
      });
    }
}

std::vector<FrequentPattern> PatternCounter::most_frequent(std::span<const PatternCounter> counters, u32 limit) {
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

} // namespace evtclone
