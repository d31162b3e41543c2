// A near miss lacks few of a unit's shapes, so it has one of the rarest few, and the index names it. Each unit is
// matched with those that share most of its shapes. The pairs that are near enough form a graph, which stars then
// cover: the unit with most neighbours is the centre of a class with all of them, and a further centre is taken
// wherever two neighbours do not yet share a class. So every pair found is in some class, and no class is a chain of
// ever more distant relatives.
#include "clones/near.h"

#include "base/parallel.h"
#include "base/scratch.h"
#include "clones/feature_index.h"

#include <bit>
#include <bitset>
#include <cmath>
#include <numeric>

namespace evtclone {
namespace {

struct Neighbour {
  u32 unit = 0;
  Pairing clauses;
};

auto fields_of(Is<Neighbour> auto& value) {
  auto& [unit, clauses] = value;
  return std::tie(unit, clauses.from, clauses.to);
}

struct NearUnit {
  std::span<const Site> sites;
  const IndexedComponent* component = nullptr;
  IdRange<UnitClause> clauses;
  std::vector<Host::Use> shapes; ///< sorted
  std::vector<Neighbour> neighbours;

  u32 size() const { return clauses.size(); }
};

/// What a unit is first judged by. All are read many times, so they stand apart and fill one line of the cache each.
struct alignas(64) Sketch {
  std::bitset<128> shapes;
  std::bitset<256> links; ///< among equally promising partners, those that link their clauses alike go first
  u32 size = 0;
  ProjectId only_in = none<ProjectId>; ///< in a corpus, the project that has all its copies

  /// Each bit that the other lacks is a clause that cannot match.
  u32 matchable_in(const Sketch& other) const { return size - static_cast<u32>((shapes & ~other.shapes).count()); }
};

/// One for each thread.
struct NearWorker {
  Matcher matcher;
  std::vector<u32> last_seen_by; ///< for each unit, one more than the number of the last whose candidate it was
};

class NearFinder {
public:
  NearFinder(const Catalogue& catalogue, const DetectionOptions& options, CapsReached& caps, Memo* memo)
      : catalogue_(catalogue), options_(options), caps_(caps), memo_(memo) {}

  void add(std::span<const Site> sites) {
    if (catalogue_.clauses(sites[0]).size() >= options_.min_clauses)
      units_.push_back({sites, catalogue_.hosts()[catalogue_.host_of(sites[0])], catalogue_.clauses(sites[0])});
  }

  std::vector<CloneClass> run() {
    if (units_.size() < 2) return {};
    features_.resize(units_.size());
    sketches_.resize(units_.size());
    run_parallel(size32(units_), [&](u32 unit, u32) { describe(unit); });
    const FeatureIndex index(features_);
    std::vector<NearWorker> workers(thread_count());
    run_parallel(size32(units_), [&](u32 unit, u32 thread) { find_neighbours(unit, index, workers[thread]); });
    return cover_with_stars();
  }

private:
  void describe(u32 id) {
    NearUnit& unit = units_[id];
    Sketch& sketch = sketches_[id] = {.size = unit.size()};
    if (catalogue_.corpus().size() > 1 && unit.sites.back().project == unit.sites[0].project)
      sketch.only_in = unit.sites[0].project;
    unit.shapes = sorted_by_shape(unit.component->unit(), unit.clauses);
    features_[id].reserve(unit.size());
    append_shape_features(unit.shapes, features_[id]);
    for (const Feature feature : features_[id]) sketch.shapes.set(feature % sketch.shapes.size());
    if (unit.sites[0].section == none<SectionId>) return;
    for (const Link& link : links_of(unit.component->unit(), unit.shapes))
      sketch.links.set(link.feature % sketch.links.size());
  }

  u32 needed(const NearUnit& left, const NearUnit& right) const {
    return clauses_needed(left.size(), right.size(), options_.similarity);
  }

