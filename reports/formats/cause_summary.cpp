#include "reports/formats/cause_summary.h"

#include "ingest/read/file_kind.h"
#include "reports/terminal.h"

#include <fmt/core.h>

namespace evtclone {
namespace {

struct Advice {
  std::string_view meaning;
  std::string_view remedy;
};

Advice advice_for(Cause cause) {
  switch (cause) {
  case Cause::restated: return {"a refinement repeats what it refines", "extend the events that it repeats whole"};
  case Cause::twin: return {"the same behaviour for other variables", "make one module of it"};
  case Cause::family: return {"events that share a core", "make an event template"};
  case Cause::variant: return {"copied, and perhaps edited", "share one copy"};
  case Cause::idiom: break;
  }
  return {"small patterns that anyone arrives at", "none: not counted"};
}

} // namespace

std::string next_command(const Database& database, const StoredClass& clone, std::string_view database_flag) {
  if (clone.cause == Cause::idiom) return "";
  // refactor edits no text notation.
  if (clone.cause == Cause::restated &&
      classify(database.file_of(clone.members[1].project, clone.members[1].component)) == FileKind::rodin_xml)
    return fmt::format("evtclone refactor {} --dry-run",
                       shell_word(database.projects()[clone.members[1].project].path));
  if (clone.unit == UnitKind::project)
    return fmt::format("evtclone compare {} {}", shell_word(database.projects()[clone.members[0].project].path),
                       shell_word(database.projects()[clone.members[1].project].path));
  return fmt::format("evtclone suggest --class {} -o modules{}", clone.id, database_flag);
}

std::vector<CauseRow> cause_rows(const Database& database, std::string_view database_flag) {
  if (!database.facts().causes) return {};
  CauseCounts own;
  for (const StoredProject& project : database.projects()) own += project.figures.causes;
  CauseCounts classes;
  for (const ClassTally& entry : database.tally())
    if (entry.fold == Fold::shown || entry.fold == Fold::idiom) classes[entry.cause] += entry.classes;
  std::vector<CauseRow> rows;
  for (const Cause cause : all_causes) {
    if (classes[cause] == 0 && (*database.facts().causes)[cause] == 0) continue;
    const std::vector<StoredClass> best =
        database.classes({.cause = cause, .limit = 1, .by_size = cause == Cause::variant});
    const Advice advice = advice_for(cause);
    rows.push_back({cause, (*database.facts().causes)[cause], own[cause], classes[cause], advice.meaning,
                    std::string(advice.remedy),
                    best.empty()
                        ? fmt::format("evtclone {}{}", cause == Cause::idiom ? "metrics" : "report", database_flag)
                        : next_command(database, best[0], database_flag)});
  }
  return rows;
}

} // namespace evtclone
