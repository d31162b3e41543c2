// Numbers the symbols of some clauses in order of first use, in time that does not depend on the size of their unit.
#pragma once

#include "base/scratch.h"
#include "normalise/unit.h"

#include <bit>

namespace evtclone {

class SymbolNumbering {
public:
  /// There is room for so many symbols.
  explicit SymbolNumbering(std::size_t most) : buckets_(std::bit_ceil(most * 2 + 1), 0), symbols_(most) {}

  u32 number(UnitSymbol symbol) {
    const std::size_t mask = buckets_.size() - 1;
    std::size_t bucket = index_of(symbol) & mask;
    while (buckets_[bucket] != 0 && symbols_[buckets_[bucket] - 1] != symbol) bucket = (bucket + 1) & mask;
    if (buckets_[bucket] == 0) {
      symbols_[count_++] = symbol;
      buckets_[bucket] = count_;
    }
    return buckets_[bucket] - 1;
  }

  std::span<const UnitSymbol> symbols() { return symbols_.first(count_); }

private:
  Scratch<u32> buckets_;
  Scratch<UnitSymbol> symbols_;
  u32 count_ = 0;
};

} // namespace evtclone
