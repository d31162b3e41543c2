#include "query/summary.h"

#include <algorithm>

namespace evtclone {

ClassCounts count_classes(std::span<const ClassTally> tally) {
  ClassCounts counts;
  for (const ClassTally& entry : tally) {
    counts.total += entry.classes;
    counts.shown += entry.fold == Fold::shown ? entry.classes : 0;
  }
  return counts;
}

std::vector<ProjectPair> worth_naming(std::vector<ProjectPair> pairs) {
  constexpr double at_least = 0.2;
  std::erase_if(pairs, [](const ProjectPair& pair) {
    return pair.figures.copied() < at_least && pair.figures.similarity() < 2 * at_least;
  });
  return pairs;
}

std::vector<ProjectId> projects_by_duplication(const Database& database) {
  std::vector<ProjectId> ids = database.distinct_projects();
  std::erase_if(ids, [&](ProjectId id) { return database.projects()[id].duplication().duplicated == 0; });
  std::ranges::stable_sort(ids, std::greater(),
                           [&](ProjectId id) { return database.projects()[id].duplication().duplicated; });
  return ids;
}

} // namespace evtclone
