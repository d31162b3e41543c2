// Clone classes: sets of units, such as events or machines, that repeat one another. classify/detect.cpp finds them.
//
// The words of this folder:
//   shape       a clause without its names: `a + b < d` has the shape `□ + □ < □` (normalise/shape.h)
//   section     the clauses of one event, or all those outside events
//   block       what is paired as a whole: an event, or one axiom, invariant, variant or initialising action
//   form        the canonical form of some clauses: a hash that is equal if they are equal up to renaming
//   site        a project, a component or an event of the corpus
//   match       clauses paired under one injective renaming
//   tie         a variable and its image, a → c, that link the matches using them; in a context, a constant or set
//   wording     the word substitutions that explain a renaming: ML → IL explains ml_tl → il_tl
//   fragment    matches that ties link; the places that have it are its occurrences, and in a class its members
//   core        the matching clauses of two events, if they are at least half of each
//   twin        a fragment that a project repeats for other variables, like two traffic lights
//   original    the earlier member of a class that another is taken to be a copy of
//   feature     a hash of something that every copy of some clauses has too, such as a shape
#pragma once

#include "normalise/digest.h"

namespace evtclone {

// Databases store the numbers of these enums, so new values go at the end.
enum class UnitKind : u8 { event, machine, context, project, fragment };
enum class CloneType : u8 { exact, renamed, near };
enum class Relation : u8 {
  within_component,
  refinement_chain,
  within_project,
  across_projects,
  copied_project,
  generated
};
enum class Cause : u8 {
  restated, ///< a refinement repeats clauses of what it refines
  twin,     ///< the same behaviour for other variables
  family,   ///< events share a core that is at least half of each
  variant,  ///< something was copied, and perhaps edited
  idiom,    ///< a small pattern, with no sign that it was copied
};
/// Why reports leave a class out unless asked for all.
enum class Fold : u8 {
  shown,
  explained, ///< classes of higher rank cover it
  generated,
  typing,       ///< it states little but types and initial values
  incidental,   ///< only in databases of format 1: stray single clauses in different events
  exact_subset, ///< the exact copies among the members of a renamed class
  idiom,
};

inline constexpr std::array all_causes{Cause::restated, Cause::twin, Cause::family, Cause::variant, Cause::idiom};

std::string_view to_string(UnitKind unit);
std::string_view to_string(CloneType type);
std::string_view to_string(Relation relation);
std::string_view to_string(Cause cause);
std::string_view to_string(Fold fold);

enum class ProjectId : u32 {};
enum class MemberId : u32 {};

/// Byte-identical projects share their digest.
using Corpus = IdVector<ProjectId, const ProjectDigest*>;

struct Site {
  ProjectId project = none<ProjectId>;
  ComponentId component = none<ComponentId>; ///< `none` for a whole project
  SectionId section = none<SectionId>;       ///< `none` unless it is an event, or a fragment within one event
  auto operator<=>(const Site&) const = default;
};

inline const ComponentDigest& component_at(const Corpus& corpus, Site site) {
  return corpus[site.project]->components[site.component];
}

struct Member {
  Site site;
  /// Of a fragment, corresponding by position to the other members'; of a near miss, the matched ones. Otherwise the
  /// member is the whole unit.
  std::vector<UnitClause> clauses;
  std::vector<UnitClause> reference;  ///< of a near miss: the first member's clauses that those match
  u32 copies = 1;                     ///< how many equal units it stands for
  MemberId original = none<MemberId>; ///< the member that it is counted as a copy of, until ranking
  bool overlaps = false;              ///< it shares clauses with another member, and never counts
  bool counts = false;                ///< it is counted as a copy, or is the original of one
};

/// Of a near miss, the matched ones. Not for a project.
std::vector<UnitClause> clauses_of(const Corpus& corpus, const Member& member);

/// Restated clauses that are listed beside a class's members, because its renaming pairs each event with only one
/// other: those in the second and later parts of a split event, and those from another machine of the chain.
struct Echo {
  Member original;
  Member copy;
};

struct CloneClass {
  Hash id;
  UnitKind unit = UnitKind::event;
  CloneType type = CloneType::exact;
  u32 size = 0;       ///< clauses of the first member
  u32 duplicated = 0; ///< clauses that it shows to be duplicated, and no class before it did
  u32 saving = 0;     ///< clauses that one module would save over the members that count
  Relation relation = Relation::across_projects;
  Cause cause = Cause::variant;
  Fold fold = Fold::shown;
  IdVector<MemberId, Member> members;
  std::vector<Echo> echoes;
};

/// Hexadecimal digits of a class's id.
inline constexpr std::size_t id_digits = 14;

/// Ids come from content alone: the unit's kind and form, and whatever else tells two classes of one form apart.
Hash class_id(UnitKind unit, Hash form, u64 distinction = 0);
UnitKind unit_of(ComponentKind kind);

struct DetectionOptions {
  u32 min_clauses = 3;
  double similarity = 0.7;
};

/// Of the clauses that classes pair with one another, all but the first are duplicated.
struct Duplication {
  u64 clauses = 0;
  u64 duplicated = 0;
  double percent() const {
    return clauses == 0 ? 0 : 100.0 * static_cast<double>(duplicated) / static_cast<double>(clauses);
  }
};

/// Clauses by the cause of their duplication.
struct CauseCounts {
  std::array<u64, all_causes.size()> counts{};

  u64& operator[](Cause cause) { return counts.at(static_cast<u8>(cause)); }
  u64 operator[](Cause cause) const { return counts.at(static_cast<u8>(cause)); }
  /// Idioms are no duplication.
  u64 duplicated() const;
  CauseCounts& operator+=(const CauseCounts& other);
};

struct ProjectFigures {
  ProjectId family = none<ProjectId>; ///< the first of the projects that are copies of one another
  u32 shared = 0;                     ///< its clauses that are duplicated in the corpus as a whole
  std::vector<u32> duplicated;        ///< for each component, those duplicated within this project
  CauseCounts causes;                 ///< within this project
};

struct Clones {
  std::vector<CloneClass> classes; ///< by rank
  IdVector<ProjectId, ProjectFigures> projects;
  Duplication corpus;
  CauseCounts causes;
  u64 sampled_searches = 0; ///< see `CapsReached`
  u64 shortened_searches = 0;
};

} // namespace evtclone