  /// How near the two could be, or 0 if that is not near or does not reach `least`.
  u32 promise_of(u32 id, u32 other, u32 least) const {
    const Sketch& ours = sketches_[id];
    const Sketch& theirs = sketches_[other];
    const u64 larger = std::max(ours.size, theirs.size);
    const u32 bound = std::min(ours.matchable_in(theirs), theirs.matchable_in(ours));
    if (bound + 1e-9 < options_.similarity * static_cast<double>(larger)) return 0;
    if (ours.only_in == theirs.only_in && ours.only_in != none<ProjectId>) return 0;
    const u64 links = 100 * (ours.links & theirs.links).count() / std::max<u64>(1, (ours.links | theirs.links).count());
    if (1 + u64{100} * bound / larger + links < least) return 0;
    const u64 overlap = count_common_keys<Host::Use>(units_[id].shapes, units_[other].shapes);
    return overlap < needed(units_[id], units_[other]) ? 0 : static_cast<u32>(1 + 100 * overlap / larger + links);
  }

  /// The most promising, as many as a search can get to. Ties go to the first, so that many units that are all alike
  /// agree on a centre.
  std::vector<Candidate> candidates_for(u32 id, const FeatureIndex& index, NearWorker& worker, bool& is_capped) const {
    constexpr std::size_t most = cap::neighbours + cap::failures;
    const NearUnit& unit = units_[id];
    Scratch<std::span<const u32>> lists(unit.size());
    std::ranges::transform(features_[id], lists.begin(), [&](Feature feature) { return index.holders(feature); });
    Scratch<u64> by_size(unit.size());
    for (u32 i = 0; i < unit.size(); ++i) by_size[i] = (u64{size32(lists[i])} << 32U) | i;
    const std::span<u64> rarest = by_size.first(unit.size() - needed(unit, unit) + 1);
    std::ranges::nth_element(by_size, &rarest.back());

    const auto is_better = [](Candidate a, Candidate b) {
      return std::pair(a.score, b.item) > std::pair(b.score, a.item);
    };
    std::vector<Candidate> best;
    worker.last_seen_by.resize(units_.size(), 0);
    worker.last_seen_by[id] = id + 1;
    for (const u64 entry : rarest) {
      const std::span<const u32> list = lists[static_cast<u32>(entry)];
      is_capped = is_capped || list.size() > cap::holders;
      for (const u32 other : list.first(std::min(size32(list), cap::holders))) {
        if (std::exchange(worker.last_seen_by[other], id + 1) == id + 1) continue;
        const u32 least = best.size() < most ? 1 : best.back().score + (other > best.back().item ? 1 : 0);
        const Candidate candidate{other, promise_of(id, other, least)};
        if (candidate.score < least) continue;
        if (best.size() == most) best.pop_back();
        best.reserve(most);
        best.insert(std::ranges::upper_bound(best, candidate, is_better), candidate);
      }
    }
    return best;
  }

  void find_neighbours(u32 id, const FeatureIndex& index, NearWorker& worker) {
    NearUnit& unit = units_[id];
    bool is_capped = false;
    const std::vector<Candidate> candidates = candidates_for(id, index, worker, is_capped);
    const auto describe_search = [&](Hasher& key) {
      const auto add = [&](const NearUnit& one) {
        key.add(one.component->fingerprint()).add(one.clauses.first).add(one.clauses.last);
      };
      begin_key(key, SearchKind::neighbours);
      add(unit);
      for (const Candidate& candidate : candidates) add(units_[candidate.item]);
    };
    CapsReached caps;
    unit.neighbours = recall(candidates.empty() ? nullptr : memo_, caps, describe_search,
                             [&] { return neighbours_among(unit, candidates, worker.matcher, caps); });
    for (Neighbour& neighbour : unit.neighbours) neighbour.unit = candidates[neighbour.unit].item;
    if (is_capped) caps.partners = 1;
    caps_ += caps;
  }

