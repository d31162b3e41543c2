// A near miss lacks few of a unit's shapes, so it has one of the rarest few, and the index names it. Those are ranked
// by the shapes and the links that they share with the unit.
#include "clones/mine/near_candidates.h"

#include "base/branchless.h"
#include "base/parallel.h"
#include "clones/match/feature_index.h"
#include "clones/mine/near.h"

#include <bitset>

namespace evtclone {
namespace {

/// What a unit is first judged by. All are read many times, so they stand apart and fill one line of the cache each.
struct alignas(64) Sketch {
  std::bitset<128> shapes;
  std::bitset<256> links; ///< among equally promising partners, those that link their clauses alike go first
  u32 size = 0;
  ProjectId only_in = none<ProjectId>; ///< in a corpus, the project that has all its copies

  /// Each bit that the other lacks is a clause that cannot match.
  u32 matchable_with(const Sketch& other) const {
    return std::min(size - static_cast<u32>((shapes & ~other.shapes).count()),
                    other.size - static_cast<u32>((other.shapes & ~shapes).count()));
  }
};

class CandidateFinder {
public:
  CandidateFinder(const NearUnits& units, double similarity, bool across_projects)
      : units_(units), similarity_(similarity), across_projects_(across_projects), shapes_(units.size()),
        features_(units.size()), sketches_(units.size()) {}

  IdVector<NearUnitId, std::vector<NearUnitId>> run(CapsReached& caps) {
    run_parallel(size32(units_), [&](u32 unit, u32) { describe(unit); });
    const FeatureIndex index(features_);
    IdVector<NearUnitId, std::vector<NearUnitId>> all(units_.size());
    for_each_parallel(
        units_.ids(), [&] { return std::vector<u32>(units_.size(), 0); },
        [&](NearUnitId unit, std::vector<u32>& seen) {
          bool is_capped = false;
          const std::vector<Candidate> best =
              best_among(index_of(unit), postings_of_rarest(index_of(unit), index, seen, is_capped));
          for (const Candidate& one : std::span(best).first(std::min(size32(best), cap::neighbours)))
            all[unit].push_back(id_at<NearUnitId>(one.item));
          if (is_capped || best.size() > cap::neighbours) ++caps.partners;
        });
    return all;
  }

private:
  void describe(u32 id) {
    const NearUnit& unit = units_[id_at<NearUnitId>(id)];
    Sketch& sketch = sketches_[id] = {.size = unit.size()};
    if (across_projects_ && unit.sites.back().project == unit.sites[0].project) sketch.only_in = unit.sites[0].project;
    shapes_[id] = sorted_by_shape(unit.component->unit(), unit.clauses);
    features_[id].reserve(unit.size());
    append_shape_features(shapes_[id], features_[id]);
    for (const Feature feature : features_[id]) sketch.shapes.set(feature % sketch.shapes.size());
    if (unit.sites[0].section == none<SectionId>) return;
    for (const Link& link : links_of(unit.component->unit(), shapes_[id]))
      sketch.links.set(link.feature % sketch.links.size());
  }

  /// `seen` holds, for each unit, one more than the last `id` for which it was listed.
  std::vector<u32> postings_of_rarest(u32 id, const FeatureIndex& index, std::vector<u32>& seen,
                                      bool& is_capped) const {
    const u32 size = sketches_[id].size;
    Scratch<std::span<const u32>> lists(size);
    std::ranges::transform(features_[id], lists.begin(), [&](Feature feature) { return index.postings(feature); });
    Scratch<u64> by_size(size);
    for (u32 i = 0; i < size; ++i) by_size[i] = (u64{size32(lists[i])} << 32U) | i;
    const std::span<u64> rarest = by_size.first(size - clauses_needed(size, size, similarity_) + 1);
    std::ranges::nth_element(by_size, &rarest.back());

    std::vector<u32> others;
    seen[id] = id + 1;
    for (const u64 entry : rarest) {
      const std::span<const u32> list = lists[static_cast<u32>(entry)];
      is_capped = is_capped || list.size() > cap::postings;
      std::size_t count = others.size();
      others.resize(count + std::min(size32(list), cap::postings));
      for (const u32 other : list.first(others.size() - count)) {
        others[count] = other;
        count += std::exchange(seen[other], id + 1) == id + 1 ? 0U : 1U;
      }
      others.resize(count);
    }
    return others;
  }

  /// How near the two could be, or 0 if that is not near or does not reach `least`.
  u32 promise_of(u32 id, u32 other, u32 least) const {
    const Sketch& ours = sketches_[id];
    const Sketch& theirs = sketches_[other];
    const u32 larger = std::max(ours.size, theirs.size);
    const u32 links = 100 * static_cast<u32>((ours.links & theirs.links).count()) /
                      std::max(1U, static_cast<u32>((ours.links | theirs.links).count()));
    const auto score_of = [&](u64 overlap) { return 1 + static_cast<u32>(100 * overlap / larger) + links; };
    if (score_of(ours.matchable_with(theirs)) < least) return 0;
    const u32 overlap = count_common_keys(shapes_[id], shapes_[other]);
    return overlap < clauses_needed(ours.size, theirs.size, similarity_) ? 0 : score_of(overlap);
  }

  /// One more than the cap allows, if there are so many. Ties go to the first, so that many units that are all alike
  /// agree on a centre.
  std::vector<Candidate> best_among(u32 id, std::vector<u32> others) const {
    constexpr std::size_t most = cap::neighbours + 1;
    const Sketch& ours = sketches_[id];
    std::size_t kept = 0;
    for (const u32 other : others) {
      const Sketch& theirs = sketches_[others[kept] = other];
      const bool may_be_near = ours.matchable_with(theirs) + 1e-9 >= similarity_ * std::max(ours.size, theirs.size);
      kept += both(may_be_near, either(ours.only_in != theirs.only_in, ours.only_in == none<ProjectId>)) ? 1U : 0U;
    }
    const auto is_better = [](Candidate a, Candidate b) {
      return std::pair(a.score, b.item) > std::pair(b.score, a.item);
    };
    std::vector<Candidate> best;
    best.reserve(std::min(kept, most));
    for (const u32 other : std::span(others).first(kept)) {
      const u32 least = best.size() < most ? 1 : best.back().score + (other > best.back().item ? 1 : 0);
      const Candidate candidate{other, promise_of(id, other, least)};
      if (candidate.score < least) continue;
      if (best.size() == most) best.pop_back();
      best.insert(std::ranges::upper_bound(best, candidate, is_better), candidate);
    }
    return best;
  }

  const NearUnits& units_;
  double similarity_;
  bool across_projects_;
  std::vector<std::vector<IndexedUnit::Use>> shapes_;
  std::vector<std::vector<Feature>> features_;
  std::vector<Sketch> sketches_;
};

} // namespace

IdVector<NearUnitId, std::vector<NearUnitId>> near_candidates(const NearUnits& units, double similarity,
                                                              bool across_projects, CapsReached& caps) {
  return CandidateFinder(units, similarity, across_projects).run(caps);
}

} // namespace evtclone
