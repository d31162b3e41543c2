#include "clones/match/indexed_unit.h"

#include <numeric>

namespace evtclone {

void sort_uses(std::span<IndexedUnit::Use> uses) {
  sort_by_hash(uses, [](IndexedUnit::Use use) { return use.packed(); });
}

IndexedUnit::IndexedUnit(const Unit& unit, std::span<const HashedName> names, std::span<const UnitClause> clauses)
    : IndexedUnit(unit, names, sorted_by_shape(unit, clauses)) {}

IndexedUnit::IndexedUnit(const Unit& unit, std::span<const HashedName> names, std::vector<Use> clauses)
    : unit_(&unit), by_shape_(std::move(clauses)), use_starts_(unit.kinds.size() + 2, 0), looks_(unit.kinds.size()) {
  Scratch<u64> usages(unit.kinds.size(), 0);
  for (const Use use : by_shape_) {
    u32 slot = 0;
    for (const UnitSymbol symbol : unit.slots_of(use.clause)) {
      const u64 usage = usage_of(unit.shape(use.clause), slot++);
      looks_[symbol].roles |= role_bit(usage);
      looks_[symbol].substantial += unit.shape(use.clause).weight == Weight::substantial ? 1U : 0U;
      usages[index_of(symbol)] += usage;
      ++use_starts_[index_of(symbol) + 2];
    }
  }
  std::inclusive_scan(use_starts_.begin(), use_starts_.end(), use_starts_.begin());
  uses_.resize(use_starts_.back());
  for (const Use use : by_shape_) {
    u64 neighbours = use.key;
    for (const UnitSymbol symbol : unit.slots_of(use.clause)) neighbours += usages[index_of(symbol)];
    for (const UnitSymbol symbol : unit.slots_of(use.clause)) {
      uses_[use_starts_[index_of(symbol) + 1]++] = use;
      looks_[symbol].colour += mix(neighbours, usages[index_of(symbol)]);
    }
  }
  for (std::size_t i = 0; i < names.size(); ++i) {
    Looks& looks = looks_[id_at<UnitSymbol>(i)];
    looks.name = names[i].whole;
    looks.words = names[i].words.bits();
  }
}

} // namespace evtclone
