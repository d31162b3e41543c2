#include "reports/formats/cause_summary.h"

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

std::string next_command(Adviser& adviser, const StoredClass& clone, std::string_view database_flag) {
  const auto project = [&](u32 member) {
    return shell_word(adviser.database().projects()[clone.members[member].project].path);
  };
  switch (adviser.remedy_for(clone)) {
  case Remedy::refactor: return fmt::format("evtclone refactor {} --dry-run", project(1));
  case Remedy::compare: return fmt::format("evtclone compare {} {}", project(0), project(1));
  case Remedy::suggest: return fmt::format("evtclone suggest --class {} -o modules{}", clone.id, database_flag);
  case Remedy::nothing: break;
  }
  return "";
}

std::vector<CauseRow> cause_rows(const Database& database, std::string_view database_flag) {
  if (!database.facts().causes) return {};
  CauseCounts own;
  for (const StoredProject& project : database.projects()) own += project.figures.causes;
  CauseCounts classes;
  for (const ClassTally& entry : database.tally())
    if (entry.fold == Fold::shown || entry.fold == Fold::idiom) classes[entry.cause] += entry.classes;
  Workspace workspace(database);
  Adviser adviser(workspace);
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
                        : next_command(adviser, best[0], database_flag)});
  }
  return rows;
}

} // namespace evtclone
