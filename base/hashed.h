// A bucket sort and a set for values that are hashes. Their bits are spread evenly, so a value says where it belongs,
// which spares most comparisons and the mispredicted branches that come with them.
#pragma once

#include "base/scratch.h"
#include "base/sorted.h"

#include <bit>
#include <utility>

namespace evtclone {

/// A stable sort by a 64-bit key. It is quick if the keys' high bits are spread evenly or the keys are in order.
template <class T, class KeyOf> void sort_by_hash(std::span<T> items, KeyOf key_of) {
  constexpr std::size_t few = 6;
  constexpr u32 crowded = 48;
  if (items.size() <= few) return sort_by_insertion(items, key_of);

  const auto shift = static_cast<u32>(63 - std::bit_width(items.size() - 1));
  Scratch<u32> ends(std::size_t{1} << (64 - shift), 0);
  Scratch<T> unsorted(items.size());
  for (std::size_t i = 0; i < items.size(); ++i) ++ends[key_of(unsorted[i] = items[i]) >> shift];
  u32 fullest = 0;
  for (u32 start = 0; u32 & end : ends) fullest = std::max(fullest, end), start += std::exchange(end, start);
  for (const T& item : unsorted) items[ends[key_of(item) >> shift]++] = item;
  for (std::size_t bucket = 0, start = 0; fullest > crowded && bucket < ends.size(); start = ends[bucket++])
    if (const std::span<T> run = items.subspan(start, ends[bucket] - start);
        run.size() > crowded && !std::ranges::is_sorted(run, {}, key_of))
      std::ranges::stable_sort(run, {}, key_of);
  sort_by_insertion(items, key_of);
}

/// A set for at most so many hashes. It does not look at their lowest bit.
class HashSet {
public:
  explicit HashSet(std::size_t most) : table_(std::bit_ceil(most * 3 + 1), 0) {}

  /// True if it is new.
  bool insert(u64 hash) { return std::exchange(table_[place_of(hash)], hash | 1U) == 0; }
  bool contains(u64 hash) const { return table_[place_of(hash)] != 0; }

private:
  std::size_t place_of(u64 hash) const {
    const std::size_t mask = table_.size() - 1;
    std::size_t at = (hash >> 20U) & mask;
    // One branch, which is nearly always right: the minimum is 0 if the place is free or has this hash.
    while (std::min(table_[at], table_[at] ^ (hash | 1U)) != 0) at = (at + 1) & mask;
    return at;
  }

  Scratch<u64> table_;
};

} // namespace evtclone
