// A clone class in the authors' own names, ready for any format.
#pragma once

#include "query/slip_notes.h"

namespace evtclone {

/// Stands for "no symbol" and "no counterpart".
inline constexpr u32 no_position = std::numeric_limits<u32>::max();

/// A piece of a printed formula; if it is a symbol of the class's signature, which.
struct Span {
  std::string text;
  u32 symbol = no_position;
};

struct ClauseLine {
  Role role = Role::guard;
  SourcePlace place;
  std::string label;
  std::vector<Span> spans;
  u32 position = no_position; ///< of its counterpart among the first member's clauses
  bool has_slip = false;

  std::string text() const;
  /// "axioms", "invariants" or "event ML_out"
  std::string section() const;
};

/// What a symbol of the class's signature is called in one member. The name is empty if the morphism leaves it out.
struct SymbolImage {
  std::string name;
  std::string type;
};

/// Some lines of a file, with a name for what stands there.
struct Stretch {
  SourcePlace start; ///< its first element; the project's folder for a whole project
  u32 end_line = 0;  ///< where its last clause starts
  std::string title; ///< "ML_out", "ML_out, ML_in + invariants", "m1"

  std::string file_and_line() const { return start.file + ":" + std::to_string(start.line); }
};

struct MemberDetail : Stretch {
  std::string project_path;
  ProjectId project = none<ProjectId>;
  std::string component;
  std::vector<std::string> events; ///< that it has clauses in, for an event or a fragment
  u32 size = 0;
  u32 matched = 0;
  double similarity = 1;
  u32 copies = 1;
  bool counts = true;
  bool is_listed = true; ///< see `is_listed`
  std::vector<SymbolImage> images;
  std::vector<ClauseLine> lines;
  std::vector<SlipNote> slips; ///< in it, or in the first member as compared with it
};

struct ClassSymbol {
  std::string name; ///< v1, c2, …, in canonical order
  SymbolKind kind = SymbolKind::constant;
  bool varies = false;
};

/// A restated clause that is in no member; see `Echo`.
struct EchoLine {
  ProjectId project = none<ProjectId>;
  ClauseLine line;
  SourcePlace original;
};

struct ClassDetail {
  StoredClass stored;
  std::vector<ClassSymbol> signature;
  std::vector<MemberDetail> members; ///< the first, then those that are listed; perhaps fewer than `stored` has
  std::vector<EchoLine> echoes;      ///< in the order of their files
  std::string headline;
  std::vector<ClauseLine> excerpt; ///< the first member's most characteristic clauses, in order

  /// "a → c, c → a": what differs between the first member's names and this one's, events aside.
  std::string renaming(const MemberDetail& member, std::size_t max_pairs) const;
};

struct DetailOptions {
  u32 max_members = no_position;
  bool with_morphisms = true;  ///< the first few members have theirs anyway
  u32 max_lines = no_position; ///< of a member
  bool with_slips = false;
};

std::vector<ClassDetail> describe_classes(Workspace& workspace, std::vector<StoredClass> classes,
                                          const DetailOptions& options);

/// A unit that need not be in a database.
struct Subject {
  Selection selection;
  std::string project_path;
  ComponentId component = none<ComponentId>;
  EventId event = none<EventId>;
};

/// Two events or components as if they were a class. Its type is `near` unless they are equal. The best match is
/// sought unless one is given.
ClassDetail describe_pair(const Subject& first, const Subject& second, const DetailOptions& options,
                          const std::optional<Match>& match = {});

/// The match from a class's first member to another.
Match align_member(Workspace& workspace, const StoredClass& clone, const StoredMember& member, Matcher& matcher);

/// For each clause that the match reaches, the position of its counterpart among the first member's sorted clauses.
tsl::robin_map<UnitClause, u32> counterpart_positions(const Match& match, std::span<const UnitClause> first);

/// Whether reports name the member unasked: it counts, or the class is folded, or it is in the first member's machine
/// and so part of the picture, even if a larger class has counted it.
bool is_listed(const StoredClass& clone, const StoredMember& member);
/// The first member, then those that are listed, then the rest.
std::vector<const StoredMember*> listed_members_first(const StoredClass& clone);
std::size_t count_unlisted(const StoredClass& clone);
std::set<ProjectId> projects_of(const StoredClass& clone);

/// "renamed event", "near-miss machine"
std::string describe_kind(const StoredClass& clone);
/// "twin · renamed fragment · 19 clauses × 2 · 19 duplicated · within a component"
std::string describe_facts(const StoredClass& clone);
/// "within a component", "across projects"
std::string_view describe(Relation relation);

} // namespace evtclone
