// An inverted index from features to the items that have them. It proposes which items are worth matching.
#pragma once

#include "clones/host.h"

namespace evtclone {

/// A hash of something that any copy of some clauses has too: a shape, or two shapes linked by a symbol.
using Feature = u64;

/// Each shape, with a different feature for its second and third use, and so on.
void append_shape_features(const Unit& unit, std::span<const UnitClause> clauses, std::vector<Feature>& features);

struct Link {
  Feature feature = 0;
  /// What an item has in its place if that symbol has too many different uses there to index every pair.
  Feature fallback = 0;
};

/// Each pair of ways in which the clauses use one variable, parameter or event, or in axioms any symbol.
void append_links(const Unit& unit, std::span<const UnitClause> clauses, std::vector<Link>& links);

struct Candidate {
  u32 item = 0;
  u32 score = 0; ///< rare features count for more
};

class FeatureIndex {
public:
  /// Working memory for one thread.
  struct Scratch {
    std::vector<u32> scores;
    std::vector<Candidate> candidates;
    bool is_capped = false; ///< whether the last query left out some holders
  };

  explicit FeatureIndex(std::span<const std::vector<Feature>> features_of_items);

  /// The items with this feature, in ascending order.
  std::span<const u32> holders(Feature feature) const;

  /// The items that share some of these features, which one of them has, in no particular order. Common features
  /// count only if all are common.
  std::span<Candidate> candidates(std::span<const Feature> features, Scratch& scratch) const;

private:
  struct List {
    u32 first = 0;
    u32 size = 0;
  };
  std::size_t shard_of(Feature feature) const { return ((feature >> 32U) * shards_.size()) >> 32U; }

  u32 item_count_;
  std::vector<tsl::robin_map<Feature, List>> shards_;
  std::vector<u32> items_; ///< all lists of holders
};

} // namespace evtclone
