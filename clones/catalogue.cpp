#include "clones/catalogue.h"

#include <algorithm>

namespace evtclone {

/// Ordered by the form of a project that holds them and then by their own. A project's components are then neighbours,
/// and what the miner finds depends on no path or name.
std::vector<MinedStructure> Catalogue::distinct_structures() {
  std::vector<std::tuple<Hash, Hash, const Structure*>> all;
  for (const ProjectDigest* project : corpus_)
    for (const ComponentDigest& component : project->components)
      if (!component.sources.empty()) all.emplace_back(project->form, component.structure.form, &component.structure);
  std::ranges::stable_sort(all, {},
                           [](const auto& entry) { return std::pair(std::get<0>(entry), std::get<1>(entry)); });
  std::vector<MinedStructure> structures;
  tsl::robin_map<Hash, HostId> by_form;
  for (const auto& [project, form, structure] : all)
    if (by_form.try_emplace(form, id_at<HostId>(structures.size())).second) structures.push_back({structure});

  sites_.resize(structures.size());
  for (const ProjectId project : corpus_.ids()) {
    IdVector<ComponentId, HostId>& hosts = host_of_.emplace_back();
    for (const ComponentDigest& component : corpus_[project]->components) {
      const ComponentId id = hosts.add(component.sources.empty() ? none<HostId> : by_form[component.structure.form]);
      if (hosts[id] != none<HostId>) sites_[hosts[id]].push_back({project, id});
    }
  }
  return structures;
}

Catalogue::Catalogue(const Corpus& corpus)
    : corpus_(corpus), mine_(distinct_structures()), section_sites_(mine_.groups().size()) {
  for (const ProjectId project : corpus.ids())
    for (const ComponentId id : corpus[project]->components.ids())
      for (const SectionId section : component({project, id}).origins.ids())
        section_sites_[mine_.group_of({host_of({project, id}), section})].push_back({project, id, section});
}

} // namespace evtclone
