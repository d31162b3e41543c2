#include "query/slip_notes.h"

#include "base/files.h"
#include "base/parallel.h"
#include "base/text.h"

#include <fmt/core.h>

namespace evtclone {

SourcePlace place_of(const NormalProject& normal, std::string_view project_path, UnitClause clause) {
  const Project& project = normal.project();
  const auto [component, id] = normal.source_of(clause);
  const EventId event = project.components[component].clauses[id].event;
  return {join_path(project_path, project.source(component).file),
          event == none<EventId> ? "" : std::string(project.name(project.event({component, event}).symbol)),
          project.element(component, id).line};
}

std::string describe(const SourcePlace& place) {
  return place.line > 1 ? fmt::format("{}:{}", place.file, place.line) : place.file;
}

std::string SlipNote::evidence() const {
  return fmt::format("{}{}{}", names_agree ? "its own name and " : "", counterpart,
                     siblings > 1 ? fmt::format(" (with {})", counted(siblings - 1, "more sibling")) : "");
}

SlipNote note_of(const Slip& slip, std::span<const Selection> events, std::string_view project_path) {
  const NormalProject& normal = *events[slip.event].project;
  const Project& project = normal.project();
  const SourcePlace sibling = place_of(*events[slip.sibling].project, ".", events[slip.sibling].clauses[0]);
  return {.place = place_of(normal, project_path, slip.clause),
          .label = normal.element(slip.clause).label,
          .formula = normal.formula_text(slip.clause),
          .written = std::string(project.name(slip.written)),
          .meant = std::string(project.name(slip.meant)),
          .counterpart = fmt::format("{}.{}", stem_of(sibling.file), sibling.event),
          .siblings = slip.siblings,
          .names_agree = slip.names_agree};
}

std::vector<SlipNote> slips_within_projects(Workspace& workspace) {
  const Database& database = workspace.database();
  const std::vector<ProjectId> distinct = database.distinct_projects();
  std::vector<std::vector<SlipNote>> found(distinct.size());
  run_parallel(size32(distinct), [&](u32 i, u32) {
    const StoredProject& stored = database.projects()[distinct[i]];
    const std::shared_ptr<const NormalProject> project = workspace.borrow(distinct[i]);
    const LeftOut left_out = database.left_out(stored.content);
    const std::vector<Selection> events = events_of(*project, [&](ComponentId machine, ClauseId clause) {
      return !project->project().element(machine, clause).generated &&
             !std::ranges::binary_search(left_out[machine], clause);
    });
    for (const Slip& slip : find_slips(events, size32(events))) found[i].push_back(note_of(slip, events, stored.path));
  });
  std::vector<SlipNote> slips;
  for (std::vector<SlipNote>& more : found) std::ranges::move(more, std::back_inserter(slips));
  std::ranges::stable_sort(slips, std::greater(),
                           [](const SlipNote& slip) { return std::pair(slip.names_agree, slip.siblings); });
  return slips;
}

} // namespace evtclone
