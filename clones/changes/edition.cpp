#include "clones/changes/edition.h"

#include "base/parallel.h"

#include <map>

namespace evtclone {

Edition::Edition(IdVector<ProjectId, Entry> entries) : entries_(std::move(entries)) {
  std::map<const NormalProject*, u32> position_of;
  std::vector<const Entry*> distinct;
  for (const Entry& entry : entries_)
    if (position_of.try_emplace(entry.normal, size32(distinct)).second) distinct.push_back(&entry);
  digests_.resize(distinct.size());
  run_parallel(size32(distinct), [&](u32 i, u32) {
    const NormalProject& normal = *distinct[i]->normal;
    const LeftOut& left_out = distinct[i]->left_out;
    auto& [counted, whole] = digests_[i];
    counted = digest_without(normal.project(), normal.normal(), left_out);
    whole = std::ranges::all_of(left_out, &std::vector<ClauseId>::empty)
                ? counted
                : digest_without(normal.project(), normal.normal(), LeftOut(left_out.size()));
  });
  for (const Entry& entry : entries_) {
    counted_.push_back(&digests_[position_of.at(entry.normal)].first);
    whole_.push_back(&digests_[position_of.at(entry.normal)].second);
    first_clauses_.push_back(first_clauses_.back() + size32(entry.normal->unit().clauses));
  }
}

bool Edition::counts(ClauseAt at) const {
  return !std::ranges::binary_search(entries_[at.project].left_out[at.component], at.clause);
}

Passage Edition::clauses_of(EventAt at) const {
  const Component& component = project(at.project).components[at.component];
  Passage passage{at.project, at.component,
                  at.event == none<EventId> ? to_vector(component.clauses.ids()) : component.events[at.event].clauses};
  std::erase_if(passage.clauses, [&](ClauseId clause) {
    return component.clauses[clause].event != at.event || !counts({at.project, at.component, clause});
  });
  return passage;
}

Passage Edition::passage(Site site, std::span<const UnitClause> clauses) const {
  Passage passage{site.project, site.component};
  for (const UnitClause clause : clauses) passage.clauses.push_back(counted(site).sources[clause]);
  return passage;
}

ClauseAt Edition::clause_numbered(u32 number) const {
  const auto project = id_at<ProjectId>(
      static_cast<std::size_t>(std::ranges::upper_bound(first_clauses_, number) - first_clauses_.begin()) - 1);
  const auto [component, clause] = normal(project).source_of(id_at<UnitClause>(number - first_clauses_[project]));
  return {project, component, clause};
}

} // namespace evtclone
