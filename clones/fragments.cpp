// The second half of mining. Each distinct pattern that pairing sighted is looked up: the index names the sections that
// have its rarest feature, and the matcher embeds it there. Then it is closed: extended by whatever all its occurrences
// have in common around it. A pattern that was grown across sections is already maximal for the two occurrences that it
// was grown from, and so for all.
#include "clones/fragments.h"

#include "clones/pairing.h"
#include "ingest/parallel.h"

#include <algorithm>

namespace evtclone {
namespace {

// A look-up has an allowance, and more for each time that the pattern was sighted. The total is then linear.
constexpr std::size_t lookup_allowance = 24;
constexpr std::size_t lookup_allowance_per_sighting = 8;
constexpr std::size_t postings_per_allowance = 32;
constexpr std::size_t steps_per_allowance = 16;
constexpr u32 closing_steps_per_clause = 24;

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
    return taken_[(u64{index_of(place.host)} << 32U) | (fragment_.in_one_section ? index_of(place.section) : 0)];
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
  tsl::robin_map<u64, std::vector<UnitClause>> taken_;
  tsl::robin_map<HostId, bool> has_shapes_;
};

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

/// Closes the one-section fragments whose first occurrence is in one host.
class Closer {
public:
  Closer(const Mine& mine, HostId host, Matcher& matcher, std::vector<const Fragment*> wider)
      : mine_(mine), host_(host), matcher_(matcher), wider_(std::move(wider)),
        deadline_(matcher.steps() + mine.effort() * (u64{closing_steps_per_clause} * mine.host(host).size() + 400)) {}

  /// Replaces the fragment by its closure, or empties it if that is known already. False if the budget has run out.
  bool close(Fragment& fragment) {
    std::size_t count = 0;
    for (const Occurrence& occurrence : fragment.occurrences) count += group_of(occurrence).places.size();
    const std::vector<UnitClause>& core = fragment.occurrences[0].clauses;
    if (count < 2 ||
        std::ranges::any_of(wider_, [&](const Fragment* other) { return explains(*other, core, count); })) {
      fragment.occurrences.clear();
      return true;
    }
    if (matcher_.steps() > deadline_) return false;
    // Most fragments are closed already, and their two most distant occurrences show it.
    std::vector<UnitClause> common;
    const Occurrence& farthest = fragment.occurrences.back();
    if (fragment.occurrences.size() > 1) {
      common = extend(core, {}, farthest, {}).from;
      if (common.size() <= core.size()) return true;
    }
    std::vector<Occurrence> all = all_occurrences(mine_, fragment);
    for (std::size_t i = all.size() - 1; i > 0; --i) {
      common = extend(core, common, all[i], {}).from;
      if (common.size() <= core.size()) return true;
    }
    if (extend_all(all, common)) {
      fragment = {canonical_form(mine_.host(host_).unit(), common).hash, std::move(all), false};
      wider_.push_back(&fragment);
    }
    return true;
  }

private:
  const SectionGroup& group_of(const Occurrence& occurrence) const {
    return mine_.group(
        mine_.group_of({occurrence.host, mine_.structure(occurrence.host).section_of(occurrence.clauses[0])}));
  }

  bool explains(const Fragment& wider, std::span<const UnitClause> core, std::size_t count) const {
    if (wider.occurrences.size() < count) return false;
    return std::ranges::any_of(wider.occurrences, [&](const Occurrence& occurrence) {
      const auto has = [&](UnitClause clause) {
        return std::ranges::find(occurrence.clauses, clause) != occurrence.clauses.end();
      };
      return occurrence.host == host_ && std::ranges::all_of(core, has);
    });
  }

  /// What of `within`, or of the whole host, also surrounds the other occurrence.
  const Match& extend(std::span<const UnitClause> core, std::span<const UnitClause> within, const Occurrence& other,
                      std::span<const UnitClause> taken) {
    const Host& from = mine_.host(host_);
    const Host& to = mine_.host(other.host);
    return matcher_.match(
        {from, to, {from.all(), within}, {to.all()}, seeds_between(core, other.clauses), taken, true, 1, 12});
  }

  /// Extends each occurrence to the image of `common`. False if they would then overlap.
  bool extend_all(std::vector<Occurrence>& all, const std::vector<UnitClause>& common) {
    const std::vector<UnitClause> core = all[0].clauses;
    tsl::robin_map<UnitClause, u32> position_of;
    for (u32 i = 0; i < common.size(); ++i) position_of[common[i]] = i;
    tsl::robin_map<HostId, std::vector<UnitClause>> taken;
    for (std::size_t i = 1; i < all.size(); ++i) {
      std::vector<UnitClause>& others = taken[all[i].host];
      const Match& match = extend(core, common, all[i], others);
      if (match.size() < common.size()) return false;
      all[i].clauses.resize(common.size());
      for (u32 k = 0; k < match.size(); ++k) all[i].clauses[position_of[match.from[k]]] = match.to[k];
      others.insert(others.end(), match.to.begin(), match.to.end());
    }
    all[0].clauses = common;
    return true;
  }

  const Mine& mine_;
  HostId host_;
  Matcher& matcher_;
  std::vector<const Fragment*> wider_;
  u64 deadline_;
};

void close_all(const Mine& mine, std::vector<Fragment>& fragments, const std::vector<Fragment>& grown,
               BudgetUse& budget) {
  IdVector<HostId, std::vector<Fragment*>> of_host(mine.hosts().size());
  IdVector<HostId, std::vector<const Fragment*>> wider(mine.hosts().size());
  for (Fragment& fragment : fragments) of_host[fragment.occurrences[0].host].push_back(&fragment);
  for (const Fragment& fragment : grown) wider[fragment.occurrences[0].host].push_back(&fragment);
  for_each_parallel(
      mine.hosts(), [] { return Matcher(); },
      [&](HostId host, Matcher& matcher) {
        Closer closer(mine, host, matcher, std::move(wider[host]));
        for (Fragment* fragment : of_host[host])
          if (!closer.close(*fragment)) ++budget.searches;
      });
}

} // namespace

std::vector<Occurrence> all_occurrences(const Mine& mine, const Fragment& fragment) {
  if (!fragment.in_one_section) return fragment.occurrences;
  std::vector<Occurrence> all;
  for (const Occurrence& occurrence : fragment.occurrences) {
    const Place leader{occurrence.host, mine.structure(occurrence.host).section_of(occurrence.clauses[0])};
    for (const Place place : mine.group(mine.group_of(leader)).places)
      all.push_back({place.host, moved(occurrence.clauses, mine.clauses(leader), mine.clauses(place))});
  }
  return all;
}

std::vector<Fragment> find_fragments(const Mine& mine, const FragmentOptions& options, BudgetUse& budget) {
  const Sightings sightings = sight_patterns(mine, options.min_clauses, budget);
  std::vector<Fragment> fragments = look_up(mine, sightings.in_one_section, true, budget);
  std::vector<Fragment> grown = look_up(mine, sightings.across_sections, false, budget);
  if (options.maximal) close_all(mine, fragments, grown, budget);
  std::ranges::move(grown, std::back_inserter(fragments));
  std::erase_if(fragments, [](const Fragment& fragment) { return fragment.occurrences.empty(); });
  std::ranges::stable_sort(
      fragments, {}, [](const Fragment& fragment) { return std::pair(fragment.form, ~size32(fragment.occurrences)); });
  fragments.erase(std::ranges::unique(fragments, {}, &Fragment::form).begin(), fragments.end());
  return fragments;
}

} // namespace evtclone
