// Clone classes over a corpus of project digests.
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
/// Why reports leave a class out unless asked for all.
enum class Fold : u8 {
  shown,
  explained, ///< a class of higher rank covers it
  generated,
  typing,       ///< it states little but types and initial values
  incidental,   ///< a fragment made mostly of stray single clauses in different events
  exact_subset, ///< the exact copies among the members of a renamed class
};

std::string_view to_string(UnitKind unit);
std::string_view to_string(CloneType type);
std::string_view to_string(Relation relation);
std::string_view to_string(Fold fold);

enum class ProjectId : u32 {};

/// Byte-identical projects share their digest.
using Corpus = IdVector<ProjectId, const ProjectDigest*>;

struct Site {
  ProjectId project = none<ProjectId>;
  ComponentId component = none<ComponentId>; ///< `none` for a whole project
  SectionId section = none<SectionId>;       ///< `none` unless it is an event, or a fragment within one section
  auto operator<=>(const Site&) const = default;
};

struct Member {
  Site site;
  std::vector<UnitClause>
      clauses; ///< of a fragment, or the matched ones of a near miss; otherwise it is the whole unit
  std::vector<UnitClause> reference; ///< of a near miss: the first member's clauses that those match
  u32 copies = 1;                    ///< how many equal units it stands for
  bool counts = true;                ///< false if a higher ranked class already explains it
};

struct CloneClass {
  Hash id;
  UnitKind unit = UnitKind::event;
  CloneType type = CloneType::exact;
  u32 size = 0;   ///< clauses of the first member
  u32 saving = 0; ///< clauses that one module would save over the members that count
  Relation relation = Relation::across_projects;
  Fold fold = Fold::shown;
  bool may_hold_slip = false; ///< a near miss whose unmatched clauses differ in names alone
  std::vector<Member> members;
};

struct DetectionOptions {
  u32 min_clauses = 3;
  double similarity = 0.7;
};

/// A clause is duplicated if it is in a member of a class, and an earlier member has its counterpart.
/// Classes that are generated or only state types do not count.
struct Duplication {
  u64 clauses = 0;
  u64 duplicated = 0;
  double percent() const {
    return clauses == 0 ? 0 : 100.0 * static_cast<double>(duplicated) / static_cast<double>(clauses);
  }
};

struct ProjectFigures {
  ProjectId family = none<ProjectId>; ///< the first of the projects that are copies of one another
  u32 shared = 0;                     ///< its clauses that are duplicated in the corpus as a whole
  std::vector<u32> duplicated;        ///< for each component, those duplicated within this project
};

struct Clones {
  std::vector<CloneClass> classes; ///< by rank
  IdVector<ProjectId, ProjectFigures> projects;
  Duplication corpus;
  std::vector<std::pair<u64, u32>> duplicated_shapes; ///< how many duplicated clauses have each shape, sorted
  u64 sampled_searches = 0;
  u64 shortened_searches = 0;
};

/// Told when a pass has ended, with its name and what it counted.
using PassListener = std::function<void(std::string_view pass, u64 count)>;

Clones detect_clones(const Corpus& corpus, const DetectionOptions& options, const PassListener& passed = {});

/// Projects are copies of one another if at least half the clauses of each are in equal components.
IdVector<ProjectId, ProjectId> copy_families(const Corpus& corpus);

} // namespace evtclone
