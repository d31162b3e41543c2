// Patterns are sighted, looked up, and then closed: extended by whatever all their occurrences have in common around
// them. A pattern that was grown across sections is already maximal for the two occurrences that it was grown from, and
// so for all.
#include "clones/fragments.h"

#include "base/parallel.h"
#include "clones/event_pairs.h"
#include "clones/lookup.h"

#include <algorithm>
#include <tsl/robin_set.h>

namespace evtclone {
namespace {

constexpr u32 closing_steps_per_clause = 24;

/// Closes the fragments that were not grown, and whose first occurrence is in one host.
class Closer {
public:
  Closer(const Mine& mine, HostId host, Matcher& matcher, std::vector<const Fragment*> wider)
      : mine_(mine), host_(host), matcher_(matcher), wider_(std::move(wider)),
        deadline_(matcher.steps() + mine.effort() * (u64{closing_steps_per_clause} * mine.host(host).size() + 400)) {}

  /// Replaces the fragment by its closure, or empties it if that is known already. False if the budget has run out.
  bool close(Fragment& fragment) {
    std::size_t count = 0;
    for (const Occurrence& occurrence : fragment.occurrences)
      count += fragment.in_one_section ? group_of(occurrence).places.size() : 1;
    const std::vector<UnitClause>& core = fragment.occurrences[0].clauses;
    if (count < 2 ||
        std::ranges::any_of(wider_, [&](const Fragment* other) { return explains(*other, fragment, count); })) {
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
      std::ranges::stable_sort(fragment.occurrences, {}, &Occurrence::host);
      wider_.push_back(&fragment);
    }
    return true;
  }

private:
  const SectionGroup& group_of(const Occurrence& occurrence) const {
    return mine_.group(
        mine_.group_of({occurrence.host, mine_.structure(occurrence.host).section_of(occurrence.clauses[0])}));
  }

  bool explains(const Fragment& wider, const Fragment& fragment, std::size_t count) const {
    if (wider.occurrences.size() < count) return false;
    const auto is_beside_wider = [&](const Occurrence& occurrence) {
      return std::ranges::binary_search(wider.occurrences, occurrence.host, {}, &Occurrence::host);
    };
    if (!fragment.in_one_section && !std::ranges::all_of(fragment.occurrences, is_beside_wider)) return false;
    const std::vector<UnitClause>& core = fragment.occurrences[0].clauses;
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

/// Adds the occurrences of a fragment of the same form, in the hosts that `kept` has none in.
void absorb(const Mine& mine, Fragment& kept, const Fragment& other) {
  if (kept.in_one_section || other.in_one_section) return;
  const auto canonical_positions = [&](const Occurrence& occurrence) {
    tsl::robin_map<UnitClause, u32> position_of;
    for (u32 i = 0; i < occurrence.clauses.size(); ++i) position_of[occurrence.clauses[i]] = i;
    std::vector<u32> positions;
    for (const UnitClause clause : canonical_form(mine.host(occurrence.host).unit(), occurrence.clauses).clauses)
      positions.push_back(position_of.at(clause));
    return positions;
  };
  tsl::robin_set<HostId> known;
  for (const Occurrence& occurrence : kept.occurrences) known.insert(occurrence.host);
  std::vector<u32> ours;
  std::vector<u32> theirs;
  for (const Occurrence& occurrence : other.occurrences) {
    if (known.contains(occurrence.host)) continue;
    if (ours.empty())
      ours = canonical_positions(kept.occurrences[0]), theirs = canonical_positions(other.occurrences[0]);
    Occurrence& added = kept.occurrences.emplace_back(occurrence);
    for (std::size_t i = 0; i < ours.size(); ++i) added.clauses[ours[i]] = occurrence.clauses[theirs[i]];
  }
  std::ranges::stable_sort(kept.occurrences, {}, &Occurrence::host);
}

std::vector<Fragment> one_of_each_form(const Mine& mine, std::vector<Fragment> fragments) {
  std::erase_if(fragments, [](const Fragment& fragment) { return fragment.occurrences.empty(); });
  std::ranges::stable_sort(
      fragments, {}, [](const Fragment& fragment) { return std::pair(fragment.form, ~size32(fragment.occurrences)); });
  std::vector<Fragment> distinct;
  for (Fragment& fragment : fragments) {
    if (!distinct.empty() && distinct.back().form == fragment.form)
      absorb(mine, distinct.back(), fragment);
    else
      distinct.push_back(std::move(fragment));
  }
  return distinct;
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
  if (options.maximal) {
    std::ranges::move(find_event_pairs(mine, grown, options.min_clauses), std::back_inserter(fragments));
    close_all(mine, fragments, grown, budget);
  }
  std::ranges::move(grown, std::back_inserter(fragments));
  return one_of_each_form(mine, std::move(fragments));
}

} // namespace evtclone
