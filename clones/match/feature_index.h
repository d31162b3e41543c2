// An inverted index from features to the items that have them. It proposes which items are worth matching.
#pragma once

#include "clones/match/features.h"

namespace evtclone {

struct Candidate {
  u32 item = 0;
  u32 score = 0; ///< rare features count for more
};

class FeatureIndex {
public:
  /// Working memory for one thread.
  struct Tally {
    std::vector<u32> scores;
    std::vector<Candidate> candidates;
    bool is_capped = false; ///< whether the last query left out some items
  };

  explicit FeatureIndex(std::span<const std::vector<Feature>> features_of_items);

  /// The items with this feature, in ascending order.
  std::span<const u32> postings(Feature feature) const;

  /// The items that share some of these distinct features, which one of them has, in no particular order. Common
  /// features count only if all are common.
  std::span<Candidate> candidates(std::span<const Feature> features, Tally& tally) const;

private:
  struct List {
    Feature feature = 0;
    u32 first = 0;
    u32 size = 0; ///< 0 where the table has no list
  };
  struct Posting;

  /// A feature's high half picks a shard, and its low half the place in that shard's table at which to look first.
  std::size_t shard_of(Feature feature) const { return ((feature >> 32U) * shards_.size()) >> 32U; }
  const List* first_place_of(Feature feature) const;
  void fill_shard(u32 shard, std::span<Posting> postings, u32 first_item);

  struct Shard {
    std::vector<List> table; ///< ends in a free place
    u64 places = 0;          ///< at which a search may start
  };

  u32 item_count_;
  std::vector<Shard> shards_;
  std::vector<u32> items_; ///< all posting lists
};

} // namespace evtclone
