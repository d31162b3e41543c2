#include "clones/classes.h"

namespace evtclone {

std::string_view to_string(UnitKind unit) {
  constexpr std::array<std::string_view, 5> names{"event", "machine", "context", "project", "fragment"};
  return names.at(static_cast<u8>(unit));
}

std::string_view to_string(CloneType type) {
  constexpr std::array<std::string_view, 3> names{"exact", "renamed", "near"};
  return names.at(static_cast<u8>(type));
}

std::string_view to_string(Relation relation) {
  constexpr std::array<std::string_view, 6> names{"within-component", "refinement-chain", "within-project",
                                                  "across-projects",  "copied-project",   "generated"};
  return names.at(static_cast<u8>(relation));
}

std::string_view to_string(Cause cause) {
  constexpr std::array<std::string_view, 5> names{"restated", "twin", "family", "variant", "idiom"};
  return names.at(static_cast<u8>(cause));
}

std::string_view to_string(Fold fold) {
  constexpr std::array<std::string_view, 7> names{"shown",      "explained",    "generated", "typing",
                                                  "incidental", "exact-subset", "idiom"};
  return names.at(static_cast<u8>(fold));
}

Hash class_id(UnitKind unit, Hash form, u64 distinction) {
  return hash_words(std::array<u64, 4>{form.high, form.low, static_cast<u8>(unit), distinction});
}

UnitKind unit_of(ComponentKind kind) { return kind == ComponentKind::machine ? UnitKind::machine : UnitKind::context; }

u64 CauseCounts::duplicated() const {
  u64 total = 0;
  for (const Cause cause : all_causes) total += cause == Cause::idiom ? 0 : (*this)[cause];
  return total;
}

CauseCounts& CauseCounts::operator+=(const CauseCounts& other) {
  for (const Cause cause : all_causes) (*this)[cause] += other[cause];
  return *this;
}

std::vector<UnitClause> clauses_of(const Corpus& corpus, const Member& member) {
  if (!member.clauses.empty()) return member.clauses;
  return to_vector(component_at(corpus, member.site).structure.clauses_of(member.site.section));
}

} // namespace evtclone
