// Each distinct pattern that pairing sighted is looked up: the index names the sections that have its rarest feature,
// and the matcher embeds it there.
#include "clones/lookup.h"

#include "base/parallel.h"

#include <algorithm>

namespace evtclone {
namespace {

// A look-up has an allowance, and more for each time that the pattern was sighted. The total is then linear.
constexpr std::size_t lookup_allowance = 24;
constexpr std::size_t lookup_allowance_per_sighting = 8;
constexpr std::size_t postings_per_allowance = 32;
constexpr std::size_t steps_per_allowance = 16;

/// A host of its own for the pattern, so that it can be embedded next to where it came from.
class Pattern {
public:
  Pattern(const Host& source, std::span<const UnitClause> clauses) {
    tsl::robin_map<UnitSymbol, UnitSymbol> renumbered(clauses.size() * 4);
    std::vector<UnitSymbol> slots;
    std::vector<u64> names;
    for (const UnitClause clause : clauses) {
      slots.clear();
      for (const UnitSymbol symbol : source.unit().slots_of(clause)) {
        const auto [entry, is_new] = renumbered.try_emplace(symbol, id_at<UnitSymbol>(unit_.kinds.size()));
        if (is_new) unit_.kinds.push_back(source.unit().kinds[symbol]), names.push_back(source.looks(symbol).name);
        slots.push_back(entry->second);
      }
      unit_.add(&source.unit().shape(clause), slots);
    }
    host_ = Host(unit_, names);
  }
  Pattern(const Pattern&) = delete;
  Pattern& operator=(const Pattern&) = delete;
  ~Pattern() = default;

  const Host& host() const { return host_; }

private:
  Unit unit_;
  Host host_;
};

/// Where to look for a pattern: sections that may hold the part of it that `clause` is in.
struct Anchor {
  UnitClause clause = none<UnitClause>;
  u64 shapes = 0;
  std::span<const u32> groups;
  std::span<const u32> wide_groups;

  std::size_t size() const { return groups.size() + wide_groups.size(); }
};

Anchor rarest_anchor(const Mine& mine, const Unit& pattern) {
  constexpr std::size_t rare_enough = 16;
  constexpr u32 max_parts = 4;
  std::vector<std::pair<UnitSymbol, Host::Use>> by_event;
  for (const UnitClause clause : pattern.clauses.ids())
    by_event.push_back({pattern.event_of(clause), {pattern.clauses[clause].key, clause}});
  std::ranges::sort(by_event);
  std::optional<Anchor> best;
  std::vector<UnitClause> part;
  std::vector<Link> links;
  std::vector<Feature> shapes;
  u32 parts = 0;
  for (std::size_t first = 0, last = 0; first < by_event.size() && (!best || best->size() > rare_enough);
       first = last) {
    part.clear(), links.clear(), shapes.clear();
    Anchor anchor;
    for (; last < by_event.size() && by_event[last].first == by_event[first].first; ++last) {
      part.push_back(by_event[last].second.clause);
      anchor.shapes |= shape_bit(pattern.clauses[part.back()]);
    }
    if (best && part.size() == 1) continue;
    if (++parts > max_parts) break;
    anchor.clause = std::ranges::max(part, {}, [&](UnitClause clause) {
      return pattern.shape(clause).symmetry == Symmetry::rigid ? pattern.shape(clause).size : 0;
    });
    const auto consider = [&](Feature feature, std::optional<Feature> fallback) {
      anchor.groups = mine.index().postings(feature);
      if (best && anchor.groups.size() >= best->size()) return;
      anchor.wide_groups = fallback ? mine.index().postings(*fallback) : std::span<const u32>();
      if (!best || anchor.size() < best->size()) best = anchor;
    };
    append_shape_features(pattern, part, shapes);
    for (const Feature feature : shapes) consider(feature, std::nullopt);
    if (best->size() > rare_enough) append_links(pattern, part, links);
    for (const Link& link : links) consider(link.feature, link.fallback);
  }
  return best.value_or(Anchor{});
}

/// The table uses the low bits, so both halves of a place must reach them.
struct PlaceHash {
  std::size_t operator()(Place place) const { return mix(mix(index_of(place.host), 0), index_of(place.section)); }
};

class Lookup {
public:
  Lookup(const Mine& mine, Matcher& matcher, const Sighting& sighting, bool in_one_section)
      : mine_(mine), matcher_(matcher), pattern_(mine.host(sighting.first.host), sighting.first.clauses),
        anchor_(rarest_anchor(mine, pattern_.host().unit())), fragment_{sighting.form, {}, in_one_section} {}

