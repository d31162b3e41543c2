#include "clones/match/feature_index.h"

#include "base/hashed.h"
#include "base/parallel.h"
#include "clones/caps.h"

#include <numeric>

namespace evtclone {
namespace {

constexpr std::size_t postings_per_shard = 4096; ///< keeps a shard in the cache while it is sorted

u64 place_among(u64 places, Feature feature) { return (u64{static_cast<u32>(feature)} * places) >> 32U; }

} // namespace

struct FeatureIndex::Posting {
  Feature feature;
  u32 item;
};

FeatureIndex::FeatureIndex(std::span<const std::vector<Feature>> features_of_items)
    : item_count_(size32(features_of_items)) {
  std::size_t total = 0;
  for (const std::vector<Feature>& features : features_of_items) total += features.size();
  shards_.resize(1 + total / postings_per_shard);
  std::vector<u32> starts(shards_.size() + 1, 0);
  for (const std::vector<Feature>& features : features_of_items)
    for (const Feature feature : features) ++starts[shard_of(feature) + 1];
  std::inclusive_scan(starts.begin(), starts.end(), starts.begin());

  Scratch<Posting> all(total);
  std::vector<u32> filled = starts;
  for (u32 item = 0; item < item_count_; ++item)
    for (const Feature feature : features_of_items[item]) all[filled[shard_of(feature)]++] = {feature, item};
  items_.resize(total);
  run_parallel(size32(shards_), [&](u32 shard, u32) {
    fill_shard(shard, all.first(starts[shard + 1]).subspan(starts[shard]), starts[shard]);
  });
}

/// In this order the lists fill the table from left to right, each at or after its first place.
void FeatureIndex::fill_shard(u32 shard, std::span<Posting> postings, u32 first_item) {
  sort_by_hash(postings, [](const Posting& posting) { return std::rotl(posting.feature, 32); });
  Scratch<List> lists(postings.size() + 1);
  std::size_t count = 0;
  u32 next = first_item;
  for (std::size_t i = 0; i < postings.size(); ++i) {
    const bool is_first = i == 0 || postings[i].feature != postings[i - 1].feature;
    lists[count] = {postings[i].feature, next};
    count += is_first ? 1 : 0;
    if (is_first || postings[i].item != postings[i - 1].item) items_[next++] = postings[i].item;
  }
  lists[count].first = next;

  auto& [table, places] = shards_[shard];
  places = 2 * count;
  table.resize(places + 8);
  for (u64 i = 0, at = 0; i < count; ++i, ++at) {
    at = std::max(at, place_among(places, lists[i].feature));
    if (at + 2 > table.size()) table.resize(at + 2);
    table[at] = {lists[i].feature, lists[i].first, lists[i + 1].first - lists[i].first};
  }
}

inline const FeatureIndex::List* FeatureIndex::first_place_of(Feature feature) const {
  const Shard& shard = shards_[shard_of(feature)];
  return &shard.table[place_among(shard.places, feature)];
}

std::span<const u32> FeatureIndex::postings(Feature feature) const {
  const List* list = first_place_of(feature);
  while (list->feature != feature && list->size != 0) ++list;
  return std::span(items_).subspan(list->first, list->size);
}

std::span<Candidate> FeatureIndex::candidates(std::span<const Feature> features, Tally& tally) const {
  // The index is far larger than the cache, so each stage asks for what the next will read.
  for (const Feature feature : features) __builtin_prefetch(first_place_of(feature));
  Scratch<std::span<const u32>> lists(features.size());
  std::size_t rare = 0;
  for (const Feature feature : features) {
    const std::span<const u32> items = lists[rare] = postings(feature);
    __builtin_prefetch(items.data());
    rare += items.size() > 1 && items.size() <= cap::common ? 1U : 0U;
  }

  tally.scores.resize(item_count_, 0);
  tally.candidates.resize(item_count_ + 1);
  tally.is_capped = false;
  std::size_t count = 0;
  const auto add = [&](std::span<const u32> items) {
    const auto weight = static_cast<u32>(1 + std::bit_width(item_count_) - std::bit_width(size32(items)));
    tally.is_capped = tally.is_capped || items.size() > cap::postings;
    for (const u32 item : items.first(std::min(size32(items), cap::postings))) {
      tally.candidates[count].item = item;
      count += tally.scores[item] == 0 ? 1U : 0U;
      tally.scores[item] += weight;
    }
  };
  for (const std::span<const u32> items : lists.first(rare)) add(items);
  if (rare == 0)
    for (const Feature feature : features) add(postings(feature));
  const std::span<Candidate> found = std::span(tally.candidates).first(count);
  for (Candidate& candidate : found) candidate.score = std::exchange(tally.scores[candidate.item], 0);
  return found;
}

} // namespace evtclone
