// The pairs of units that are near enough form a graph, which stars cover: the unit with most neighbours is the centre
// of a class with all of them, and a further centre is taken wherever two neighbours do not yet share a class. So every
// pair found is in some class, and no class is a chain of ever more distant relatives.
//
// Nine versions of a machine make 36 pairs, of which a star needs 8. So across projects every candidate counts as
// a neighbour until a star needs it, and only then are the two matched.
#include "clones/mine/near.h"

#include "base/parallel.h"
#include "clones/mine/near_candidates.h"

#include <cmath>

namespace evtclone {
namespace {

/// Each trial run of the cover matches its pairs in parallel and drops those that are not near. That leaves little to
/// match in the final run, which has one thread.
constexpr u32 trial_covers = 2;

class NearFinder {
public:
  NearFinder(const Catalogue& catalogue, const DetectionOptions& options, CapsReached& caps, Memo* memo)
      : catalogue_(catalogue), options_(options), caps_(caps), memo_(memo) {}

  void add(std::span<const Site> sites) {
    if (catalogue_.clauses(sites[0]).size() >= options_.min_clauses)
      units_.push_back({sites, catalogue_.mined()[catalogue_.mined_of(sites[0])], catalogue_.clauses(sites[0])});
  }

  std::vector<CloneClass> run() {
    if (units_.size() < 2) return {};
    const bool across_projects = catalogue_.corpus().size() > 1;
    link(near_candidates(units_, options_.similarity, across_projects, caps_));
    if (!across_projects) match_all(to_vector(pairs_.ids()));
    for (u32 round = 0; round < trial_covers && across_projects; ++round) match_all(likely_needed());
    const std::vector<Star> stars = cover([&](PairId pair) { return is_near(pairs_[pair], matchers_[0]); });
    std::vector<CloneClass> classes(stars.size());
    run_parallel(size32(stars), [&](u32 i, u32) { classes[i] = class_of(stars[i]); });
    return classes;
  }

private:
  enum class PairId : u32 {};
  struct Pair {
    std::array<NearUnitId, 2> units{};
    bool is_matched = false;
    Pairing clauses; ///< from the first to the second; none if they are not near

    bool may_be_near() const { return !is_matched || clauses.size() > 0; }
    NearUnitId other(NearUnitId one) const { return units[units[0] == one ? 1 : 0]; }
  };
  struct Star {
    NearUnitId centre = none<NearUnitId>;
    std::vector<PairId> pairs;
  };

  bool are_events() const { return units_.front().sites[0].section != none<SectionId>; }

  void link(const IdVector<NearUnitId, std::vector<NearUnitId>>& candidates) {
    pairs_of_.resize(units_.size());
    for (const NearUnitId unit : units_.ids())
      for (const NearUnitId other : candidates[unit]) {
        if (other < unit && std::ranges::count(candidates[other], unit) > 0) continue;
        pairs_of_[other].push_back(pairs_of_[unit].emplace_back(pairs_.add({{unit, other}})));
      }
    for_each_parallel(units_.ids(), [&](NearUnitId unit) {
      std::ranges::sort(pairs_of_[unit], {}, [&](PairId pair) { return pairs_[pair].other(unit); });
    });
  }

  const Match& match(const NearUnit& from, const NearUnit& to, u32 at_least, u32 budget, Matcher& matcher) const {
    return matcher.match({.from = from.component->indexed(),
                          .to = to.component->indexed(),
                          .from_region = Region::of(from.clauses),
                          .to_region = Region::of(to.clauses),
                          .at_least = at_least,
                          .budget = budget});
  }

  /// A search that was cut short may do better from the other side.
  Pairing best_pairing(const NearUnit& first, const NearUnit& second, Matcher& matcher, CapsReached& caps) const {
    const u32 needed = clauses_needed(first.size(), second.size(), options_.similarity);
    const Match& forth = match(first, second, needed, cap::match_steps(first.size()), matcher);
    Pairing best = forth;
    if (forth.exhaustive && !forth.has_guessed) return best;
    const bool would_be_lost = best.size() == 0 && are_events();
    const Match& back = match(second, first, std::max(needed, best.size() + 1),
                              would_be_lost ? cap::last_match_steps : cap::match_steps(second.size()), matcher);
    if (!back.exhaustive) caps.steps = 1;
    return back.size() > 0 ? Pairing{back.to, back.from} : best;
  }

  bool is_near(Pair& pair, Matcher& matcher) {
    if (std::exchange(pair.is_matched, true)) return pair.clauses.size() > 0;
    const auto describe = [&](Hasher& key) {
      begin_key(key, are_events() ? SearchKind::near_events : SearchKind::near_components);
      for (const NearUnitId id : pair.units)
        key.add(units_[id].component->fingerprint()).add(units_[id].clauses.first).add(units_[id].clauses.last);
    };
    CapsReached caps;
    pair.clauses = recall(memo_, caps, describe,
                          [&] { return best_pairing(units_[pair.units[0]], units_[pair.units[1]], matcher, caps); });
    if (caps.steps > 0) caps_ += caps;
    return pair.clauses.size() > 0;
  }

  void match_all(std::span<const PairId> pairs) {
    run_parallel(size32(pairs), [&](u32 i, u32 thread) { is_near(pairs_[pairs[i]], matchers_[thread]); });
  }

