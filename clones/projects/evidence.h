// What two projects share that two authors would hardly arrive at: mistakes, comments, rare clauses and rare names.
#pragma once

#include "clones/match/alignment.h"
#include "clones/projects/overlay.h"
#include "clones/projects/shape_summary.h"

#include <map>

namespace evtclone {

/// How many projects of a corpus have each shape, comment and name.
class Census {
public:
  Census() = default;
  /// With a template. These hashed names were handed out, and so was a comment that no project has.
  explicit Census(std::span<const u64> template_names)
      : has_template_(true), template_names_(template_names.begin(), template_names.end()) {}

  void add(const ShapeSummary& summary, std::span<const SourceComponent> sources);

  /// How many projects have it, the pair included; nothing if too many do. 0 if that is not known.
  std::optional<u32> rarity_of(const Unit::Entry& clause) const { return rarity_of(clause.key); }
  std::optional<u32> rarity_of(std::string_view text) const { return rarity_of(hash_short(text)); }
  /// Whether there are others than the pair to compare with.
  bool is_telling() const { return projects_ > 2; }

private:
  std::optional<u32> rarity_of(u64 key) const;

  bool has_template_ = false;
  tsl::robin_set<u64> template_names_;
  u32 projects_ = 0;
  tsl::robin_map<u64, u32> frequencies_;
};

enum class EvidenceKind : u8 { mistake, comment, clause, name };
inline constexpr std::array all_evidence_kinds{EvidenceKind::mistake, EvidenceKind::comment, EvidenceKind::clause,
                                               EvidenceKind::name};
std::string_view to_string(EvidenceKind kind);

struct Evidence {
  struct Place {
    std::string file; ///< relative to its project
    u32 line = 0;
    std::string text;
  };
  EvidenceKind kind = EvidenceKind::clause;
  Place first;
  Place second;
  u32 frequency = 0;  ///< projects that have it; 0 if that is not known
  std::string remark; ///< of a mistake: what is wrong, in the first project's names
};

struct Mistake {
  std::optional<Code> code; ///< nothing for a slip
  std::string remark;
};

/// A project with all that an overlay and its evidence need.
struct DigestedProject {
  DigestedProject(const NormalProject& project, const LeftOut& left_out, std::string project_path);

  const NormalProject* normal;
  ProjectDigest digest;
  std::string path;
  std::multimap<UnitClause, Mistake> mistakes; ///< by the project's clause that has it
};

/// By kind, and within a kind the most telling first.
std::vector<Evidence> find_evidence(const DigestedProject& first, const DigestedProject& second, const Overlay& overlay,
                                    const Census& census);

} // namespace evtclone
