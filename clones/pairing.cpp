// Matching every section with every other is quadratic, so each asks the index for the sections that share most of its
// rare features. Of candidates that share the very same features one is enough: looking the pattern up finds the rest.
// Past the best few, a candidate is tried only if it shares a feature that no earlier one did. That is how the source
// of a few clauses is found behind a dozen closer relatives.
//
// Those matches then seed growth. Where two components have several matching sections, the matcher extends one of the
// matches through shared symbols as far as one morphism goes: from {ML_out, IL_out} to the paper's `inout`.
#include "clones/pairing.h"

#include "ingest/parallel.h"

#include <algorithm>
#include <bit>
#include <tsl/robin_set.h>

namespace evtclone {
namespace {

constexpr u32 postings_budget = 900;
constexpr u32 best_partners = 4;
constexpr u32 max_partners = 12;
constexpr u32 max_ranked = 64;
constexpr u32 max_sibling_distance = 24; ///< sections of one machine that are compared directly
constexpr u32 partners_in_own_host = 3;
constexpr u32 best_hosts = 2;
constexpr u32 small_host = 12; ///< clauses; pairs of such hosts are searched exhaustively
constexpr u32 small_host_budget = 3000;
constexpr u32 growth_steps_per_clause = 40;

/// A match between a group's leader and another's.
struct Partner {
  GroupId group = none<GroupId>;
  std::vector<UnitClause> ours;
  std::vector<UnitClause> theirs;
};

/// A match between two actual sections, from which to grow.
struct Sprout {
  HostId other = none<HostId>;
  SectionId section = none<SectionId>;
  u32 weight = 0; ///< its substantial clauses
  std::vector<UnitClause> ours;
  std::vector<UnitClause> theirs;
};

struct Worker {
  Matcher matcher;
  FeatureIndex::Scratch scratch;
};

u32 substance(const Unit& unit, std::span<const UnitClause> clauses) {
  return static_cast<u32>(std::ranges::count_if(
      clauses, [&](UnitClause clause) { return unit.shape(clause).weight == Weight::substantial; }));
}

/// The connected matches of two sections: one for events, since the event connects it all.
template <class Found>
bool match_sections(const Mine& mine, Matcher& matcher, Place ours, Place theirs, u32 at_least, Found found) {
  const IdRange<UnitClause> clauses = mine.clauses(ours);
  const Match& match = matcher.match({mine.host(ours.host),
                                      mine.host(theirs.host),
                                      {clauses},
                                      {mine.clauses(theirs)},
                                      {},
                                      {},
                                      false,
                                      at_least,
                                      std::min(24 + 8 * clauses.size(), 300U)});
  if (match.size() > 0 && mine.is_event(ours)) found(match.from, match.to);
  if (match.size() == 0 || mine.is_event(ours)) return match.exhaustive;
  for (const std::vector<u32>& part : connected_parts(mine.host(ours.host).unit(), match.from)) {
    if (part.size() < at_least) continue;
    std::vector<UnitClause> from;
    std::vector<UnitClause> to;
    for (const u32 position : part) from.push_back(match.from[position]), to.push_back(match.to[position]);
    found(from, to);
  }
  return match.exhaustive;
}

class Pairing {
public:
  Pairing(const Mine& mine, u32 min_clauses, BudgetUse& budget)
      : mine_(mine), min_clauses_(min_clauses), budget_(budget), partners_(mine.groups().size()),
        of_group_(mine.groups().size()), of_host_(mine.hosts().size()) {}

  Sightings run() {
    for_each_parallel(
        mine_.groups(), [] { return Worker(); }, [&](GroupId group, Worker& worker) { find_partners(group, worker); });
    for_each_parallel(
        mine_.hosts(), [] { return Matcher(); }, [&](HostId host, Matcher& matcher) { grow(host, matcher); });
    Sightings all;
    for (std::vector<Sighting>& found : of_group_) std::ranges::move(found, std::back_inserter(all.in_one_section));
    for (Sightings& found : of_host_) {
      std::ranges::move(found.in_one_section, std::back_inserter(all.in_one_section));
      std::ranges::move(found.across_sections, std::back_inserter(all.across_sections));
    }
    return all;
  }

private:
  bool is_small(HostId host) const { return mine_.host(host).size() <= small_host; }

