#include "clones/host.h"

#include "base/union_find.h"

#include <algorithm>
#include <numeric>

namespace evtclone {

Host::Host(const Unit& unit, std::span<const u64> names)
    : unit_(&unit), use_starts_(unit.kinds.size() + 2, 0), looks_(unit.kinds.size()) {
  by_shape_.reserve(unit.clauses.size());
  IdVector<UnitSymbol, u64> usages(unit.kinds.size(), 0);
  for (const UnitClause clause : unit.clauses.ids()) {
    by_shape_.push_back({unit.clauses[clause].key, clause});
    shapes_.set(unit.clauses[clause].key % shapes_.size());
    u32 slot = 0;
    for (const UnitSymbol symbol : unit.slots_of(clause)) {
      const u64 usage = usage_of(unit.shape(clause), slot++);
      looks_[symbol].roles |= u64{1} << (usage >> 58U);
      usages[symbol] += usage;
      ++use_starts_[index_of(symbol) + 2];
    }
  }
  std::ranges::sort(by_shape_, {}, [](Use use) { return (u64{use.key} << 32U) | index_of(use.clause); });
  std::inclusive_scan(use_starts_.begin(), use_starts_.end(), use_starts_.begin());
  uses_.resize(use_starts_.back());
  for (const Use use : by_shape_) {
    u64 neighbours = use.key;
    for (const UnitSymbol symbol : unit.slots_of(use.clause)) neighbours += usages[symbol];
    for (const UnitSymbol symbol : unit.slots_of(use.clause)) {
      uses_[use_starts_[index_of(symbol) + 1]++] = use;
      looks_[symbol].colour += mix(neighbours, usages[symbol]);
    }
  }
  for (std::size_t i = 0; i < names.size(); ++i) looks_[id_at<UnitSymbol>(i)].name = names[i];
}

std::vector<std::vector<u32>> connected_parts(const Unit& unit, std::span<const UnitClause> clauses) {
  std::vector<std::pair<UnitSymbol, u32>> uses;
  for (u32 i = 0; i < clauses.size(); ++i)
    for (const UnitSymbol symbol : unit.slots_of(clauses[i])) uses.emplace_back(symbol, i);
  std::ranges::sort(uses);
  UnionFind connected(clauses.size());
  for (std::size_t i = 1; i < uses.size(); ++i)
    if (uses[i].first == uses[i - 1].first) connected.join(uses[i].second, uses[i - 1].second);
  std::vector<std::vector<u32>> parts;
  std::vector<u32> part_of(clauses.size());
  for (u32 i = 0; i < clauses.size(); ++i) {
    part_of[i] = connected.leader(i) == i ? size32(parts) : part_of[connected.leader(i)];
    (part_of[i] == parts.size() ? parts.emplace_back() : parts[part_of[i]]).push_back(i);
  }
  return parts;
}

} // namespace evtclone