  Fragment run(std::span<const Sighting* const> sightings, BudgetUse& budget) {
    add_sighted(sightings[0]->first);
    add_sighted(sightings[0]->second);
    const std::size_t allowance =
        mine_.effort() * (lookup_allowance + lookup_allowance_per_sighting * sightings.size());
    bool exhaustive = true;
    const std::vector<Place> places = places_to_try(sightings, allowance * postings_per_allowance, exhaustive);
    const u64 deadline = matcher_.steps() + allowance * (steps_per_allowance + pattern_.host().size() / 4);
    for (const Place place : places) {
      exhaustive = exhaustive && matcher_.steps() <= deadline;
      if (matcher_.steps() > deadline) break;
      embed_all(place);
    }
    if (!exhaustive) ++budget.searches;
    std::ranges::sort(fragment_.occurrences, {},
                      [](const Occurrence& found) { return std::pair(found.host, found.clauses[0]); });
    return std::move(fragment_);
  }

private:
  /// Where the pattern was sighted; then where the index has its anchor, nearest to a sighting first, since that is
  /// where the refinements and forks of those machines are.
  std::vector<Place> places_to_try(std::span<const Sighting* const> sightings, std::size_t limit,
                                   bool& exhaustive) const {
    const std::array<Place, 2> origins{place_of(sightings[0]->first), place_of(sightings[0]->second)};
    std::vector<std::pair<u32, Place>> found;
    const auto add_group = [&](GroupId group) {
      const std::vector<Place>& places = mine_.group(group).places;
      for (const Place place : std::span(places).first(fragment_.in_one_section ? 1 : std::min(places.size(), limit))) {
        const auto distance = [&](Place origin) {
          return std::max(index_of(origin.host), index_of(place.host)) -
                 std::min(index_of(origin.host), index_of(place.host));
        };
        if (fragment_.in_one_section || mine_.host(place.host).may_hold(pattern_.host()))
          found.emplace_back(1 + std::min(distance(origins[0]), distance(origins[1])), place);
      }
    };
    for (const std::span<const u32> list : {anchor_.groups, anchor_.wide_groups}) {
      exhaustive = exhaustive && list.size() <= limit;
      const std::size_t length = std::min(limit, list.size());
      const auto middle =
          static_cast<std::size_t>(std::ranges::lower_bound(list, index_of(mine_.group_of(origins[1]))) - list.begin());
      for (const u32 group :
           list.subspan(std::min(middle - std::min(middle, length / 2), list.size() - length), length))
        if ((anchor_.shapes & ~mine_.shapes_of(id_at<GroupId>(group))) == 0) add_group(id_at<GroupId>(group));
    }
    for (const Sighting* sighting : sightings.subspan(1))
      for (const Occurrence* seen : {&sighting->first, &sighting->second})
        if (fragment_.in_one_section) found.emplace_back(0, mine_.leader(mine_.group_of(place_of(*seen))));
    std::ranges::sort(found);
    std::vector<Place> places;
    for (const auto& entry : found)
      if (places.empty() || places.back() != entry.second) places.push_back(entry.second);
    return places;
  }

  Place place_of(const Occurrence& occurrence) const {
    return {occurrence.host, mine_.structure(occurrence.host).section_of(occurrence.clauses[0])};
  }

  std::vector<UnitClause>& taken_in(Place place) {
    return taken_[fragment_.in_one_section ? place : Place{place.host}];
  }

