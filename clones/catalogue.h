// Where in the corpus each distinct structure and section stands. The miner sees each once.
#pragma once

#include "clones/classes.h"
#include "clones/mine.h"

namespace evtclone {

class Catalogue {
public:
  explicit Catalogue(const Corpus& corpus);

  const Corpus& corpus() const { return corpus_; }
  const Mine& mine() const { return mine_; }
  const ComponentDigest& component(Site site) const { return corpus_[site.project]->components[site.component]; }
  HostId host_of(Site site) const { return host_of_[site.project][site.component]; }

  /// The copies of a structure or of a section, in the order of the corpus.
  std::span<const Site> sites(HostId host) const { return sites_[host]; }
  std::span<const Site> sites(GroupId group) const { return section_sites_[group]; }

  /// The clauses of a component or section.
  IdRange<UnitClause> clauses(Site site) const {
    const Structure& structure = component(site).structure;
    return site.section == none<SectionId> ? structure.unit.clauses.ids() : structure.sections[site.section].clauses;
  }

private:
  std::vector<MinedStructure> distinct_structures();

  const Corpus& corpus_;
  IdVector<HostId, std::vector<Site>> sites_;
  IdVector<ProjectId, IdVector<ComponentId, HostId>> host_of_;
  Mine mine_;
  IdVector<GroupId, std::vector<Site>> section_sites_;
};

} // namespace evtclone
