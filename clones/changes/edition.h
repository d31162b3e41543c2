// The models at one time, parsed and normalised. The gate compares two editions: the baseline's and today's.
#pragma once

#include "clones/classes.h"
#include "clones/match/alignment.h"

namespace evtclone {

/// Some clauses of one component, by their positions in the source.
struct Passage {
  ProjectId project = none<ProjectId>;
  ComponentId component = none<ComponentId>;
  std::vector<ClauseId> clauses;
  auto operator<=>(const Passage&) const = default;
};

/// An event; or, if that is `none`, all of a component that is in no event.
struct EventAt {
  ProjectId project = none<ProjectId>;
  ComponentId component = none<ComponentId>;
  EventId event = none<EventId>;
  auto operator<=>(const EventAt&) const = default;
};

struct ClauseAt {
  ProjectId project = none<ProjectId>;
  ComponentId component = none<ComponentId>;
  ClauseId clause = none<ClauseId>;
  auto operator<=>(const ClauseAt&) const = default;
};

class Edition {
public:
  struct Entry {
    std::string path;
    const NormalProject* normal = nullptr; ///< equal projects may share it
    LeftOut left_out;
  };
  explicit Edition(IdVector<ProjectId, Entry> entries);

  IdRange<ProjectId> projects() const { return entries_.ids(); }
  const std::string& path(ProjectId project) const { return entries_[project].path; }
  const NormalProject& normal(ProjectId project) const { return *entries_[project].normal; }
  const Project& project(ProjectId project) const { return normal(project).project(); }
  /// What a scan sees.
  const Corpus& counted() const { return counted_; }
  const ComponentDigest& counted(Site site) const { return component_at(counted_, site); }
  /// With the exempt clauses, so that ignoring one is no edit.
  const ComponentDigest& whole(Site site) const { return component_at(whole_, site); }

  bool counts(ClauseAt at) const;
  EventAt event_of(ClauseAt at) const {
    return {at.project, at.component, project(at.project).components[at.component].clauses[at.clause].event};
  }
  /// Those that count.
  Passage clauses_of(EventAt at) const;
  /// Clauses of the counted digest.
  Passage passage(Site site, std::span<const UnitClause> clauses) const;
  Passage passage(const Member& member) const { return passage(member.site, evtclone::clauses_of(counted_, member)); }

  /// All clauses are numbered, so that a vector can say something of each.
  u32 number_of(ClauseAt at) const {
    return first_clauses_[at.project] + index_of(normal(at.project).clause_at(at.component, at.clause));
  }
  ClauseAt clause_numbered(u32 number) const;
  u32 clause_count() const { return first_clauses_.back(); }

private:
  IdVector<ProjectId, Entry> entries_;
  std::vector<std::pair<ProjectDigest, ProjectDigest>> digests_;
  Corpus counted_;
  Corpus whole_;
  IdVector<ProjectId, u32> first_clauses_{0}; ///< and the end of the last project's
};

} // namespace evtclone
