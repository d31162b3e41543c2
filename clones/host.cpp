#include "clones/host.h"

#include <algorithm>
#include <numeric>

namespace evtclone {

Host::Host(const Unit& unit, std::span<const HashedName> names, std::span<const UnitClause> clauses)
    : unit_(&unit), use_starts_(unit.kinds.size() + 2, 0), looks_(unit.kinds.size()) {
  by_shape_.reserve(clauses.size());
  IdVector<UnitSymbol, u64> usages(unit.kinds.size(), 0);
  for (const UnitClause clause : clauses) {
    by_shape_.push_back({unit.clauses[clause].key, clause});
    u32 slot = 0;
    for (const UnitSymbol symbol : unit.slots_of(clause)) {
      const u64 usage = usage_of(unit.shape(clause), slot++);
      looks_[symbol].roles |= u64{1} << (usage >> 58U);
      usages[symbol] += usage;
      ++use_starts_[index_of(symbol) + 2];
    }
  }
  std::ranges::sort(by_shape_);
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
  for (std::size_t i = 0; i < names.size(); ++i) {
    Looks& looks = looks_[id_at<UnitSymbol>(i)];
    looks.name = names[i].whole;
    looks.words = names[i].words.bits();
  }
}

} // namespace evtclone
