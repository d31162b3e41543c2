#include "query/lookalikes.h"

#include "base/files.h"
#include "base/parallel.h"

#include <algorithm>

namespace evtclone {

LookalikeFinder::LookalikeFinder(Workspace& workspace, double similarity)
    : workspace_(workspace), similarity_(similarity), summaries_(workspace.database().summaries()) {}

/// By the best similarity that their shapes allow, with units of the subject's own form first.
std::vector<LookalikeFinder::Suspect> LookalikeFinder::ranked_suspects(const Subject& subject) const {
  const auto& projects = workspace_.database().projects();
  const Unit& unit = subject.selection.project->unit();
  std::vector<u32> keys;
  for (const UnitClause clause : subject.selection.clauses) keys.push_back(unit.clauses[clause].key);
  std::ranges::sort(keys);
  u64 form = 0;
  const Arrangement arranged = arrange(unit, subject.selection.clauses);
  for (const Section& section : arranged.structure.sections) form += section.form.low;

  IdVector<ProjectId, std::vector<Prospect>> prospects(projects.size());
  for_each_parallel(projects.ids(), [&](ProjectId id) {
    prospects[id] =
        prospects_in(summaries_.at(projects[id].content), keys, subject.event != none<EventId>, similarity_);
  });
  std::vector<Suspect> suspects;
  for (const ProjectId project : projects.ids())
    for (const Prospect& prospect : prospects[project]) suspects.push_back({project, prospect});
  std::ranges::stable_sort(suspects, std::greater(), [&](const Suspect& suspect) {
    return std::pair(suspect.prospect.form == form, suspect.prospect.bound);
  });
  return suspects;
}

Lookalikes LookalikeFinder::find(const Subject& subject, u32 limit) {
  // Each suspect costs the rebuilding of its project, so the search ends when the rest cannot do better, or after this
  // many.
  const std::size_t max_checked = std::size_t{limit} * 3 + 10;
  const std::vector<Suspect> suspects = ranked_suspects(subject);
  const auto similarity_of = [](const ClassDetail& pair) { return pair.members[1].similarity; };
  Lookalikes result;
  std::size_t next = 0;
  while (next < std::min(suspects.size(), max_checked) &&
         (result.found.size() < limit || suspects[next].prospect.bound > similarity_of(result.found[limit - 1]))) {
    std::vector<ClassDetail> batch(std::min<std::size_t>(6, suspects.size() - next));
    run_parallel(size32(batch), [&](u32 i, u32) {
      const auto [project, prospect] = suspects[next + i];
      const Subject other{workspace_.whole(project, prospect.component, prospect.event),
                          workspace_.database().projects()[project].path, prospect.component, prospect.event};
      batch[i] = describe_pair(subject, other, {.max_lines = 0, .with_slips = subject.event != none<EventId>});
    });
    next += batch.size();
    for (ClassDetail& pair : batch) {
      const bool is_itself = from_here(pair.members[0].start.file) == from_here(pair.members[1].start.file) &&
                             pair.members[0].title == pair.members[1].title && pair.stored.type == CloneType::exact;
      if (!is_itself && similarity_of(pair) + 1e-9 >= similarity_) result.found.push_back(std::move(pair));
    }
    std::ranges::stable_sort(result.found, std::greater(), similarity_of);
  }
  result.unchecked = suspects.size() - next + (result.found.size() - std::min<std::size_t>(result.found.size(), limit));
  result.found.resize(std::min<std::size_t>(result.found.size(), limit));
  return result;
}

} // namespace evtclone
