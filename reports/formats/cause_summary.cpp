#include "reports/formats/cause_summary.h"

#include "reports/terminal.h"

#include <fmt/core.h>

namespace evtclone {
namespace {

/// A summary must be quick, so in a larger database it leaves the search for modules to `show`.
constexpr u64 most_clauses_to_advise = 5000;
constexpr u32 most_classes_to_try = 8;

std::string_view meaning_of(Cause cause) {
  switch (cause) {
  case Cause::restated: return "a refinement repeats what it refines";
  case Cause::twin: return "the same behaviour for other variables";
  case Cause::family: return "events that share a core";
  case Cause::variant: return "copied, and perhaps edited";
  case Cause::idiom: break;
  }
  return "small patterns that anyone arrives at";
}

/// For the first of the leading classes that something helps against.
NextStep first_step(Adviser& adviser, Cause cause, std::string_view database_flag) {
  if (cause == Cause::idiom) return {"none: not counted", fmt::format("evtclone metrics{}", database_flag)};
  const std::vector<StoredClass> leading =
      adviser.database().classes({.cause = cause, .limit = most_classes_to_try, .by_size = cause == Cause::variant});
  if (leading.empty()) return {"see the classes", fmt::format("evtclone report{}", database_flag)};
  for (const StoredClass& clone : leading)
    if (NextStep step = next_step(adviser, clone, database_flag); !step.command.empty()) return step;
  return {"too little for a module; see the leading class",
          fmt::format("evtclone show {}{}", leading[0].id, database_flag)};
}

} // namespace

NextStep next_step(Adviser& adviser, const StoredClass& clone, std::string_view database_flag) {
  const auto project = [&](u32 member) {
    return shell_word(adviser.database().projects()[clone.members[member].project].path);
  };
  const Advice advice = adviser.advise(clone);
  const std::string suggest = fmt::format("evtclone suggest -o modules{}", database_flag);
  const std::string saving = counted(static_cast<u64>(advice.saving), "token");
  switch (advice.remedy) {
  case Remedy::refactor:
    return {"extend the events that it repeats whole", fmt::format("evtclone refactor {} --dry-run", project(1))};
  case Remedy::extend: return {fmt::format("in the text, 'extended' saves {} in all", saving), suggest};
  case Remedy::module:
    return {fmt::format("the {} {} saves {}", advice.module->idea == Idea::definition ? "definition" : "module",
                        advice.module->name, saving),
            suggest, advice.module->id};
  case Remedy::compare: return {"see what differs", fmt::format("evtclone compare {} {}", project(0), project(1))};
  case Remedy::unknown:
    return {"see what removes the leading class", fmt::format("evtclone show {}{}", clone.id, database_flag)};
  case Remedy::nothing: break;
  }
  return {};
}

std::vector<CauseRow> cause_rows(const Database& database, std::string_view database_flag) {
  if (!database.facts().causes) return {};
  CauseCounts own;
  for (const StoredProject& project : database.projects()) own += project.figures.causes;
  CauseCounts classes;
  for (const ClassTally& entry : database.tally())
    if (entry.fold == Fold::shown || entry.fold == Fold::idiom) classes[entry.cause] += entry.classes;
  Workspace workspace(database);
  Adviser adviser(workspace, most_clauses_to_advise);
  std::vector<CauseRow> rows;
  for (const Cause cause : all_causes) {
    if (classes[cause] == 0 && (*database.facts().causes)[cause] == 0) continue;
    NextStep step = first_step(adviser, cause, database_flag);
    rows.push_back({cause, (*database.facts().causes)[cause], own[cause], classes[cause], meaning_of(cause),
                    std::move(step.remedy), std::move(step.command)});
  }
  return rows;
}

} // namespace evtclone
