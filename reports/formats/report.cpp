#include "reports/formats/report.h"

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

} // namespace evtclone
