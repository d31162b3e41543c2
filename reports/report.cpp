#include "reports/report.h"

#include "base/text.h"

#include <algorithm>
#include <fmt/core.h>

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

std::vector<ProjectPair> worth_naming(std::vector<ProjectPair> pairs) {
  constexpr double at_least = 0.2;
  std::erase_if(pairs, [](const ProjectPair& pair) {
    return pair.figures.copied() < at_least && pair.figures.similarity() < 2 * at_least;
  });
  return pairs;
}

std::string loss_lines(const Database& database, std::size_t rows, const Style& style) {
  const std::vector<Diagnostic> losses = database.lost_files();
  if (losses.empty()) return "";
  std::string text = style.paint(Tone::bad, counted(losses.size(), "file") + " could not be read:") + "\n";
  for (const Diagnostic& loss : std::span(losses).first(std::min(rows, losses.size())))
    text += "  " + printable(describe_loss(loss)) + "\n";
  return losses.size() > rows ? text + fmt::format("  and {} more, which report --all lists\n", losses.size() - rows)
                              : text;
}

std::vector<ProjectId> projects_by_duplication(const Database& database) {
  std::vector<ProjectId> ids = database.distinct_projects();
  std::erase_if(ids, [&](ProjectId id) { return database.projects()[id].duplication().duplicated == 0; });
  std::ranges::stable_sort(ids, std::greater(),
                           [&](ProjectId id) { return database.projects()[id].duplication().duplicated; });
  return ids;
}

} // namespace evtclone
