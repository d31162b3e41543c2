#include "clones/mine/equal.h"

namespace evtclone {

std::vector<CloneClass> find_equal_units(const Catalogue& catalogue, u32 min_clauses) {
  std::vector<CloneClass> classes;
  const auto add = [&](UnitKind unit, Hash form, u32 size, std::span<const Site> sites, auto exact_of) {
    if (sites.size() < 2 || size < min_clauses) return;
    std::map<u64, IdVector<MemberId, Member>> exact;
    CloneClass clone{.id = class_id(unit, form), .unit = unit, .size = size};
    for (const Site site : sites) {
      clone.members.push_back({site});
      exact[exact_of(site)].push_back({site});
    }
    if (exact.size() > 1) clone.type = CloneType::renamed;
    classes.push_back(std::move(clone));
    for (auto& [key, members] : exact)
      if (exact.size() > 1 && members.size() > 1)
        classes.push_back({.id = class_id(unit, form, key),
                           .unit = unit,
                           .size = size,
                           .fold = Fold::exact_subset,
                           .members = std::move(members)});
  };

  const Corpus& corpus = catalogue.corpus();
  std::map<Hash, std::vector<Site>> projects;
  for (const ProjectId project : corpus.ids()) projects[corpus[project]->form].push_back({project});
  for (const auto& [form, sites] : projects)
    add(UnitKind::project, form, corpus[sites[0].project]->size, sites,
        [&](Site site) { return corpus[site.project]->exact; });
  for (const MinedId mined : catalogue.mined().ids()) {
    const ComponentDigest& first = catalogue.component(catalogue.sites(mined)[0]);
    add(unit_of(first.kind), first.structure.form, size32(first.sources), catalogue.sites(mined),
        [&](Site site) { return catalogue.component(site).exact; });
  }
  for (const GroupId group : catalogue.groups()) {
    const Site first = catalogue.sites(group)[0];
    const Section& event = catalogue.component(first).structure.sections[first.section];
    add(UnitKind::event, event.form, event.clauses.size(), catalogue.sites(group),
        [&](Site site) { return catalogue.component(site).origins[site.section].exact; });
  }
  return classes;
}

} // namespace evtclone
