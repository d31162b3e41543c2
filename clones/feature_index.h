// An inverted index from features to the items that have them. It proposes which items are worth matching.
#pragma once

#include "clones/host.h"

namespace evtclone {

/// A hash of something that any copy of some clauses has too: a shape, or two shapes linked by a symbol.
using Feature = u64;

/// Each shape, with a different feature for its second and third use, and so on. The clauses are sorted by shape.
void append_shape_features(const Unit& unit, std::span<const UnitClause> clauses, std::vector<Feature>& features);

struct Link {
  Feature feature = 0;
  /// What a section has in its place if that symbol has too many different uses there to index every pair.
  Feature fallback = 0;
};

/// Each pair of ways in which the clauses use one symbol, an event included.
void append_links(const Unit& unit, std::span<const UnitClause> clauses, std::vector<Link>& links);

struct Candidate {
  u32 item = 0;
  u32 score = 0;  ///< rare features count for more
  u64 shared = 0; ///< a bit for each feature of the asking item that it has; equal for interchangeable candidates
};

class FeatureIndex {
public:
  /// Working memory for one thread.
  struct Scratch {
    std::vector<u32> position_of;
    std::vector<Candidate> candidates;
    bool sampled = false; ///< whether the last query had to skip postings
  };

  explicit FeatureIndex(std::vector<std::vector<Feature>> features_of_items);

  /// The items with this feature, in ascending order.
  std::span<const u32> postings(Feature feature) const;

  /// Other items that share features with this one, in no particular order. It reads the rarest features first, and
  /// about `budget` postings in all; of a long list it reads the head and the item's neighbourhood.
  std::span<Candidate> candidates(u32 item, u32 budget, Scratch& scratch) const;

  /// Which bits of `Candidate::shared` stand for features that few items have, for three degrees of "few".
  std::array<u64, 3> rare_features(u32 item) const;

private:
  struct List {
    u32 first = 0;
    u32 size = 0;
  };
  struct Shard {
    std::vector<Feature> features; ///< sorted
    std::vector<List> lists;
  };
  std::size_t shard_of(Feature feature) const { return ((feature >> 32U) * shards_.size()) >> 32U; }

  std::vector<Shard> shards_;
  std::vector<u32> items_;                  ///< all posting lists
  std::vector<std::vector<List>> lists_of_; ///< for each item, the lists that hold another item too, shortest first
};

} // namespace evtclone