  /// The units with most pairs that are near, or may yet be, come first.
  std::vector<NearUnitId> by_neighbours() const {
    IdVector<NearUnitId, u32> counts(units_.size(), 0);
    for (const Pair& pair : pairs_)
      if (pair.may_be_near()) ++counts[pair.units[0]], ++counts[pair.units[1]];
    std::vector<NearUnitId> order = to_vector(units_.ids());
    std::erase_if(order, [&](NearUnitId unit) { return counts[unit] == 0; });
    std::ranges::stable_sort(order, std::greater(), [&](NearUnitId unit) { return counts[unit]; });
    return order;
  }

  /// Asks `is_near` only about pairs that share no star yet.
  std::vector<Star> cover(const std::function<bool(PairId)>& is_near) const {
    const std::vector<NearUnitId> centres = by_neighbours();
    std::vector<Star> stars;
    IdVector<NearUnitId, std::vector<u32>> stars_of(units_.size());
    std::vector<NearUnitId> asked_by(centres.size(), none<NearUnitId>); // for each star, the last centre that is in it
    for (const NearUnitId centre : centres) {
      for (const u32 star : stars_of[centre]) asked_by[star] = centre;
      Star star{centre};
      for (const PairId pair : pairs_of_[centre]) {
        std::vector<u32>& theirs = stars_of[pairs_[pair].other(centre)];
        if (std::ranges::any_of(theirs, [&](u32 one) { return asked_by[one] == centre; }) || !is_near(pair)) continue;
        theirs.push_back(size32(stars));
        star.pairs.push_back(pair);
      }
      if (star.pairs.empty()) continue;
      stars_of[centre].push_back(size32(stars));
      stars.push_back(std::move(star));
    }
    return stars;
  }

  /// The pairs that the stars would need if all that have not been matched were near.
  std::vector<PairId> likely_needed() const {
    std::vector<PairId> needed;
    cover([&](PairId pair) {
      if (!pairs_[pair].is_matched) needed.push_back(pair);
      return pairs_[pair].may_be_near();
    });
    return needed;
  }

  /// The copy of the unit that is closest to the site: in its component, or else the first in another project.
  static Site copy_beside(const NearUnit& unit, Site site, bool in_one_project) {
    const auto found = std::ranges::find_if(unit.sites, [&](Site copy) {
      return in_one_project ? copy.component == site.component : copy.project != site.project;
    });
    return found == unit.sites.end() ? unit.sites[0] : *found;
  }

  std::vector<UnitClause> moved(std::vector<UnitClause> clauses, const NearUnit& unit, Site copy) const {
    for (UnitClause& clause : clauses) clause = catalogue_.clauses(copy)[index_of(clause) - unit.clauses.first];
    return clauses;
  }

  CloneClass class_of(const Star& star) const {
    const NearUnit& centre = units_[star.centre];
    const bool is_event = are_events();
    const bool in_one_project = catalogue_.corpus().size() == 1;
    const auto form_of = [&](const NearUnit& unit) {
      const Structure& structure = catalogue_.component(unit.sites[0]).structure;
      return is_event ? structure.sections[unit.sites[0].section].form : structure.form;
    };
    const Site first = in_one_project
                           ? copy_beside(centre, units_[pairs_[star.pairs[0]].other(star.centre)].sites[0], true)
                           : centre.sites[0];
    CloneClass clone{.unit = is_event ? UnitKind::event : unit_of(catalogue_.component(first).kind),
                     .type = CloneType::near,
                     .size = centre.size(),
                     .members = {{.site = first, .copies = size32(centre.sites)}}};
    u64 others = 1;
    for (const PairId id : star.pairs) {
      const Pair& pair = pairs_[id];
      const NearUnit& unit = units_[pair.other(star.centre)];
      const bool is_outward = pair.units[0] == star.centre;
      const Site site = copy_beside(unit, first, in_one_project);
      others += form_of(unit).low;
      clone.members.push_back({site, moved(is_outward ? pair.clauses.to : pair.clauses.from, unit, site),
                               moved(is_outward ? pair.clauses.from : pair.clauses.to, centre, first),
                               size32(unit.sites)});
    }
    std::ranges::sort(clone.members.begin() + 1, clone.members.end(), {}, &Member::site);
    clone.id = class_id(clone.unit, form_of(centre), others);
    return clone;
  }

  const Catalogue& catalogue_;
  const DetectionOptions& options_;
  CapsReached& caps_;
  Memo* memo_;
  NearUnits units_;
  IdVector<PairId, Pair> pairs_;
  IdVector<NearUnitId, std::vector<PairId>> pairs_of_; ///< by the other unit
  std::vector<Matcher> matchers_ = std::vector<Matcher>(thread_count());
};

} // namespace

u32 clauses_needed(u32 left_size, u32 right_size, double similarity) {
  return std::max(1U, static_cast<u32>(std::ceil(similarity * std::max(left_size, right_size) - 1e-9)));
}

std::vector<CloneClass> find_near_events(const Catalogue& catalogue, const DetectionOptions& options, CapsReached& caps,
                                         Memo* memo) {
  NearFinder finder(catalogue, options, caps, memo);
  for (const GroupId group : catalogue.groups()) finder.add(catalogue.sites(group));
  return finder.run();
}

std::vector<CloneClass> find_near_components(const Catalogue& catalogue, const DetectionOptions& options,
                                             CapsReached& caps, Memo* memo) {
  NearFinder finder(catalogue, options, caps, memo);
  for (const MinedId mined : catalogue.mined().ids()) finder.add(catalogue.sites(mined));
  return finder.run();
}

} // namespace evtclone