  /// Records a pattern unless the list has it in these very clauses.
  void sight(std::vector<Sighting>& list, Occurrence first, Occurrence second) const {
    if (first.clauses.size() < min_clauses_) return;
    const auto has_same_clauses = [&](const Sighting& known) {
      return std::ranges::is_permutation(known.first.clauses, first.clauses);
    };
    if (first.clauses.size() <= 32 && list.size() <= 32 && std::ranges::any_of(list, has_same_clauses)) return;
    const Hash form = canonical_form(mine_.host(first.host).unit(), first.clauses).hash;
    list.push_back({form, std::move(first), std::move(second)});
  }

  // Pairs of sections

  void add_partner(GroupId group, GroupId other, Matcher& matcher, bool& exhaustive) {
    const Place ours = mine_.leader(group);
    const Place theirs = mine_.leader(other);
    const u32 at_least = is_small(ours.host) && is_small(theirs.host) ? 1 : 2;
    exhaustive &= match_sections(mine_, matcher, ours, theirs, at_least, [&](const auto& from, const auto& to) {
      partners_[group].push_back({other, from, to});
      sight(of_group_[group], {ours.host, from}, {theirs.host, to});
    });
  }

  /// Equal invariants in different machines are no unit, so no other class would report them.
  void add_own_group(GroupId group) {
    const Place ours = mine_.leader(group);
    const std::vector<UnitClause> clauses = to_vector(mine_.clauses(ours));
    if (mine_.is_event(ours)) return partners_[group].push_back({group, clauses, clauses});
    const Place copy = mine_.group(group).places[1];
    for (const std::vector<u32>& part : connected_parts(mine_.host(ours.host).unit(), clauses)) {
      std::vector<UnitClause> from;
      for (const u32 position : part) from.push_back(clauses[position]);
      partners_[group].push_back({group, from, from});
      sight(of_group_[group], {ours.host, from}, {copy.host, moved(from, mine_.clauses(ours), mine_.clauses(copy))});
    }
  }

  void find_partners(GroupId group, Worker& worker) {
    if (mine_.group(group).places.size() > 1) add_own_group(group);
    const Place ours = mine_.leader(group);
    if (mine_.clauses(ours).size() < 2 && !is_small(ours.host)) return;
    std::span<Candidate> ranked = mine_.index().candidates(index_of(group), postings_budget, worker.scratch);
    if (worker.scratch.sampled) ++budget_.sampled;
    const auto is_better = [](const Candidate& a, const Candidate& b) {
      return a.score != b.score ? a.score > b.score : a.item < b.item;
    };
    if (ranked.size() > max_ranked) {
      // Keep the best, and behind them the best of those that bring a feature that the best do not.
      std::ranges::nth_element(ranked, ranked.begin() + max_ranked / 2, is_better);
      u64 covered = 0;
      for (const Candidate& candidate : ranked.first(max_ranked / 2)) covered |= candidate.shared;
      const auto rest = std::partition(ranked.begin() + max_ranked / 2, ranked.end(),
                                       [&](const Candidate& next) { return (next.shared & ~covered) != 0; });
      ranked = {ranked.begin(), rest};
    }
    std::ranges::sort(ranked, is_better);

    std::vector<u64> tried;
    u64 covered = 0;
    bool exhaustive = true;
    for (const Candidate& candidate : ranked) {
      if (tried.size() == max_partners) break;
      const auto other = id_at<GroupId>(candidate.item);
      const bool is_small_pair =
          is_small(ours.host) && is_small(mine_.leader(other).host) && ranked.size() <= max_partners;
      const bool adds_nothing = tried.size() >= best_partners ? (candidate.shared & ~covered) == 0
                                                              : std::ranges::count(tried, candidate.shared) > 0;
      if (!is_small_pair && (adds_nothing || std::popcount(candidate.shared) < 2)) continue;
      tried.push_back(candidate.shared);
      covered |= candidate.shared;
      add_partner(group, other, worker.matcher, exhaustive);
    }
    if (!exhaustive) ++budget_.searches;
  }

  // Growth across sections

  void add_sprout(std::vector<Sprout>& sprouts, Place ours, HostId other, std::vector<UnitClause> from,
                  std::vector<UnitClause> to) const {
    const u32 weight = substance(mine_.host(ours.host).unit(), from);
    if (weight > 0 || (is_small(ours.host) && is_small(other)))
      sprouts.push_back({other, ours.section, weight, std::move(from), std::move(to)});
  }

