// Matching every section with every other is quadratic, so each asks the index for the sections that share most of its
// rare features. Of candidates that share the very same features one is enough: looking the pattern up finds the rest.
// The next one tried is that with the most, and rarest, features that no earlier one had. That is how the source of a
// few clauses is found behind a dozen closer relatives.
//
// Those matches then seed growth: the matcher extends one through shared symbols as far as one morphism goes,
// from ML_out and IL_out to the paper's `inout`.
#include "clones/pairing.h"

#include "base/parallel.h"

#include <algorithm>
#include <bit>

namespace evtclone {
namespace {

constexpr u32 postings_budget = 900;
constexpr u32 best_partners = 2;
constexpr u32 min_partners = 3;
constexpr u32 max_partners = 12;
constexpr u32 max_sibling_distance = 24; ///< sections of one machine that are compared directly
constexpr u32 partners_in_own_host = 3;
constexpr u32 small_host = 12; ///< clauses; pairs of such hosts are searched exhaustively
constexpr u32 small_host_budget = 100;
constexpr u32 growth_steps_per_clause = 24;
constexpr u32 growth_backtracking = 24;

/// A match between a group's leader and another's.
struct Partner {
  GroupId group = none<GroupId>;
  std::vector<UnitClause> ours;
  std::vector<UnitClause> theirs;
};

/// A match between two actual sections, from which to grow.
struct Sprout {
  HostId other = none<HostId>;
  u32 weight = 0; ///< its substantial clauses
  std::vector<UnitClause> ours;
  std::vector<UnitClause> theirs;
};

struct Worker {
  Matcher matcher;
  FeatureIndex::Scratch scratch;
};

std::vector<UnitClause> picked(std::span<const UnitClause> clauses, std::span<const u32> positions) {
  std::vector<UnitClause> result;
  result.reserve(positions.size());
  for (const u32 position : positions) result.push_back(clauses[position]);
  return result;
}

u32 substance(const Unit& unit, std::span<const UnitClause> clauses) {
  return static_cast<u32>(std::ranges::count_if(
      clauses, [&](UnitClause clause) { return unit.shape(clause).weight == Weight::substantial; }));
}

/// An event is connected as a whole. Axioms and invariants fall into parts, which are matched one by one so that they
/// do not compete for the other side's symbols.
std::vector<std::vector<UnitClause>> parts_of(const Mine& mine, Place place) {
  const std::vector<UnitClause> clauses = to_vector(mine.clauses(place));
  if (mine.is_event(place)) return {clauses};
  std::vector<std::vector<UnitClause>> parts;
  for (const std::vector<u32>& part : connected_parts(mine.host(place.host).unit(), clauses))
    parts.push_back(picked(clauses, part));
  return parts;
}

/// Calls `found` with each connected match of some of a section's clauses in another section.
template <class Found>
bool match_part(const Mine& mine, Matcher& matcher, Place ours, std::span<const UnitClause> part, Place theirs,
                u32 at_least, Found found) {
  if (part.size() < at_least) return true;
  const bool is_event = mine.is_event(ours);
  const Match& match =
      matcher.match({mine.host(ours.host),
                     mine.host(theirs.host),
                     is_event ? Region{mine.clauses(ours)} : Region{{}, part},
                     {mine.clauses(theirs)},
                     {},
                     {},
                     false,
                     at_least,
                     std::min(mine.effort(), 4U) * std::min((is_event ? 16 : 100) + 6 * size32(part), 200U)});
  if (match.size() > 0 && is_event) found(match.from, match.to);
  if (match.size() == 0 || is_event) return match.exhaustive;
  for (const std::vector<u32>& piece : connected_parts(mine.host(ours.host).unit(), match.from))
    if (piece.size() >= at_least) found(picked(match.from, piece), picked(match.to, piece));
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

  void add_partner(GroupId group, std::span<const std::vector<UnitClause>> parts, GroupId other, Matcher& matcher,
                   bool& exhaustive) {
    const Place ours = mine_.leader(group);
    const Place theirs = mine_.leader(other);
    const u32 at_least = is_small(ours.host) && is_small(theirs.host) ? 1 : 2;
    for (const std::vector<UnitClause>& part : parts)
      exhaustive &= match_part(mine_, matcher, ours, part, theirs, at_least, [&](const auto& from, const auto& to) {
        partners_[group].push_back({other, from, to});
        sight(of_group_[group], {ours.host, from}, {theirs.host, to});
      });
  }

  /// Equal sections are partners too. Equal invariants are even a fragment: they are no unit, so no other class has
  /// them.
  void add_own_group(GroupId group, std::span<const std::vector<UnitClause>> parts) {
    const Place ours = mine_.leader(group);
    const Place copy = mine_.group(group).places[1];
    for (const std::vector<UnitClause>& part : parts) {
      partners_[group].push_back({group, part, part});
      if (!mine_.is_event(ours))
        sight(of_group_[group], {ours.host, part}, {copy.host, moved(part, mine_.clauses(ours), mine_.clauses(copy))});
    }
  }

  void find_partners(GroupId group, Worker& worker) {
    const Place ours = mine_.leader(group);
    const std::vector<std::vector<UnitClause>> parts = parts_of(mine_, ours);
    if (mine_.group(group).places.size() > 1) add_own_group(group, parts);
    if (mine_.clauses(ours).size() < 2 && !is_small(ours.host)) return;
    std::span<Candidate> open = mine_.index().candidates(index_of(group), postings_budget, worker.scratch);
    if (worker.scratch.sampled) ++budget_.sampled;
    const bool tries_all = is_small(ours.host) && open.size() <= max_partners;
    const auto drop = [&](auto is_useless) {
      open = {open.begin(), std::remove_if(open.begin(), open.end(), is_useless)};
    };
    if (!tries_all) drop([](const Candidate& candidate) { return std::popcount(candidate.shared) < 3; });

    const std::array<u64, 3> rare = mine_.index().rare_features(index_of(group));
    u64 fresh = ~u64{0};
    bool exhaustive = true;
    const u32 limit =
        std::min(max_partners, min_partners + mine_.clauses(ours).size() / 2) * std::min(mine_.effort(), 2U);
    for (u32 tried = 0; !open.empty() && (tried < limit || tries_all); ++tried) {
      const auto promise = [&](const Candidate& candidate) {
        int gain = std::popcount(candidate.shared & fresh);
        for (const u64 mask : rare) gain += std::popcount(candidate.shared & fresh & mask);
        return (u64{static_cast<u32>(gain)} << 52U) | (u64{std::min(candidate.score, 0xFFFFFU)} << 32U) |
               ~candidate.item;
      };
      const Candidate best = std::ranges::max(open, {}, promise);
      add_partner(group, parts, id_at<GroupId>(best.item), worker.matcher, exhaustive);
      fresh &= ~best.shared;
      drop([&](const Candidate& candidate) {
        const bool is_subsumed =
            candidate.shared == best.shared || (tried >= best_partners && (candidate.shared & ~best.shared) == 0);
        return tries_all ? candidate.item == best.item : is_subsumed;
      });
    }
    if (!exhaustive) ++budget_.searches;
  }

  // Growth across sections

  void add_sprout(std::vector<Sprout>& sprouts, Place ours, HostId other, std::vector<UnitClause> from,
                  std::vector<UnitClause> to) const {
    const u32 weight = substance(mine_.host(ours.host).unit(), from);
    if (weight > 0 || (is_small(ours.host) && is_small(other)))
      sprouts.push_back({other, weight, std::move(from), std::move(to)});
  }

  /// Each partner of the section's group, in the hosts nearest to this one.
  void sprouts_in_other_hosts(Place ours, std::vector<Sprout>& sprouts) const {
    constexpr std::ptrdiff_t reach = 1;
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
    const u64 shapes = mine_.shapes_of(mine_.group_of(ours));
    if (!mine_.is_event(ours)) siblings.emplace_back(0, ours.section);
    for (const SectionId section : IdRange<SectionId>{index_of(ours.section) + 1, last})
      if ((shapes & mine_.shapes_of(mine_.group_of({ours.host, section}))) != 0)
        if (const u32 overlap = mine_.shape_overlap(ours, {ours.host, section}); overlap >= at_least)
          siblings.emplace_back(~overlap, section);
    std::ranges::sort(siblings);
    const std::vector<UnitClause> clauses = to_vector(mine_.clauses(ours));
    for (const auto& sibling :
         std::span(siblings).first(std::min<std::size_t>(siblings.size(), partners_in_own_host))) {
      const Place theirs{ours.host, sibling.second};
      match_part(mine_, matcher, ours, clauses, theirs, at_least, [&](const auto& from, const auto& to) {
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

  /// The state of growing one host's sprouts, either within itself or towards other hosts.
  struct Growth {
    HostId host;
    Matcher& matcher;
    IdVector<UnitClause, bool> covered; ///< by a fragment found so far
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
    if (in_one_section) return;
    for (const UnitClause clause : match.from) growth.covered[clause] = true;
    if (other == growth.host)
      for (const UnitClause clause : match.to) growth.covered[clause] = true;
  }

  /// Growth is worth its cost only from clauses that no fragment covers yet.
  bool is_novel(const Growth& growth, const Sprout& sprout) const {
    const Unit& unit = mine_.host(growth.host).unit();
    const auto is_uncovered = [&](UnitClause clause) {
      return !growth.covered[clause] && unit.shape(clause).weight == Weight::substantial;
    };
    const auto count = std::ranges::count_if(sprout.ours, is_uncovered);
    return sprout.other == growth.host ? count + std::ranges::count_if(sprout.theirs, is_uncovered) >= 2
                                       : count >= std::min<i64>(2, std::ssize(sprout.ours));
  }

  /// Sprouts go by the weight of all those towards the same host, so that the closest relative covers most at once.
  void grow(HostId host, std::vector<Sprout> sprouts, Matcher& matcher) {
    tsl::robin_map<HostId, u32> weights;
    for (const Sprout& sprout : sprouts) weights[sprout.other] += sprout.weight;
    std::vector<std::tuple<u32, HostId, u32, u32>> order;
    for (u32 i = 0; i < sprouts.size(); ++i)
      order.emplace_back(~weights[sprouts[i].other], sprouts[i].other, ~sprouts[i].weight, i);
    std::ranges::sort(order);

    const Host& from = mine_.host(host);
    Growth growth{host, matcher, IdVector<UnitClause, bool>(from.size(), false)};
    const u64 deadline = matcher.steps() + mine_.effort() * (u64{growth_steps_per_clause} * from.size() + 200);
    HostId previous = none<HostId>;
    for (const auto& entry : order) {
      const Sprout& sprout = sprouts[std::get<3>(entry)];
      const Host& to = mine_.host(sprout.other);
      if (std::exchange(previous, sprout.other) != sprout.other && is_small(host) && is_small(sprout.other) &&
          matcher.steps() <= deadline)
        keep(growth, sprout.other,
             matcher.match(
                 {from, to, {from.all()}, {to.all()}, {}, {}, true, min_clauses_, small_host_budget * mine_.effort()}));
      if (!is_novel(growth, sprout)) continue;
      if (matcher.steps() > deadline) {
        ++budget_.searches;
        return;
      }
      const Match& match = matcher.match({from,
                                          to,
                                          {from.all()},
                                          {to.all()},
                                          seeds_between(sprout.ours, sprout.theirs),
                                          {},
                                          true,
                                          1,
                                          growth_backtracking * mine_.effort()});
      if (match.size() > sprout.ours.size()) keep(growth, sprout.other, match);
    }
  }

  void grow(HostId host, Matcher& matcher) {
    std::vector<Sprout> inside;
    std::vector<Sprout> outside;
    const IdRange<SectionId> sections = mine_.structure(host).sections.ids();
    for (const SectionId section : sections) sprouts_in_own_host({host, section}, matcher, inside);
    if (sections.size() == 1 && !is_small(host)) return;
    for (const SectionId section : sections) sprouts_in_other_hosts({host, section}, outside);
    grow(host, std::move(inside), matcher);
    grow(host, std::move(outside), matcher);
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