  /// Each is named by its position among the candidates.
  std::vector<Neighbour> neighbours_among(const NearUnit& unit, std::span<const Candidate> candidates, Matcher& matcher,
                                          CapsReached& caps) const {
    std::vector<Neighbour> neighbours;
    for (u32 position = 0; position < candidates.size(); ++position) {
      if (neighbours.size() == cap::neighbours || position - neighbours.size() == cap::failures) {
        caps.partners = 1;
        break;
      }
      const NearUnit& other = units_[candidates[position].item];
      const Match& match = matcher.match({.from = unit.component->host(),
                                          .to = other.component->host(),
                                          .from_region = Region::of(unit.clauses),
                                          .to_region = Region::of(other.clauses),
                                          .at_least = needed(unit, other),
                                          .budget = cap::match_steps(unit.size())});
      if (!match.exhaustive) caps.steps = 1;
      if (match.size() > 0) neighbours.push_back({position, {match.from, match.to}});
    }
    return neighbours;
  }

  struct Edge {
    u32 unit = 0;
    const std::vector<UnitClause>* ours = nullptr;
    const std::vector<UnitClause>* theirs = nullptr;
  };

  std::vector<CloneClass> cover_with_stars() const {
    std::vector<std::vector<Edge>> edges(units_.size());
    for (u32 unit = 0; unit < units_.size(); ++unit)
      for (const auto& [other, clauses] : units_[unit].neighbours) {
        edges[unit].push_back({other, &clauses.from, &clauses.to});
        edges[other].push_back({unit, &clauses.to, &clauses.from});
      }
    for (std::vector<Edge>& list : edges) {
      std::ranges::stable_sort(list, {}, [](const Edge& edge) { return std::pair(edge.unit, ~size32(*edge.ours)); });
      list.erase(std::ranges::unique(list, {}, &Edge::unit).begin(), list.end());
    }
    std::vector<u32> centres(units_.size());
    std::iota(centres.begin(), centres.end(), 0U);
    std::ranges::stable_sort(centres, std::greater(), [&](u32 unit) { return edges[unit].size(); });

    std::vector<CloneClass> classes;
    std::vector<std::vector<u32>> classes_of(units_.size());
    for (const u32 centre : centres) {
      std::vector<Edge>& star = edges[centre];
      std::erase_if(star, [&](const Edge& edge) {
        return std::ranges::find_first_of(classes_of[edge.unit], classes_of[centre]) != classes_of[edge.unit].end();
      });
      if (star.empty()) continue;
      for (const Edge& edge : star) classes_of[edge.unit].push_back(size32(classes));
      classes_of[centre].push_back(size32(classes));
      classes.push_back(class_of(units_[centre], star));
    }
    return classes;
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

  CloneClass class_of(const NearUnit& centre, std::span<const Edge> star) const {
    const bool is_event = centre.sites[0].section != none<SectionId>;
    const bool in_one_project = catalogue_.corpus().size() == 1;
    const auto form_of = [&](const NearUnit& unit) {
      const Structure& structure = catalogue_.component(unit.sites[0]).structure;
      return is_event ? structure.sections[unit.sites[0].section].form : structure.form;
    };
    const Site first = in_one_project ? copy_beside(centre, units_[star[0].unit].sites[0], true) : centre.sites[0];
    CloneClass clone{.unit = is_event ? UnitKind::event : unit_of(catalogue_.component(first).kind),
                     .type = CloneType::near,
                     .size = centre.size(),
                     .members = {{.site = first, .copies = size32(centre.sites)}}};
    u64 others = 1;
    for (const Edge& edge : star) {
      const NearUnit& unit = units_[edge.unit];
      const Site site = copy_beside(unit, first, in_one_project);
      others += form_of(unit).low;
      clone.members.push_back(
          {site, moved(*edge.theirs, unit, site), moved(*edge.ours, centre, first), size32(unit.sites)});
    }
    std::ranges::sort(clone.members.begin() + 1, clone.members.end(), {}, &Member::site);
    clone.id = class_id(clone.unit, form_of(centre), others);
    return clone;
  }

  const Catalogue& catalogue_;
  const DetectionOptions& options_;
  CapsReached& caps_;
  Memo* memo_;
  std::vector<NearUnit> units_;
  std::vector<std::vector<Feature>> features_;
  std::vector<Sketch> sketches_;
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
  for (const HostId host : catalogue.hosts().ids()) finder.add(catalogue.sites(host));
  return finder.run();
}

} // namespace evtclone
