#include "reports/report.h"

#include <algorithm>
#include <cmath>

namespace evtclone {

const std::vector<ReportFormat>& report_formats() {
  static const std::vector<ReportFormat> formats{{"text", {".txt"}, text_report},
                                                 {"html", {".html", ".htm"}, html_report},
                                                 {"sarif", {".sarif", ".sarif.json"}, sarif_report},
                                                 {"json", {".json"}, json_report},
                                                 {"csv", {".csv"}, csv_report},
                                                 {"markdown", {".md", ".markdown"}, markdown_report}};
  return formats;
}

std::vector<StoredClass> classes_for(const Database& database, const ReportOptions& options, u32 default_top) {
  return database.classes(
      {.folded_too = options.all, .limit = options.top.value_or(options.all ? no_position : default_top)});
}

ClassCounts count_classes(std::span<const ClassTally> tally) {
  ClassCounts counts;
  for (const ClassTally& entry : tally) {
    counts.total += entry.classes;
    counts.shown += entry.fold == Fold::shown ? entry.classes : 0;
  }
  return counts;
}

std::vector<ProjectPair> similar_project_pairs(const Database& database) {
  constexpr u32 neighbours = 5;
  constexpr double at_least = 0.2;
  const std::map<ContentId, Outline> by_content = database.outlines();
  std::vector<const Outline*> outlines;
  for (const StoredProject& project : database.projects()) outlines.push_back(&by_content.at(project.content));
  std::vector<ProjectPair> pairs;
  for (const SimilarProjects& pair : similar_projects(outlines, neighbours, at_least))
    pairs.push_back({id_at<ProjectId>(pair.first), id_at<ProjectId>(pair.second), pair.similarity});
  // Among equally similar pairs, the larger says more.
  std::ranges::stable_sort(pairs, std::greater(), [&](const ProjectPair& pair) {
    return std::pair(std::lround(pair.similarity * 1000), database.projects()[pair.first].clauses);
  });
  return pairs;
}

std::vector<ProjectId> projects_by_duplication(const Database& database) {
  std::set<ContentId> seen;
  std::vector<ProjectId> ids;
  for (const ProjectId id : database.projects().ids())
    if (database.projects()[id].duplication().duplicated > 0 && seen.insert(database.projects()[id].content).second)
      ids.push_back(id);
  std::ranges::stable_sort(ids, std::greater(),
                           [&](ProjectId id) { return database.projects()[id].duplication().duplicated; });
  return ids;
}

} // namespace evtclone
