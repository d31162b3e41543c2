#include "clones/feature_index.h"

#include "base/parallel.h"
#include "clones/caps.h"

#include <algorithm>
#include <bit>
#include <numeric>

namespace evtclone {
namespace {

constexpr std::size_t max_usages_to_pair = 10;
constexpr std::size_t postings_per_shard = 4096; ///< keeps each shard's table in the cache

struct Posting {
  Feature feature;
  u32 item;
};

} // namespace

void append_shape_features(const Unit& unit, std::span<const UnitClause> clauses, std::vector<Feature>& features) {
  const std::size_t first = features.size();
  for (const UnitClause clause : clauses) features.push_back(unit.shape(clause).hash.high);
  const std::span<Feature> added = std::span(features).subspan(first);
  std::ranges::sort(added);
  u64 previous = 0;
  u64 repeat = 0;
  for (Feature& feature : added) {
    repeat = std::exchange(previous, feature) == feature ? repeat + 1 : 0;
    feature = mix(feature, repeat);
  }
}

void append_links(const Unit& unit, std::span<const UnitClause> clauses, std::vector<Link>& links) {
  // A symbol in the high bits, and a way to use it in the low ones.
  constexpr u32 usage_bits = 36;
  std::vector<u64> all;
  all.reserve(clauses.size() * 4);
  for (const UnitClause clause : clauses) {
    const Shape& shape = unit.shape(clause);
    const std::span<const UnitSymbol> slots = unit.slots_of(clause);
    for (u32 slot = 0; slot < slots.size(); ++slot) {
      const SymbolKind kind = shape.kinds[slot];
      if (shape.role == Role::axiom || (kind >= SymbolKind::variable && kind <= SymbolKind::event))
        all.push_back((u64{index_of(slots[slot])} << usage_bits) | (usage_of(shape, slot) >> (64 - usage_bits)));
    }
  }
  std::ranges::sort(all);
  std::vector<std::pair<u64, bool>> usages; // with whether it occurs twice
  for (std::size_t first = 0, last = 0; first < all.size(); first = last) {
    usages.clear();
    for (; last < all.size() && all[last] >> usage_bits == all[first] >> usage_bits; ++last) {
      if (last > first && all[last] == all[last - 1])
        usages.back().second = true;
      else
        usages.emplace_back(all[last] % (u64{1} << usage_bits), false);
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

FeatureIndex::FeatureIndex(std::span<const std::vector<Feature>> features_of_items)
    : item_count_(size32(features_of_items)) {
  std::size_t total = 0;
  for (const std::vector<Feature>& features : features_of_items) total += features.size();
  shards_.resize(1 + total / postings_per_shard);
  std::vector<u32> starts(shards_.size() + 1, 0);
  for (const std::vector<Feature>& features : features_of_items)
    for (const Feature feature : features) ++starts[shard_of(feature) + 1];
  std::inclusive_scan(starts.begin(), starts.end(), starts.begin());
  std::vector<Posting> all(total);
  std::vector<u32> filled = starts;
  for (u32 item = 0; item < item_count_; ++item)
    for (const Feature feature : features_of_items[item]) all[filled[shard_of(feature)]++] = {feature, item};

  items_.resize(total);
  run_parallel(size32(shards_), [&](u32 index, u32) {
    const std::span<const Posting> postings = std::span(all).subspan(starts[index], starts[index + 1] - starts[index]);
    tsl::robin_map<Feature, List>& lists = shards_[index];
    lists.reserve(postings.size() / 4);
    for (const Posting& posting : postings) ++lists[posting.feature].size;
    u32 next = starts[index];
    for (auto list = lists.begin(); list != lists.end(); ++list)
      list.value() = {std::exchange(next, next + list->second.size), 0};
    for (const Posting& posting : postings) {
      List& list = lists[posting.feature];
      if (list.size == 0 || items_[list.first + list.size - 1] != posting.item)
        items_[list.first + list.size++] = posting.item;
    }
  });
}

std::span<const u32> FeatureIndex::holders(Feature feature) const {
  const tsl::robin_map<Feature, List>& lists = shards_[shard_of(feature)];
  const auto found = lists.find(feature);
  return found == lists.end() ? std::span<const u32>()
                              : std::span(items_).subspan(found->second.first, found->second.size);
}

std::span<Candidate> FeatureIndex::candidates(std::span<const Feature> features, Scratch& scratch) const {
  scratch.scores.resize(item_count_, 0);
  scratch.candidates.clear();
  scratch.is_capped = false;
  // Most repeats of a feature are caught here, and the others do little harm.
  std::array<Feature, 256> recent{};
  const auto tally = [&](std::span<const u32> items) {
    const auto weight = static_cast<u32>(1 + std::bit_width(item_count_) - std::bit_width(size32(items)));
    scratch.is_capped = scratch.is_capped || items.size() > cap::holders;
    for (const u32 item : items.first(std::min(size32(items), cap::holders))) {
      if (scratch.scores[item] == 0) scratch.candidates.push_back({item});
      scratch.scores[item] += weight;
    }
  };
  for (const Feature feature : features) {
    if (std::exchange(recent[feature % recent.size()], feature) == feature) continue;
    if (const std::span<const u32> items = holders(feature); items.size() > 1 && items.size() <= cap::common)
      tally(items);
  }
  if (scratch.candidates.empty())
    for (const Feature feature : features) tally(holders(feature));
  for (Candidate& candidate : scratch.candidates) candidate.score = std::exchange(scratch.scores[candidate.item], 0);
  return scratch.candidates;
}

} // namespace evtclone
