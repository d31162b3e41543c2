#include "clones/kinship.h"

#include <algorithm>

namespace evtclone {
namespace {

/// In edges of term graphs: `x = 0` has 3, and `x ≔ x + 1` has 6.
constexpr u32 small_size = 12;
constexpr u32 large_size = 32;

bool are_alike(const HashedName& left, const HashedName& right, Likeness likeness) {
  return left.words == right.words ||
         (likeness == Likeness::shared_words && left.words.significant().meets(right.words));
}

bool has_like_names(const Named& left, UnitClause clause, const Named& right, UnitClause other, Likeness likeness) {
  const UnitSymbol event = left.unit.event_of(clause);
  const bool constants_may_vary =
      event != none<UnitSymbol> &&
      are_alike(left.names[index_of(event)], right.names[index_of(right.unit.event_of(other))], likeness);
  return std::ranges::all_of(left.unit.slots_of(clause), [&](UnitSymbol symbol) {
    const SymbolKind kind = left.unit.kinds[symbol];
    if (kind != SymbolKind::variable && (kind != SymbolKind::constant || constants_may_vary)) return true;
    return std::ranges::any_of(right.unit.slots_of(other), [&](UnitSymbol image) {
      return right.unit.kinds[image] == kind &&
             are_alike(left.names[index_of(symbol)], right.names[index_of(image)], likeness);
    });
  });
}

} // namespace

Bulk bulk_of(const Unit& unit, std::span<const UnitClause> clauses) {
  std::vector<const Shape*> seen;
  u32 size = 0;
  for (const UnitClause clause : clauses) {
    const Shape* shape = &unit.shape(clause);
    if (shape->weight != Weight::substantial) continue;
    size += std::ranges::find(seen, shape) == seen.end() ? seen.emplace_back(shape)->size : 1;
    if (size >= large_size) return Bulk::large;
  }
  return size < small_size ? Bulk::tiny : Bulk::small;
}

bool are_akin(const Named& left, const Named& right, Likeness likeness) {
  u32 substantial = 0;
  u32 alike = 0;
  for (std::size_t i = 0; i < left.clauses.size(); ++i) {
    const UnitClause clause = left.clauses[i];
    if (left.unit.shape(clause).weight != Weight::substantial) continue;
    ++substantial;
    // In whole events, clauses of one shape may have traded places.
    const auto is_counterpart = [&](UnitClause other) {
      return &right.unit.shape(other) == &left.unit.shape(clause) &&
             has_like_names(left, clause, right, other, likeness);
    };
    alike += std::ranges::any_of(left.is_whole ? right.clauses : right.clauses.subspan(i, 1), is_counterpart) ? 1U : 0U;
  }
  return left.is_core ? alike == substantial : 2 * alike > substantial;
}

} // namespace evtclone
