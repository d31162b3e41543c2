#include "base/files.h"
#include "reports/csv.h"
#include "reports/formats/report.h"

#include <fmt/core.h>

namespace evtclone {

std::string csv_report(Workspace& workspace, const ReportOptions& options) {
  std::string text =
      csv_row({"class", "rank", "unit", "type", "relation", "folded", "clauses", "saving", "member", "project", "file",
               "event", "line", "similarity", "copies", "renaming", "cause", "duplicated", "title"});
  for (const ClassDetail& detail :
       describe_classes(workspace, classes_for(workspace.database(), options), {.max_lines = 0})) {
    const StoredClass& clone = detail.stored;
    u32 number = 0;
    for (const MemberDetail& member : detail.members) {
      ++number;
      for (const std::string& event : member.events.empty() ? std::vector<std::string>{""} : member.events)
        text +=
            csv_row({clone.id, std::to_string(clone.rank), std::string(to_string(clone.unit)),
                     std::string(to_string(clone.type)), std::string(to_string(clone.relation)),
                     clone.fold == Fold::shown ? "" : std::string(to_string(clone.fold)), std::to_string(member.size),
                     std::to_string(clone.saving), std::to_string(number), member.project_path, member.start.file,
                     event, std::to_string(member.start.line), fmt::format("{:.4f}", member.similarity),
                     std::to_string(member.copies), detail.renaming(member, 20), std::string(to_string(clone.cause)),
                     std::to_string(clone.duplicated), detail.headline});
    }
  }
  for (const Diagnostic& loss : workspace.database().lost_files())
    text += csv_row({"", "", "file", "unreadable", "", "", "0", "0", "", std::string(folder_of(loss.file)), loss.file,
                     "", std::to_string(loss.line), "0", "0", "", "", "0", describe_loss(loss)});
  return text;
}

} // namespace evtclone