  void add(Place place, std::vector<UnitClause> clauses) {
    std::vector<UnitClause>& taken = taken_in(place);
    taken.insert(taken.end(), clauses.begin(), clauses.end());
    fragment_.occurrences.push_back({place.host, std::move(clauses)});
  }

  void add_sighted(const Occurrence& seen) {
    const Place place = place_of(seen);
    if (!fragment_.in_one_section) return add(place, seen.clauses);
    const Place leader = mine_.leader(mine_.group_of(place));
    std::vector<UnitClause> clauses = moved(seen.clauses, mine_.clauses(place), mine_.clauses(leader));
    if (std::ranges::find_first_of(clauses, taken_in(leader)) == clauses.end()) add(leader, std::move(clauses));
  }

  void embed_all(Place place) {
    const Host& from = pattern_.host();
    const Host& to = mine_.host(place.host);
    const IdRange<UnitClause> region = fragment_.in_one_section ? mine_.clauses(place) : to.all();
    if (region.size() < from.size() || (!fragment_.in_one_section && !has_all_shapes(place.host))) return;
    const Seed seed{anchor_.clause, mine_.clauses(place)};
    // Parts of one event would only be counted twice, so an event holds one occurrence.
    const bool is_single = fragment_.in_one_section && mine_.is_event(place);
    while (true) {
      const std::vector<UnitClause>& taken = taken_in(place);
      if (region.size() < from.size() + taken.size() || (is_single && !taken.empty())) return;
      const Match& match = matcher_.match({from,
                                           to,
                                           {from.all()},
                                           {region},
                                           {&seed, 1},
                                           taken,
                                           true,
                                           from.size(),
                                           mine_.effort() * std::min(16 + 4 * from.size(), 80U)});
      if (match.size() == 0) return;
      std::vector<UnitClause> clauses(from.size());
      for (u32 i = 0; i < match.size(); ++i) clauses[index_of(match.from[i])] = match.to[i];
      add(place, std::move(clauses));
    }
  }

  bool has_all_shapes(HostId host) {
    const auto [entry, is_new] = has_shapes_.try_emplace(host, false);
    if (is_new)
      entry.value() = std::ranges::includes(mine_.host(host).by_shape(), pattern_.host().by_shape(), {},
                                            &Host::Use::key, &Host::Use::key);
    return entry->second;
  }

  const Mine& mine_;
  Matcher& matcher_;
  Pattern pattern_;
  Anchor anchor_;
  Fragment fragment_;
  tsl::robin_map<Place, std::vector<UnitClause>, PlaceHash> taken_;
  tsl::robin_map<HostId, bool> has_shapes_;
};

} // namespace

std::vector<Fragment> look_up(const Mine& mine, const std::vector<Sighting>& sightings, bool in_one_section,
                              BudgetUse& budget) {
  std::vector<const Sighting*> sorted;
  sorted.reserve(sightings.size());
  for (const Sighting& sighting : sightings) sorted.push_back(&sighting);
  std::ranges::sort(sorted, {}, [](const Sighting* sighting) { return std::pair(sighting->form, sighting); });
  std::vector<std::span<const Sighting* const>> patterns;
  for (auto first = sorted.begin(), last = first; first != sorted.end(); first = last) {
    while (last != sorted.end() && (*last)->form == (*first)->form) ++last;
    patterns.emplace_back(first, last);
  }
  // In the order of sighting, so that consecutive look-ups touch the same hosts.
  std::ranges::sort(patterns, {}, [](std::span<const Sighting* const> pattern) { return pattern[0]; });
  std::vector<Fragment> fragments(patterns.size());
  std::vector<Matcher> matchers(thread_count());
  run_parallel(size32(patterns), [&](u32 i, u32 thread) {
    fragments[i] = Lookup(mine, matchers[thread], *patterns[i][0], in_one_section).run(patterns[i], budget);
  });
  return fragments;
}

} // namespace evtclone
