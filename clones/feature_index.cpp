#include "clones/feature_index.h"

#include "base/parallel.h"

#include <algorithm>
#include <bit>
#include <numeric>

namespace evtclone {
namespace {

constexpr std::size_t max_usages_to_pair = 16;
constexpr std::size_t items_per_shard = 64; ///< keeps each shard's table in the cache
constexpr u32 head_length = 8;
constexpr u32 min_window = 24;

struct Posting {
  Feature feature;
  u32 item;
  u32 position; ///< among the item's features
};

} // namespace

void append_shape_features(const Unit& unit, std::span<const UnitClause> clauses, std::vector<Feature>& features) {
  for (std::size_t i = 0, repeat = 0; i < clauses.size(); ++i) {
    repeat = i > 0 && &unit.shape(clauses[i]) == &unit.shape(clauses[i - 1]) ? repeat + 1 : 0;
    features.push_back(mix(unit.shape(clauses[i]).hash.high, repeat));
  }
}

void append_links(const Unit& unit, std::span<const UnitClause> clauses, std::vector<Link>& links) {
  struct Usage {
    UnitSymbol symbol;
    u64 usage;
    UnitClause clause;
    auto operator<=>(const Usage&) const = default;
  };
  std::vector<Usage> all;
  all.reserve(clauses.size() * 4);
  for (const UnitClause clause : clauses) {
    u32 slot = 0;
    for (const UnitSymbol symbol : unit.slots_of(clause))
      all.push_back({symbol, usage_of(unit.shape(clause), slot++), clause});
  }
  std::ranges::sort(all);
  std::vector<std::pair<u64, bool>> usages; // with whether it occurs twice
  for (std::size_t first = 0, last = 0; first < all.size(); first = last) {
    usages.clear();
    for (; last < all.size() && all[last].symbol == all[first].symbol; ++last) {
      if (!usages.empty() && usages.back().first == all[last].usage)
        usages.back().second = true;
      else
        usages.emplace_back(all[last].usage, false);
    }
    for (std::size_t i = 0; i < usages.size(); ++i) {
      const Feature fallback = mix(usages[i].first, 0);
      const bool is_wide = usages.size() > max_usages_to_pair;
      if (is_wide) links.push_back({fallback, fallback});
      for (std::size_t k = usages[i].second ? i : i + 1; k < (is_wide ? std::min(i + 2, usages.size()) : usages.size());
           ++k)
        links.push_back({mix(usages[i].first, usages[k].first), fallback});
    }
  }
}

FeatureIndex::FeatureIndex(std::vector<std::vector<Feature>> features_of_items)
    : shards_(1 + features_of_items.size() / items_per_shard), lists_of_(features_of_items.size()) {
  run_parallel(size32(features_of_items), [&](u32 item, u32) {
    std::vector<Feature>& features = features_of_items[item];
    std::ranges::sort(features);
    features.erase(std::unique(features.begin(), features.end()), features.end());
    lists_of_[item].resize(features.size());
  });
  std::vector<u32> starts(shards_.size() + 1, 0);
  for (const std::vector<Feature>& features : features_of_items)
    for (const Feature feature : features) ++starts[shard_of(feature) + 1];
  std::inclusive_scan(starts.begin(), starts.end(), starts.begin());
  std::vector<Posting> all(starts.back());
  std::vector<u32> filled = starts;
  for (u32 item = 0; item < features_of_items.size(); ++item) {
    const std::vector<Feature> features = std::move(features_of_items[item]);
    for (u32 i = 0; i < features.size(); ++i) all[filled[shard_of(features[i])]++] = {features[i], item, i};
  }

  items_.resize(all.size());
  run_parallel(size32(shards_), [&](u32 index, u32) {
    const std::span<const Posting> postings = std::span(all).subspan(starts[index], starts[index + 1] - starts[index]);
    tsl::robin_map<Feature, List> lists(postings.size() / 2);
    for (const Posting& posting : postings) ++lists[posting.feature].size;
    Shard& shard = shards_[index];
    for (const auto& entry : lists) shard.features.push_back(entry.first);
    std::ranges::sort(shard.features);
    u32 next = starts[index];
    for (const Feature feature : shard.features) {
      List& list = lists[feature];
      list.first = std::exchange(next, next + list.size);
      shard.lists.push_back(list);
    }
    for (const Posting& posting : postings) lists_of_[posting.item][posting.position] = lists[posting.feature];
    for (const Posting& posting : postings) items_[lists[posting.feature].first++] = posting.item;
  });
  run_parallel(size32(lists_of_), [&](u32 item, u32) {
    std::erase_if(lists_of_[item], [](List list) { return list.size < 2; });
    std::ranges::sort(lists_of_[item], {}, [](List list) { return (u64{list.size} << 32U) | list.first; });
  });
}

std::span<const u32> FeatureIndex::postings(Feature feature) const {
  const Shard& shard = shards_[shard_of(feature)];
  const auto found = std::ranges::lower_bound(shard.features, feature);
  if (found == shard.features.end() || *found != feature) return {};
  const List list = shard.lists[static_cast<std::size_t>(found - shard.features.begin())];
  return std::span(items_).subspan(list.first, list.size);
}

std::array<u64, 3> FeatureIndex::rare_features(u32 item) const {
  constexpr std::array<u32, 3> few{8, 32, 128};
  std::array<u64, 3> masks{};
  for (u32 i = 0; i < std::min(64U, size32(lists_of_[item])); ++i)
    for (std::size_t degree = 0; degree < few.size(); ++degree)
      if (lists_of_[item][i].size <= few[degree]) masks[degree] |= u64{1} << i;
  return masks;
}

std::span<Candidate> FeatureIndex::candidates(u32 item, u32 budget, Scratch& scratch) const {
  std::vector<Candidate>& found = scratch.candidates;
  scratch.position_of.resize(lists_of_.size(), 0);
  scratch.sampled = false;
  // The item itself takes position 0, which also stands for "not seen".
  found.assign(1, {item});
  const std::vector<List>& lists = lists_of_[item];
  for (u32 i = 0; i < lists.size(); ++i) {
    const std::span<const u32> items = std::span(items_).subspan(lists[i].first, lists[i].size);
    const auto weight = static_cast<u32>(24 - std::min<int>(20, static_cast<int>(std::bit_width(lists[i].size))));
    const auto visit = [&](std::span<const u32> run) {
      for (const u32 other : run) {
        u32& position = scratch.position_of[other];
        if (position == 0 && other != item) {
          position = size32(found);
          found.push_back({other});
        }
        found[position].score += weight;
        found[position].shared |= u64{1} << (i % 64);
      }
      budget -= std::min(budget, size32(run));
    };
    const u32 window = std::max(min_window, budget / 3);
    if (items.size() <= window + head_length) {
      visit(items);
      continue;
    }
    scratch.sampled = true;
    const auto here = static_cast<u32>(std::ranges::lower_bound(items, item) - items.begin());
    visit(items.first(head_length));
    visit(items.subspan(std::clamp(here - std::min(here, window / 2), head_length, size32(items) - window), window));
  }
  for (const Candidate& candidate : found) scratch.position_of[candidate.item] = 0;
  return std::span(found).subspan(1);
}

} // namespace evtclone
