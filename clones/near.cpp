// Each unit is matched with the few units that share most of its shapes. The pairs that are near enough form a graph,
// which stars then cover: the unit with most neighbours is the centre of a class with all of them, and a further centre
// is taken wherever two neighbours do not yet share a class. So every pair found is in some class, and no class is a
// chain of ever more distant relatives.
#include "clones/near.h"

#include "base/parallel.h"
#include "clones/matcher.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

namespace evtclone {
namespace {

constexpr u32 postings_budget = 600;
constexpr u32 max_candidates = 32; ///< whose shapes are counted
constexpr u32 max_failures = 6;

struct NearPair {
  u32 other = 0;
  std::vector<UnitClause> ours;
  std::vector<UnitClause> theirs;
};

struct Worker {
  Matcher matcher;
  FeatureIndex::Scratch scratch;
  std::vector<Candidate> ranked;
};

class NearFinder {
public:
  /// A unit whose host is `none` takes no part.
  NearFinder(const Mine& mine, std::vector<Place> units, const FeatureIndex& index, u32 max_neighbours,
             const DetectionOptions& options, BudgetUse& budget)
      : mine_(mine), units_(std::move(units)), index_(index), max_neighbours_(max_neighbours), options_(options),
        budget_(budget), pairs_(units_.size()) {
    for (const Place unit : units_) {
      sizes_.push_back(unit.host == none<HostId> ? 0 : clauses(unit).size());
      shapes_.push_back(0);
      if (sizes_.back() == 0) continue;
      for (const UnitClause clause : clauses(unit))
        shapes_.back() |= shape_bit(mine.host(unit.host).unit().clauses[clause]);
    }
  }

  std::vector<NearClass> run() {
    std::vector<Worker> workers(thread_count());
    run_parallel(size32(units_), [&](u32 unit, u32 thread) {
      if (sizes_[unit] >= options_.min_clauses) find_neighbours(unit, workers[thread]);
    });
    return cover_with_stars();
  }

private:
  IdRange<UnitClause> clauses(Place unit) const {
    return unit.section == none<SectionId> ? mine_.host(unit.host).all() : mine_.clauses(unit);
  }

  u32 shape_overlap(Place left, Place right) const {
    if (left.section != none<SectionId>) return mine_.shape_overlap(left, right);
    return count_common_keys(mine_.host(left.host).by_shape(), mine_.host(right.host).by_shape());
  }

  /// At most so many of the unit's clauses can match: each shape that the other lacks costs one.
  u32 matchable(u32 unit, u32 other) const {
    return sizes_[unit] - static_cast<u32>(std::popcount(shapes_[unit] & ~shapes_[other]));
  }

  u32 needed(u32 unit, u32 other) const { return clauses_needed(sizes_[unit], sizes_[other], options_.similarity); }

  /// The candidates that could be near, by how near they could be. Ties go to the first, so that many units that are
  /// all alike agree on a centre.
  void rank_candidates(u32 unit, Worker& worker) const {
    const auto is_better = [](const Candidate& a, const Candidate& b) {
      return a.score != b.score ? a.score > b.score : a.item < b.item;
    };
    std::vector<Candidate>& ranked = worker.ranked;
    ranked.clear();
    for (const Candidate& candidate : index_.candidates(unit, postings_budget, worker.scratch)) {
      const u32 other = candidate.item;
      const u32 most = std::min(matchable(unit, other), matchable(other, unit));
      if (sizes_[other] >= options_.min_clauses &&
          most + 1e-9 >= options_.similarity * std::max(sizes_[unit], sizes_[other]))
        ranked.push_back(candidate);
    }
    if (ranked.size() > max_candidates) {
      std::ranges::nth_element(ranked, ranked.begin() + max_candidates, is_better);
      ranked.resize(max_candidates);
    }
    for (Candidate& candidate : ranked) {
      const u64 overlap = shape_overlap(units_[unit], units_[candidate.item]);
      const u64 per_mille = overlap * 1000 / std::max(sizes_[unit], sizes_[candidate.item]);
      candidate.score = overlap < needed(unit, candidate.item)
                            ? 0
                            : static_cast<u32>((per_mille << 20U) + std::min(candidate.score, 0xFFFFFU));
    }
    std::erase_if(ranked, [](const Candidate& candidate) { return candidate.score == 0; });
    std::ranges::sort(ranked, is_better);
  }

