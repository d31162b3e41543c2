// A unit with the indexes that the matcher needs.
#pragma once

#include "normalise/unit.h"

#include <bitset>

namespace evtclone {

class Host {
public:
  /// A clause under its shape's key. Lists of these are sorted.
  struct Use {
    u32 key = 0;
    UnitClause clause = none<UnitClause>;
    auto operator<=>(const Use&) const = default;
  };

  /// What a symbol's surroundings look like. The matcher pairs symbols that look alike first.
  struct Looks {
    u64 roles = 0;  ///< one bit for each way in which it is used
    u64 colour = 0; ///< equal if its neighbours are used alike too
    u64 name = 0;   ///< a hash of its name, or 0 where names must not matter
  };

  Host() = default;
  explicit Host(const Unit& unit, std::span<const u64> names = {});

  const Unit& unit() const { return *unit_; }
  u32 size() const { return size32(unit_->clauses); }
  IdRange<UnitClause> all() const { return unit_->clauses.ids(); }
  const Looks& looks(UnitSymbol symbol) const { return looks_[symbol]; }
  /// False if the other has a shape that this lacks, as far as a few bits tell.
  bool may_hold(const Host& other) const { return other.size() <= size() && (other.shapes_ & ~shapes_).none(); }
  std::span<const Use> by_shape() const { return by_shape_; }
  std::span<const Use> uses(UnitSymbol symbol) const {
    return std::span(uses_).subspan(use_starts_[index_of(symbol)],
                                    use_starts_[index_of(symbol) + 1] - use_starts_[index_of(symbol)]);
  }

private:
  const Unit* unit_ = nullptr;
  std::bitset<256> shapes_;
  std::vector<Use> by_shape_;
  std::vector<Use> uses_;
  std::vector<u32> use_starts_;
  IdVector<UnitSymbol, Looks> looks_;
};

/// A way to use a symbol: in this slot of this shape.
inline u64 usage_of(const Shape& shape, u32 slot) { return mix(shape.hash.low, shape.orbits[slot]); }

/// Splits clauses into the groups that shared symbols or events connect. Returns positions in `clauses`.
std::vector<std::vector<u32>> connected_parts(const Unit& unit, std::span<const UnitClause> clauses);

} // namespace evtclone
