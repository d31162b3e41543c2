// A unit with the matcher's indexes: its clauses by shape, and for each symbol the clauses that use it.
#pragma once

#include "base/hashed.h"
#include "base/sorted.h"
#include "base/words.h"
#include "normalise/unit.h"

#include <algorithm>

namespace evtclone {

class IndexedUnit {
public:
  /// A clause under its shape's key. Lists of these are sorted.
  struct Use {
    u32 key = 0;
    UnitClause clause = none<UnitClause>;
    u64 packed() const { return (u64{key} << 32U) | index_of(clause); }
    bool operator==(const Use&) const = default;
    std::strong_ordering operator<=>(const Use& other) const { return packed() <=> other.packed(); }
  };

  /// What a symbol's surroundings look like. The matcher pairs symbols that look alike first.
  struct Looks {
    u64 roles = 0;       ///< one bit for each way in which it is used
    u64 colour = 0;      ///< equal if its neighbours are used alike too
    u64 name = 0;        ///< a hash of its name, or 0 where names must not matter
    u64 words = 0;       ///< a bit for each word of its name
    u32 substantial = 0; ///< its uses that say more than a type or an initial value
  };

  IndexedUnit() = default;
  explicit IndexedUnit(const Unit& unit, std::span<const HashedName> names = {})
      : IndexedUnit(unit, names, to_vector(unit.clauses.ids())) {}
  /// Only these clauses are indexed, so the regions of a query must lie within them.
  IndexedUnit(const Unit& unit, std::span<const HashedName> names, std::span<const UnitClause> clauses);
  /// The same for clauses that are `sorted_by_shape`.
  IndexedUnit(const Unit& unit, std::span<const HashedName> names, std::vector<Use> clauses);

  const Unit& unit() const { return *unit_; }
  u32 size() const { return size32(unit_->clauses); }
  IdRange<UnitClause> all() const { return unit_->clauses.ids(); }
  const Looks& looks(UnitSymbol symbol) const { return looks_[symbol]; }
  std::span<const Use> by_shape() const { return by_shape_; }
  std::span<const Use> uses(UnitSymbol symbol) const {
    return std::span(uses_).subspan(use_starts_[index_of(symbol)],
                                    use_starts_[index_of(symbol) + 1] - use_starts_[index_of(symbol)]);
  }

private:
  const Unit* unit_ = nullptr;
  std::vector<Use> by_shape_;
  std::vector<Use> uses_;
  std::vector<u32> use_starts_;
  IdVector<UnitSymbol, Looks> looks_;
};

/// A way to use a symbol: in this slot of this shape.
inline u64 usage_of(const Shape& shape, u32 slot) { return mix(shape.hash.low, shape.orbits[slot]); }

/// Its bit among a symbol's `roles`.
inline u64 role_bit(u64 usage) { return u64{1} << (usage >> 58U); }

void sort_uses(std::span<IndexedUnit::Use> uses);

template <class Clauses> std::vector<IndexedUnit::Use> sorted_by_shape(const Unit& unit, const Clauses& clauses) {
  std::vector<IndexedUnit::Use> uses(clauses.size());
  for (auto use = uses.begin(); const UnitClause clause : clauses) *use++ = {unit.clauses[clause].key, clause};
  sort_uses(uses);
  return uses;
}

/// The uses with this key.
inline std::span<const IndexedUnit::Use> with_key(std::span<const IndexedUnit::Use> uses, u32 key) {
  const std::size_t below = count_below(uses, key, &IndexedUnit::Use::key);
  return uses.subspan(below, count_below(uses, u64{key} + 1, &IndexedUnit::Use::key) - below);
}

/// The size of the intersection of two lists that are sorted by key. Bare keys take `std::identity`.
template <class KeyOf = u32 IndexedUnit::Use::*>
u32 count_common_keys(const auto& left, const auto& right, KeyOf key_of = &IndexedUnit::Use::key) {
  u32 common = 0;
  for (std::size_t i = 0, k = 0; i < left.size() && k < right.size();) {
    const auto ours = std::invoke(key_of, left[i]);
    const auto theirs = std::invoke(key_of, right[k]);
    common += ours == theirs ? 1 : 0;
    i += ours <= theirs ? 1 : 0;
    k += theirs <= ours ? 1 : 0;
  }
  return common;
}

} // namespace evtclone
