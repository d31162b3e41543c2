// A near miss lacks few of a unit's shapes, so it has one of the rarest few, and the index names it. Each unit is
// matched with those that share most of its shapes. The pairs that are near enough form a graph, which stars then
// cover: the unit with most neighbours is the centre of a class with all of them, and a further centre is taken
// wherever two neighbours do not yet share a class. So every pair found is in some class, and no class is a chain of
// ever more distant relatives.
#include "clones/near.h"

#include "base/parallel.h"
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

auto fields_of(Is<Neighbour> auto& neighbour) {
  return std::tie(neighbour.unit, neighbour.clauses.from, neighbour.clauses.to);
}

struct NearUnit {
  std::span<const Site> sites;
  const Host* host = nullptr;
  IdRange<UnitClause> clauses;
  std::vector<Host::Use> shapes; ///< sorted
  u64 shape_bits = 0;
  std::bitset<256> links; ///< among equally promising partners, those that link their clauses alike go first
  std::vector<Feature> features;
  std::vector<Neighbour> neighbours;

  u32 size() const { return clauses.size(); }
};

class NearFinder {
public:
  NearFinder(const Catalogue& catalogue, const DetectionOptions& options, CapsReached& caps, Memo* memo)
      : catalogue_(catalogue), options_(options), caps_(caps), memo_(memo),
        keys_(search_keys(catalogue.hosts(), memo)) {}

  void add(std::span<const Site> sites) {
    if (catalogue_.clauses(sites[0]).size() >= options_.min_clauses)
      units_.push_back(
          {sites, &catalogue_.hosts()[catalogue_.host_of(sites[0])]->host(), catalogue_.clauses(sites[0])});
  }

  std::vector<CloneClass> run() {
    if (units_.size() < 2) return {};
    std::vector<std::vector<Feature>> features(units_.size());
    run_parallel(size32(units_), [&](u32 unit, u32) { features[unit] = describe(units_[unit]); });
    const FeatureIndex index(features);
    std::vector<Matcher> matchers(thread_count());
    run_parallel(size32(units_), [&](u32 unit, u32 thread) { find_neighbours(unit, index, matchers[thread]); });
    return cover_with_stars();
  }

private:
  static std::vector<Feature> describe(NearUnit& unit) {
    const Unit& all = unit.host->unit();
    const std::vector<UnitClause> clauses = to_vector(unit.clauses);
    for (const UnitClause clause : clauses) unit.shapes.push_back({all.clauses[clause].key, clause});
    std::ranges::sort(unit.shapes);
    append_shape_features(all, clauses, unit.features);
    for (const Feature feature : unit.features) unit.shape_bits |= u64{1} << (feature % 64);
    std::vector<Link> links;
    if (unit.sites[0].section != none<SectionId>) append_links(all, clauses, links);
    for (const Link& link : links) unit.links.set(link.feature % unit.links.size());
    return unit.features;
  }

  u32 needed(const NearUnit& left, const NearUnit& right) const {
    return clauses_needed(left.size(), right.size(), options_.similarity);
  }

  /// Each bit that the other lacks is a clause that cannot match.
  bool may_be_near(const NearUnit& unit, const NearUnit& other) const {
    const auto matchable = [](const NearUnit& left, const NearUnit& right) {
      return left.size() - static_cast<u32>(std::popcount(left.shape_bits & ~right.shape_bits));
    };
    return std::min(matchable(unit, other), matchable(other, unit)) + 1e-9 >=
           options_.similarity * std::max(unit.size(), other.size());
  }

  bool are_compared(const NearUnit& left, const NearUnit& right) const {
    const ProjectId home = left.sites[0].project;
    return catalogue_.corpus().size() == 1 || left.sites.back().project != home || right.sites[0].project != home ||
           right.sites.back().project != home;
  }

  /// By how near they could be. Ties go to the first, so that many units that are all alike agree on a centre.
  std::vector<Candidate> candidates_for(u32 id, const FeatureIndex& index, bool& is_capped) const {
    const NearUnit& unit = units_[id];
    std::vector<std::span<const u32>> lists;
    for (const Feature feature : unit.features) lists.push_back(index.holders(feature));
    std::ranges::stable_sort(lists, {}, [](std::span<const u32> list) { return list.size(); });
    lists.resize(unit.size() - needed(unit, unit) + 1);
    std::vector<u32> others;
    for (const std::span<const u32> list : lists) {
      is_capped = is_capped || list.size() > cap::holders;
      for (const u32 other : list.first(std::min(size32(list), cap::holders)))
        if (other != id && may_be_near(unit, units_[other])) others.push_back(other);
    }
    std::ranges::sort(others);
    others.erase(std::unique(others.begin(), others.end()), others.end());
    std::vector<Candidate> candidates;
    for (const u32 item : others) {
      const NearUnit& other = units_[item];
      if (!are_compared(unit, other)) continue;
      const u64 overlap = count_common_keys<Host::Use>(unit.shapes, other.shapes);
      if (overlap < needed(unit, other)) continue;
      const u64 percent = 100 * overlap / std::max(unit.size(), other.size());
      const u64 links = 100 * (unit.links & other.links).count() / std::max<u64>(1, (unit.links | other.links).count());
      candidates.push_back({item, static_cast<u32>(percent + links)});
    }
    std::ranges::stable_sort(candidates, std::greater(), &Candidate::score);
    return candidates;
  }

  void find_neighbours(u32 id, const FeatureIndex& index, Matcher& matcher) {
    NearUnit& unit = units_[id];
    bool is_capped = false;
    std::vector<Candidate> candidates = candidates_for(id, index, is_capped);
    // No search gets past so many.
    candidates.resize(std::min(size32(candidates), cap::neighbours + cap::failures));
    const auto describe_search = [&](Hasher& key) {
      const auto add = [&](const NearUnit& one) {
        key.add(keys_[catalogue_.host_of(one.sites[0])]).add(one.clauses.first).add(one.clauses.last);
      };
      begin_key(key, SearchKind::neighbours);
      add(unit);
      for (const Candidate& candidate : candidates) add(units_[candidate.item]);
    };
    CapsReached caps;
    unit.neighbours = recall(candidates.empty() ? nullptr : memo_, caps, describe_search,
                             [&] { return neighbours_among(unit, candidates, matcher, caps); });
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
      const Match& match = matcher.match({.from = *unit.host,
                                          .to = *other.host,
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
  IdVector<HostId, Hash> keys_;
  std::vector<NearUnit> units_;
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
