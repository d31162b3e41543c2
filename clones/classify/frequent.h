// The clauses and events that most projects have, up to renaming.
#pragma once

#include "clones/classes.h"
#include "clones/match/alignment.h"

namespace evtclone {

/// Clauses or events that are equal up to renaming. Byte-identical projects count once.
struct FrequentPattern {
  std::string role; ///< "guard", "action", …, or "event"
  std::string example;
  u64 occurrences = 0;
  u64 projects = 0;
};

/// Patterns by shape or form. The example comes from the first project that has one. Each thread needs its own.
class PatternCounter {
public:
  void count_clauses(const NormalProject& project, ProjectId id);
  void count_events(const NormalProject& project, ProjectId id, u32 min_clauses);

  static std::vector<FrequentPattern> most_frequent(std::span<const PatternCounter> counters, u32 limit);

private:
  struct Entry {
    FrequentPattern pattern;
    ProjectId example_from = none<ProjectId>;
    ProjectId last_seen_in = none<ProjectId>;
  };
  template <class Describe> void count(Hash pattern, ProjectId project, Describe describe);

  tsl::robin_map<Hash, Entry> entries_;
};

} // namespace evtclone
