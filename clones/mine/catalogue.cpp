#include "clones/mine/catalogue.h"

#include "base/parallel.h"

namespace evtclone {

std::vector<ComponentId> Catalogue::abstract_first(ProjectId project) {
  const auto& components = corpus_[project]->components;
  IdVector<ComponentId, Entry>& entries = entries_[project];
  entries.resize(components.size());
  for (const ComponentId id : components.ids())
    for ([[maybe_unused]] const ComponentId above : abstractions_of(components, id)) ++entries[id].depth;
  std::vector<ComponentId> order = to_vector(components.ids());
  std::ranges::stable_sort(order, {}, [&](ComponentId id) { return entries[id].depth; });
  return order;
}

Catalogue::Catalogue(const Corpus& corpus) : corpus_(corpus), entries_(corpus.size()) {
  tsl::robin_map<Hash, MinedId> mined_by_form;
  tsl::robin_map<Hash, GroupId> groups_by_form;
  IdVector<MinedId, IdVector<SectionId, GroupId>> groups_in;
  for (const ProjectId project : corpus.ids()) {
    first_clauses_.push_back(clause_count_);
    for (const ComponentId id : abstract_first(project)) {
      const Structure& structure = component({project, id}).structure;
      Entry& entry = entries_[project][id];
      entry.first_clause = std::exchange(clause_count_, clause_count_ + size32(structure.unit.clauses));
      if (structure.sections.empty()) continue;
      const auto [mined, is_new] = mined_by_form.try_emplace(structure.form, id_at<MinedId>(sites_.size()));
      entry.mined = mined->second;
      if (is_new) {
        sites_.emplace_back();
        IdVector<SectionId, GroupId>& groups = groups_in.emplace_back(structure.sections.size(), none<GroupId>);
        for (const SectionId section : structure.sections.ids())
          if (structure.is_event(section))
            groups[section] =
                groups_by_form.try_emplace(structure.sections[section].form, id_at<GroupId>(groups_by_form.size()))
                    .first->second;
        event_sites_.resize(groups_by_form.size());
      }
      sites_[entry.mined].push_back({project, id});
      for (const SectionId section : structure.sections.ids())
        if (const GroupId group = groups_in[entry.mined][section]; group != none<GroupId>)
          event_sites_[group].push_back({project, id, section});
    }
  }
  indexed_.resize(sites_.size());
  for_each_parallel(sites_.ids(),
                    [&](MinedId mined) { indexed_[mined] = IndexedComponent(component(sites_[mined][0])); });
  for (const IndexedComponent& indexed : indexed_) mined_.push_back(&indexed);
}

bool Catalogue::is_above(Site abstract, Site concrete) const {
  if (abstract.project != concrete.project || abstract.component == none<ComponentId>) return false;
  const IdVector<ComponentId, Entry>& entries = entries_[abstract.project];
  ComponentId at = concrete.component;
  while (entries[at].depth > entries[abstract.component].depth) at = component({concrete.project, at}).abstraction;
  return at == abstract.component && at != concrete.component;
}

u32 Catalogue::first_clause(Site site) const {
  if (site.component == none<ComponentId>) return first_clauses_[site.project];
  return entries_[site.project][site.component].first_clause +
         (site.section == none<SectionId> ? 0 : clauses(site).first);
}

ClauseId Catalogue::first_in_source(const Member& member) const {
  const Site site = member.site;
  if (site.component == none<ComponentId>) return ClauseId{};
  const IdVector<UnitClause, ClauseId>& sources = component(site).sources;
  ClauseId first = member.clauses.empty() ? sources[clauses(site)[0]] : none<ClauseId>;
  for (const UnitClause clause : member.clauses) first = std::min(first, sources[clause]);
  return first;
}

Member Catalogue::member_at(Site site, std::vector<UnitClause> clauses) const {
  const Structure& structure = component(site).structure;
  const SectionId section = structure.section_of(clauses[0]);
  const auto is_inside = [&](UnitClause clause) { return structure.sections[section].clauses.contains(clause); };
  if (structure.is_event(section) && std::ranges::all_of(clauses, is_inside)) site.section = section;
  return {.site = site, .clauses = std::move(clauses)};
}

} // namespace evtclone
