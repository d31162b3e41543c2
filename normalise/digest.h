// A project's digest is all that clone detection needs of it: each clause as a shape with symbols, the hashed names,
// and the `refines` links. It holds no text, and the database caches it.
#pragma once

#include "base/words.h"
#include "ingest/project.h"
#include "normalise/restatement.h"
#include "normalise/structure.h"

#include <set>
#include <tsl/robin_set.h>

namespace evtclone {

struct SectionOrigin {
  EventId event = none<EventId>;
  u64 exact = 0; ///< equal for sections with equal normal forms, whatever the event's label
};

/// An event, and one that it refines: directly, or through events that extend it.
struct RefinedEvent {
  SectionId concrete = none<SectionId>;
  ComponentId machine = none<ComponentId>;
  SectionId abstract = none<SectionId>;
  auto operator<=>(const RefinedEvent&) const = default;
};

/// A clause of a refinement with its original (restatement.h).
struct RestatedClause {
  UnitClause copy = none<UnitClause>;
  ComponentId machine = none<ComponentId>;
  UnitClause original = none<UnitClause>;
};

struct ComponentDigest {
  ComponentKind kind = ComponentKind::context;
  ComponentId abstraction = none<ComponentId>;
  Structure structure;
  u64 exact = 0;
  IdVector<UnitClause, ClauseId> sources;
  IdVector<UnitClause, u64> keys; ///< equal for clauses with equal normal forms, whatever their events
  IdVector<UnitClause, bool> generated;
  IdVector<SectionId, SectionOrigin> origins;
  IdVector<UnitSymbol, HashedName> names;
  std::vector<RefinedEvent> refined;    ///< by concrete event, nearest first; none for an extended event
  std::vector<RestatedClause> restated; ///< ascending
  Hash fingerprint;                     ///< of the structure and the names
};

struct ProjectDigest {
  Hash form;
  u64 exact = 0;
  u32 size = 0;   ///< distinct clauses that count
  u32 stated = 0; ///< all its clauses, exempt ones too
  IdVector<ComponentId, ComponentDigest> components;
  Hash fingerprint; ///< equal for projects that differ in nothing that the miner sees
};

/// A project's clauses as one unit. The unit's symbols are the project's, under the same numbers.
struct ProjectUnit {
  Unit unit;
  IdVector<ComponentId, IdRange<UnitClause>> clauses; ///< each component's, in the order of `Component::clauses`
};

ProjectUnit normalise_project(Project& project, Normaliser& normaliser);
Restatements find_restatements(const Project& project, const ProjectUnit& normal);

/// Material that was handed out to all, and is therefore nobody's clone.
struct Template {
  tsl::robin_set<u64> clauses; ///< by normal form and event
  tsl::robin_set<Hash> forms;  ///< of its events and components, which count even when renamed
  tsl::robin_set<u64> comments;
  std::set<u64> names; ///< that it declares, and its events'
  Hash content;

  void add(const Project& project, const ProjectUnit& normal, u32 min_clauses);
  void erase_comments_from(std::span<SourceComponent> sources) const;
};

/// The clauses of each component that no unit holds, sorted: exempt ones, and perhaps repeats of an earlier clause.
using LeftOut = IdVector<ComponentId, std::vector<ClauseId>>;

/// Those that are marked `evtclone:ignore`.
LeftOut ignored_clauses(const Project& project);
ProjectDigest digest_without(const Project& project, const ProjectUnit& normal, const LeftOut& left_out,
                             const Template& handed_out = {});

/// Leaves out the clauses that are marked `evtclone:ignore` or belong to the template.
ProjectDigest digest_project(const Project& project, const ProjectUnit& normal, const Template& handed_out = {});

std::string encode_digest(const ProjectDigest& digest);
ProjectDigest decode_digest(std::string_view bytes, ShapeTable& shapes);

} // namespace evtclone
