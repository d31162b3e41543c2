// Groups the corpus's components and events that are equal up to renaming, and lists where each group's copies are. The
// miner searches one of each group.
#pragma once

#include "clones/mine/fragments.h"

namespace evtclone {

enum class GroupId : u32 {};

class Catalogue {
public:
  explicit Catalogue(const Corpus& corpus);
  Catalogue(const Catalogue&) = delete;
  Catalogue& operator=(const Catalogue&) = delete;

  const Corpus& corpus() const { return corpus_; }
  const ComponentDigest& component(Site site) const { return component_at(corpus_, site); }
  /// The clauses of a component or section.
  IdRange<UnitClause> clauses(Site site) const { return component(site).structure.clauses_of(site.section); }
  /// Some clauses of a component; the site also names the event, if they are all in one.
  Member member_at(Site site, std::vector<UnitClause> clauses) const;
  /// Whether the first is refined, in one step or more, by the second.
  bool is_above(Site abstract, Site concrete) const;

  /// Numbers all clauses of the corpus: project by project, each abstract machine before its refinements. Of two
  /// copies, the one with the lower number is taken for the original.
  u32 first_clause(Site site) const;
  /// The member's clause that its file states first.
  ClauseId first_in_source(const Member& member) const;
  u32 clause_count() const { return clause_count_; }

  /// One for each form of component, with the names of its first copy.
  const MinedComponents& mined() const { return mined_; }
  MinedId mined_of(Site site) const { return entries_[site.project][site.component].mined; }
  /// A group is the events of one form.
  IdRange<GroupId> groups() const { return event_sites_.ids(); }

  /// The copies of a component or of an event, the original first.
  std::span<const Site> sites(MinedId mined) const { return sites_[mined]; }
  std::span<const Site> sites(GroupId group) const { return event_sites_[group]; }

private:
  struct Entry {
    MinedId mined = none<MinedId>;
    u32 depth = 0;
    u32 first_clause = 0;
  };
  std::vector<ComponentId> abstract_first(ProjectId project);

  const Corpus& corpus_;
  IdVector<ProjectId, IdVector<ComponentId, Entry>> entries_;
  IdVector<ProjectId, u32> first_clauses_;
  u32 clause_count_ = 0;
  IdVector<MinedId, IndexedComponent> indexed_;
  MinedComponents mined_;
  IdVector<MinedId, std::vector<Site>> sites_;
  IdVector<GroupId, std::vector<Site>> event_sites_;
};

} // namespace evtclone
