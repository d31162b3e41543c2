// The step that every alignment of two projects starts with: items with equal keys become partners, first come, first
// served. With the seekers `a a b` and the offers `b a`, the first `a` and the `b` find one.
#pragma once

#include "base/handle.h"

#include <algorithm>

namespace evtclone {

/// Calls `take(seeker, offer)` with the free offers that have the seeker's key, in their order, until it returns true.
template <class Seekers, class Offers, class SeekerKey, class OfferKey, class Take>
void pair_off(const Seekers& seekers, const Offers& offers, SeekerKey seeker_key, OfferKey offer_key, Take take) {
  std::vector<std::pair<u64, u32>> waiting;
  waiting.reserve(offers.size());
  for (u32 i = 0; i < offers.size(); ++i) waiting.emplace_back(offer_key(offers[i]), i);
  std::ranges::sort(waiting);
  std::vector<u32> taken(waiting.size(), 0); // at the first offer of a key, how many of that key lead as taken
  for (const auto& seeker : seekers) {
    const auto equal = std::ranges::equal_range(waiting, seeker_key(seeker), {}, &std::pair<u64, u32>::first);
    if (equal.empty()) continue;
    u32& count = taken[static_cast<std::size_t>(equal.begin() - waiting.begin())];
    const auto found = std::find_if(equal.begin() + count, equal.end(),
                                    [&](const auto& entry) { return take(seeker, offers[entry.second]); });
    if (found != equal.end()) std::rotate(equal.begin() + count++, found, found + 1);
  }
}

} // namespace evtclone