  void find_neighbours(u32 unit, Worker& worker) {
    rank_candidates(unit, worker);
    const Place ours = units_[unit];
    u32 failures = 0;
    bool cut_short = false;
    for (const Candidate& candidate : worker.ranked) {
      if (pairs_[unit].size() == max_neighbours_ || failures == max_failures) break;
      const Place theirs = units_[candidate.item];
      const Match& match = worker.matcher.match({mine_.host(ours.host),
                                                 mine_.host(theirs.host),
                                                 {clauses(ours)},
                                                 {clauses(theirs)},
                                                 {},
                                                 {},
                                                 false,
                                                 needed(unit, candidate.item),
                                                 std::min(40 + 12 * sizes_[unit], 400U)});
      cut_short = cut_short || !match.exhaustive;
      if (match.size() == 0)
        ++failures;
      else
        pairs_[unit].push_back({candidate.item, match.from, match.to});
    }
    if (cut_short) ++budget_.searches;
  }

  std::vector<NearClass> cover_with_stars() const {
    struct Neighbour {
      u32 unit;
      const NearPair* pair;
    };
    std::vector<std::vector<Neighbour>> neighbours(units_.size());
    for (u32 unit = 0; unit < units_.size(); ++unit)
      for (const NearPair& pair : pairs_[unit]) {
        neighbours[unit].push_back({pair.other, &pair});
        neighbours[pair.other].push_back({unit, &pair});
      }
    for (std::vector<Neighbour>& list : neighbours) {
      std::ranges::stable_sort(list, {},
                               [](const Neighbour& next) { return std::pair(next.unit, ~size32(next.pair->ours)); });
      list.erase(std::ranges::unique(list, {}, &Neighbour::unit).begin(), list.end());
    }
    std::vector<u32> centres(units_.size());
    std::iota(centres.begin(), centres.end(), 0U);
    std::ranges::stable_sort(centres, std::greater(), [&](u32 unit) { return neighbours[unit].size(); });

    std::vector<NearClass> classes;
    std::vector<std::vector<u32>> classes_of(units_.size());
    for (const u32 centre : centres) {
      NearClass star{{units_[centre]}};
      for (const auto& [unit, pair] : neighbours[centre]) {
        if (std::ranges::find_first_of(classes_of[unit], classes_of[centre]) != classes_of[unit].end()) continue;
        star.push_back(pair->other == unit ? NearMember{units_[unit], pair->theirs, pair->ours}
                                           : NearMember{units_[unit], pair->ours, pair->theirs});
        classes_of[unit].push_back(size32(classes));
      }
      if (star.size() == 1) continue;
      classes_of[centre].push_back(size32(classes));
      classes.push_back(std::move(star));
    }
    return classes;
  }

  const Mine& mine_;
  std::vector<Place> units_;
  const FeatureIndex& index_;
  u32 max_neighbours_;
  const DetectionOptions& options_;
  BudgetUse& budget_;
  std::vector<u32> sizes_;
  std::vector<u64> shapes_;
  std::vector<std::vector<NearPair>> pairs_;
};

} // namespace

u32 clauses_needed(u32 left_size, u32 right_size, double similarity) {
  return std::max(1U, static_cast<u32>(std::ceil(similarity * std::max(left_size, right_size) - 1e-9)));
}

std::vector<NearClass> find_near_events(const Mine& mine, const DetectionOptions& options, BudgetUse& budget) {
  constexpr u32 max_neighbours = 8;
  std::vector<Place> units;
  for (const GroupId group : mine.groups())
    units.push_back(mine.is_event(mine.leader(group)) ? mine.leader(group) : Place{});
  return NearFinder(mine, std::move(units), mine.index(), max_neighbours, options, budget).run();
}

std::vector<NearClass> find_near_components(const Mine& mine, const DetectionOptions& options, BudgetUse& budget) {
  constexpr u32 max_neighbours = 4;
  std::vector<Place> units;
  std::vector<std::vector<Feature>> features(mine.hosts().size());
  for (const HostId host : mine.hosts()) units.push_back({host});
  for_each_parallel(mine.hosts(), [&](HostId host) {
    std::vector<UnitClause> clauses;
    for (const Host::Use use : mine.host(host).by_shape()) clauses.push_back(use.clause);
    append_shape_features(mine.host(host).unit(), clauses, features[index_of(host)]);
    for (const Section& section : mine.structure(host).sections) features[index_of(host)].push_back(section.form.low);
  });
  return NearFinder(mine, std::move(units), FeatureIndex(std::move(features)), max_neighbours, options, budget).run();
}

} // namespace evtclone
