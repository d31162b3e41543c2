// Disjoint sets of the numbers below a count. The least number of a set leads it, whatever the order of the joins.
#pragma once

#include "base/handle.h"

#include <algorithm>
#include <numeric>

namespace evtclone {

class UnionFind {
public:
  explicit UnionFind(std::size_t count) : leaders_(count) { std::iota(leaders_.begin(), leaders_.end(), 0U); }

  u32 size() const { return size32(leaders_); }

  u32 leader(u32 item) {
    while (leaders_[item] != item) item = leaders_[item] = leaders_[leaders_[item]];
    return item;
  }

  void join(u32 left, u32 right) {
    const auto [low, high] = std::minmax({leader(left), leader(right)});
    leaders_[high] = low;
  }

private:
  std::vector<u32> leaders_;
};

} // namespace evtclone
