// Finds the occurrences of a known fragment in many components. An inverted index picks the few worth matching.
#pragma once

#include "clones/match/feature_index.h"
#include "clones/mine/fragments.h"
#include "clones/mine/memo.h"

#include <tsl/robin_set.h>

namespace evtclone {

/// The components that are searched together.
struct SearchSpace {
  const MinedComponents& components;
  FeatureIndex index;
  Memo* memo = nullptr;
};

/// One for each thread, with counts of its own.
class LookUp {
public:
  LookUp(const SearchSpace& all, CapsReached& caps) : all_(all), caps_(caps) {}

  /// The components that have all the features of the pattern; none if only one has.
  std::vector<MinedId> components_with(const Occurrence& pattern);
  /// The counterparts of the pattern's clauses at its first occurrence in the component; empty if there is none.
  std::vector<UnitClause> first_in(MinedId mined, const Occurrence& pattern);
  /// The fragment with the occurrences that are known, at least two of them, and with those in these components.
  Fragment gather(Hash form, std::span<const Occurrence> known, std::span<const MinedId> components);

private:
  /// The items with a feature, and those with its fallback.
  using PostingLists = std::pair<std::span<const u32>, std::span<const u32>>;
  /// Disjoint occurrences, and alternatives.
  using Places = std::array<std::vector<Occurrence>, 2>;

  /// Tells of the pattern's occurrences in the component until `visit` returns false.
  void find_in(MinedId mined, const Occurrence& pattern, const std::function<bool(const Occurrence&)>& visit);
  static void keep_posted(const PostingLists& lists, std::vector<u32>& items);
  void admit(const Occurrence& occurrence, Places& places);
  Places places_of(std::span<const Occurrence> known, std::span<const MinedId> components);

  const SearchSpace& all_;
  CapsReached& caps_;
  Matcher matcher_;
  std::vector<Feature> shapes_;
  std::vector<PostingLists> lists_;

  // The last pattern.
  Occurrence pattern_;
  std::vector<UnitClause> region_;
  IdVector<UnitClause, u32> rows_; ///< the position of each of its clauses

  // The fragment whose places are sought.
  u32 fragments_ = 0;                    ///< its number, from 1
  IdVector<MinedId, u32> first_clauses_; ///< numbers the clauses of all components
  std::vector<u32> used_by_;             ///< for each, the last fragment that has a place there
  std::vector<u32> event_rows_;          ///< one for each of its events
  tsl::robin_set<u64> event_sets_;
};

} // namespace evtclone