  /// Each partner of the section's group, in the hosts nearest to this one.
  void sprouts_in_other_hosts(Place ours, std::vector<Sprout>& sprouts) const {
    constexpr std::ptrdiff_t reach = 2;
    const GroupId group = mine_.group_of(ours);
    for (const Partner& partner : partners_[group]) {
      const std::vector<Place>& places = mine_.group(partner.group).places;
      const auto own = std::ranges::equal_range(places, ours.host, {}, &Place::host);
      const std::span before(own.begin() - std::min(reach, own.begin() - places.begin()), own.begin());
      const std::span after(own.end(), own.end() + std::min(reach, places.end() - own.end()));
      for (const std::span<const Place> side : {before, after})
        for (const Place theirs : side)
          add_sprout(sprouts, ours, theirs.host,
                     moved(partner.ours, mine_.clauses(mine_.leader(group)), mine_.clauses(ours)),
                     moved(partner.theirs, mine_.clauses(mine_.leader(partner.group)), mine_.clauses(theirs)));
    }
  }

  /// A machine's own events are compared directly, so that what repeats inside it does not depend on the rest of the
  /// corpus.
  void sprouts_in_own_host(Place ours, Matcher& matcher, std::vector<Sprout>& sprouts) {
    std::vector<std::pair<u32, SectionId>> siblings;
    const u32 at_least = is_small(ours.host) ? 1 : 2;
    const u32 last =
        std::min(size32(mine_.structure(ours.host).sections), index_of(ours.section) + 1 + max_sibling_distance);
    const u64 shapes = mine_.group(mine_.group_of(ours)).shapes;
    if (!mine_.is_event(ours)) siblings.emplace_back(0, ours.section);
    for (const SectionId section : IdRange<SectionId>{index_of(ours.section) + 1, last})
      if ((shapes & mine_.group(mine_.group_of({ours.host, section})).shapes) != 0)
        if (const u32 overlap = mine_.shape_overlap(ours, {ours.host, section}); overlap >= at_least)
          siblings.emplace_back(~overlap, section);
    std::ranges::sort(siblings);
    for (const auto& sibling :
         std::span(siblings).first(std::min<std::size_t>(siblings.size(), partners_in_own_host))) {
      const Place theirs{ours.host, sibling.second};
      match_sections(mine_, matcher, ours, theirs, at_least, [&](const auto& from, const auto& to) {
        add_sprout(sprouts, ours, ours.host, from, to);
        if (theirs == ours || mine_.group_of(ours) != mine_.group_of(theirs))
          sight(of_host_[ours.host].in_one_section, {ours.host, from}, {ours.host, to});
      });
    }
  }

  /// Whether a match has substance in two sections. Stray single clauses in other events make no better fragment.
  bool spans_sections(HostId host, HostId other, std::vector<UnitClause> clauses) const {
    const Structure& structure = mine_.structure(host);
    std::ranges::sort(clauses);
    u32 strong = 0;
    u32 touched = 0;
    for (auto first = clauses.begin(); first != clauses.end(); ++touched) {
      const SectionId section = structure.section_of(*first);
      const auto last =
          std::ranges::lower_bound(first, clauses.end(), id_at<UnitClause>(structure.sections[section].clauses.last));
      const bool is_whole = last - first == structure.sections[section].clauses.size();
      strong += substance(structure.unit, {first, last}) >=
                        (is_whole || !structure.is_event(section) || last - first > 1 ? 1U : 2U)
                    ? 1U
                    : 0U;
      first = last;
    }
    return (is_small(host) && is_small(other) ? touched : strong) >= 2;
  }

  /// The state of growing one host's sprouts.
  struct Growth {
    HostId host;
    Matcher& matcher;
    u64 deadline;
    IdVector<UnitClause, bool> covered; ///< by a fragment with another host
  };

  void keep(Growth& growth, HostId other, const Match& match) {
    if (match.size() < min_clauses_) return;
    const Structure& structure = mine_.structure(growth.host);
    const IdRange<UnitClause> first_section = structure.sections[structure.section_of(match.from[0])].clauses;
    const bool in_one_section =
        std::ranges::all_of(match.from, [&](UnitClause clause) { return first_section.contains(clause); });
    if (!in_one_section && !spans_sections(growth.host, other, match.from)) return;
    Sightings& found = of_host_[growth.host];
    sight(in_one_section ? found.in_one_section : found.across_sections, {growth.host, match.from}, {other, match.to});
    if (other != growth.host && !in_one_section)
      for (const UnitClause clause : match.from) growth.covered[clause] = true;
  }

