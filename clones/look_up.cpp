#include "clones/look_up.h"

#include <algorithm>

namespace evtclone {

std::vector<HostId> LookUp::hosts_with(const Occurrence& pattern) {
  // Beyond the rarest so many, features rule out less than the matcher does in the same time.
  constexpr std::ptrdiff_t features_checked = 12;
  const Unit& unit = all_.hosts[pattern.host]->unit();
  shapes_.clear();
  links_.clear();
  append_shape_features(unit, pattern.clauses, shapes_);
  lists_.clear();
  const auto add = [&](Feature feature, Feature fallback) {
    const HolderLists& list = lists_.emplace_back(
        all_.index.holders(feature), fallback == feature ? std::span<const u32>() : all_.index.holders(fallback));
    return list.first.size() + list.second.size() > 1;
  };
  if (!std::ranges::all_of(shapes_, [&](Feature shape) { return add(shape, shape); })) return {};
  append_links(unit, pattern.clauses, links_);
  if (!std::ranges::all_of(links_, [&](const Link& link) { return add(link.feature, link.fallback); })) return {};
  const auto rarest = lists_.begin() + std::min(std::ssize(lists_), features_checked);
  std::ranges::partial_sort(lists_, rarest, {},
                            [](const HolderLists& list) { return list.first.size() + list.second.size(); });
  std::vector<u32> items;
  std::ranges::set_union(lists_[0].first, lists_[0].second, std::back_inserter(items));
  std::vector<HostId> found;
  for (const u32 item : items) {
    const auto has = [&](const HolderLists& list) {
      return std::ranges::binary_search(list.first, item) || std::ranges::binary_search(list.second, item);
    };
    if (!std::all_of(lists_.begin() + 1, rarest, has)) continue;
    if (found.size() == cap::holders) return ++caps_.partners, found;
    found.push_back(id_at<HostId>(item));
  }
  return found;
}

void LookUp::find_in(HostId host, const Occurrence& pattern, const std::function<bool(Occurrence)>& visit) {
  const Host& target = all_.hosts[host]->host();
  const Query query{.from = all_.hosts[pattern.host]->host(),
                    .to = target,
                    .from_region = Region::of(pattern.clauses),
                    .to_region = Region::of(target.all()),
                    .at_least = size32(pattern.clauses),
                    .budget = cap::look_up_steps(target.size())};
  const auto pass_on = [&](const Match& match) {
    return visit({host, reordered(match.to, match.from, pattern.clauses)});
  };
  if (!matcher_.for_each_match(query, pass_on)) ++caps_.steps;
}

std::vector<UnitClause> LookUp::first_in(HostId host, const Occurrence& pattern) {
  const auto describe = [&](Hasher& key) {
    add_clauses(begin_key(key, SearchKind::whole_part).add(all_.keys[host]).add(all_.keys[pattern.host]),
                pattern.clauses);
  };
  return recall(all_.memo, caps_, describe, [&] {
    std::vector<UnitClause> clauses;
    find_in(host, pattern, [&](Occurrence found) { return clauses = std::move(found.clauses), false; });
    return clauses;
  });
}

LookUp::Places LookUp::places_of(std::span<const Occurrence> known, std::span<const HostId> hosts) {
  Places places;
  tsl::robin_set<u64> used;
  tsl::robin_set<u64> event_sets;
  const auto admit = [&](Occurrence occurrence) {
    const Unit& unit = all_.hosts[occurrence.host]->unit();
    const auto key_of = [&](auto id) { return mix(index_of(occurrence.host), index_of(id)); };
    u64 events = 0;
    std::vector<UnitSymbol> held;
    for (const UnitClause clause : occurrence.clauses)
      if (const UnitSymbol event = unit.event_of(clause); std::ranges::find(held, event) == held.end())
        events += key_of(held.emplace_back(event));
    const bool has_new_events = event_sets.insert(events).second;
    if (std::ranges::none_of(occurrence.clauses, [&](UnitClause clause) { return used.contains(key_of(clause)); })) {
      for (const UnitClause clause : occurrence.clauses) used.insert(key_of(clause));
      places[0].push_back(std::move(occurrence));
    } else if (has_new_events) {
      places[1].push_back(std::move(occurrence));
    }
  };
  for (const Occurrence& occurrence : known) admit(occurrence);
  for (const HostId host : hosts) {
    const std::size_t limit = places[0].size() + places[1].size() + cap::occurrences;
    // Within the pattern's own component the matcher would keep its events from being reused.
    find_in(host, known[host == known[0].host ? 1 : 0], [&](Occurrence found) {
      admit(std::move(found));
      const bool is_full = places[0].size() + places[1].size() == limit;
      caps_.partners += is_full ? 1 : 0;
      return !is_full;
    });
  }
  return places;
}

Fragment LookUp::gather(Hash form, std::span<const Occurrence> known, std::span<const HostId> hosts) {
  // Another scan numbers the hosts otherwise, so the memo names each by its position among those concerned.
  std::vector<HostId> concerned(hosts.begin(), hosts.end());
  for (const Occurrence& occurrence : known) concerned.push_back(occurrence.host);
  std::ranges::sort(concerned);
  const auto describe = [&](Hasher& key) {
    begin_key(key, SearchKind::occurrences).add(hosts.size());
    for (const HostId host : concerned) key.add(all_.keys[host]);
    for (const Occurrence& occurrence : known) add_clauses(key.add(all_.keys[occurrence.host]), occurrence.clauses);
  };
  Places places = recall(hosts.empty() ? nullptr : all_.memo, caps_, describe, [&] {
    Places found = places_of(known, hosts);
    for (Occurrence& place : found | std::views::join)
      place.host =
          id_at<HostId>(static_cast<std::size_t>(std::ranges::lower_bound(concerned, place.host) - concerned.begin()));
    return found;
  });
  for (Occurrence& place : places | std::views::join) place.host = concerned[index_of(place.host)];
  return {form, std::nullopt, std::move(places[0]), std::move(places[1])};
}

} // namespace evtclone