  void grow_with(Growth& growth, std::span<const Sprout> sprouts) {
    const HostId other = sprouts[0].other;
    const Host& from = mine_.host(growth.host);
    const Host& to = mine_.host(other);
    if (is_small(growth.host) && is_small(other))
      keep(growth, other,
           growth.matcher.match({from, to, {from.all()}, {to.all()}, {}, {}, true, min_clauses_, small_host_budget}));
    tsl::robin_set<u64> paired;
    const auto key = [&](UnitClause ours, UnitClause theirs) {
      if (other == growth.host && theirs < ours) std::swap(ours, theirs);
      return mix(index_of(ours), index_of(theirs));
    };
    u32 misses = 0;
    for (const Sprout& sprout : sprouts) {
      if (growth.matcher.steps() > growth.deadline || (other != growth.host && misses > 1)) return;
      const bool is_known = other == growth.host ? paired.count(key(sprout.ours[0], sprout.theirs[0])) > 0
                                                 : paired.count(index_of(sprout.ours[0])) > 0;
      if (is_known) continue;
      const Match& match = growth.matcher.match(
          {from, to, {from.all()}, {to.all()}, seeds_between(sprout.ours, sprout.theirs), {}, true, 1, 8});
      for (u32 i = 0; i < match.size(); ++i)
        paired.insert(other == growth.host ? key(match.from[i], match.to[i]) : index_of(match.from[i]));
      if (match.size() > sprout.ours.size())
        keep(growth, other, match);
      else
        ++misses;
    }
  }

  void grow(HostId host, Matcher& matcher) {
    std::vector<Sprout> sprouts;
    const bool has_sections = mine_.structure(host).sections.size() > 1;
    for (const SectionId section : mine_.structure(host).sections.ids()) {
      sprouts_in_own_host({host, section}, matcher, sprouts);
      if (has_sections || is_small(host)) sprouts_in_other_hosts({host, section}, sprouts);
    }
    if (!has_sections && !is_small(host)) return;
    std::ranges::stable_sort(sprouts, {}, [](const Sprout& sprout) { return std::pair(sprout.other, ~sprout.weight); });

    // Own host first; then other hosts by the substance of their sprouts.
    std::vector<std::pair<u32, std::span<const Sprout>>> by_host;
    for (auto first = sprouts.begin(), last = first; first != sprouts.end(); first = last) {
      u32 weight = 0;
      bool in_two_sections = false;
      for (; last != sprouts.end() && last->other == first->other; ++last)
        weight += last->weight, in_two_sections |= last->section != first->section;
      if (in_two_sections || (is_small(host) && is_small(first->other)))
        by_host.emplace_back(first->other == host ? 0 : ~weight, std::span(first, last));
    }
    std::ranges::stable_sort(by_host, {}, [](const auto& entry) { return entry.first; });

    const u32 size = mine_.host(host).size();
    Growth growth{host, matcher, 0, IdVector<UnitClause, bool>(size, false)};
    u32 tried = 0;
    for (const auto& [rank, group] : by_host) {
      if (tried == 0) growth.deadline = matcher.steps() + u64{growth_steps_per_clause} * size + 2 * small_host_budget;
      const bool is_own = group[0].other == host;
      u32 uncovered = 0;
      for (const Sprout& sprout : group)
        for (const UnitClause clause : sprout.ours) uncovered += growth.covered[clause] ? 0U : 1U;
      if (!is_own && ++tried > best_hosts && uncovered < 4) continue;
      grow_with(growth, group);
      if (matcher.steps() <= growth.deadline) continue;
      ++budget_.searches;
      if (!is_own) return;
    }
  }

  const Mine& mine_;
  u32 min_clauses_;
  BudgetUse& budget_;
  IdVector<GroupId, std::vector<Partner>> partners_;
  IdVector<GroupId, std::vector<Sighting>> of_group_;
  IdVector<HostId, Sightings> of_host_;
};

} // namespace

std::vector<Seed> seeds_between(std::span<const UnitClause> from, std::span<const UnitClause> to) {
  std::vector<Seed> seeds;
  seeds.reserve(from.size());
  for (std::size_t i = 0; i < from.size(); ++i) seeds.push_back(Seed::pair(from[i], to[i]));
  return seeds;
}

std::vector<UnitClause> moved(std::span<const UnitClause> clauses, IdRange<UnitClause> from, IdRange<UnitClause> to) {
  std::vector<UnitClause> result(clauses.begin(), clauses.end());
  for (UnitClause& clause : result) clause = to[index_of(clause) - from.first];
  return result;
}

Sightings sight_patterns(const Mine& mine, u32 min_clauses, BudgetUse& budget) {
  return Pairing(mine, min_clauses, budget).run();
}

} // namespace evtclone
