#include "clones/mine/look_up.h"

#include "base/hashed.h"
#include "base/sorted.h"

#include <algorithm>

namespace evtclone {

void LookUp::keep_holders(const HolderLists& lists, std::vector<u32>& items) {
  const auto has = [](std::span<const u32> list, u32 item) {
    const std::size_t at = count_below(list, item, std::identity());
    return at < list.size() && list[at] == item;
  };
  std::erase_if(items, [&](u32 item) { return !has(lists.first, item) && !has(lists.second, item); });
}

std::vector<HostId> LookUp::hosts_with(const Occurrence& pattern) {
  // Beyond the rarest so many, features rule out less than the matcher does in the same time.
  constexpr std::ptrdiff_t features_checked = 12;
  const Unit& unit = all_.hosts[pattern.host]->unit();
  shapes_.clear();
  const std::vector<Host::Use> clauses = sorted_by_shape(unit, pattern.clauses);
  append_shape_features(clauses, shapes_);
  lists_.clear();
  const auto add = [&](Feature feature, Feature fallback) {
    const HolderLists& list = lists_.emplace_back(
        all_.index.holders(feature), fallback == feature ? std::span<const u32>() : all_.index.holders(fallback));
    return list.first.size() + list.second.size() > 1;
  };
  if (!std::ranges::all_of(shapes_, [&](Feature shape) { return add(shape, shape); })) return {};
  if (!std::ranges::all_of(links_of(unit, clauses), [&](const Link& link) { return add(link.feature, link.fallback); }))
    return {};
  const auto rarest = lists_.begin() + std::min(std::ssize(lists_), features_checked);
  std::ranges::partial_sort(lists_, rarest, {},
                            [](const HolderLists& list) { return list.first.size() + list.second.size(); });
  std::vector<u32> items;
  std::ranges::set_union(lists_[0].first, lists_[0].second, std::back_inserter(items));
  for (const HolderLists& list : std::span(lists_.begin() + 1, rarest)) keep_holders(list, items);
  if (items.size() > cap::holders) ++caps_.partners, items.resize(cap::holders);
  std::vector<HostId> found(items.size());
  std::ranges::transform(items, found.begin(), id_at<HostId>);
  return found;
}

void LookUp::find_in(HostId host, const Occurrence& pattern, const std::function<bool(const Occurrence&)>& visit) {
  if (pattern.host != pattern_.host || pattern.clauses != pattern_.clauses) {
    const Unit& unit = all_.hosts[pattern.host]->unit();
    pattern_ = pattern;
    region_ = in_search_order(unit, pattern.clauses);
    rows_.resize(std::max(rows_.size(), unit.clauses.size()));
    for (u32 row = 0; row < pattern.clauses.size(); ++row) rows_[pattern.clauses[row]] = row;
  }
  const Host& target = all_.hosts[host]->host();
  const Query query{.from = all_.hosts[pattern.host]->host(),
                    .to = target,
                    .from_region = Region::of(region_),
                    .to_region = Region::of(target.all()),
                    .at_least = size32(pattern.clauses),
                    .budget = cap::look_up_steps(target.size())};
  Occurrence found{host, pattern.clauses};
  const auto pass_on = [&](const Match& match) {
    for (u32 i = 0; i < match.size(); ++i) found.clauses[rows_[match.from[i]]] = match.to[i];
    return visit(found);
  };
  if (!matcher_.for_each_match(query, pass_on)) ++caps_.steps;
}

std::vector<UnitClause> LookUp::first_in(HostId host, const Occurrence& pattern) {
  const auto describe = [&](Hasher& key) {
    begin_key(key, SearchKind::whole_part)
        .add(all_.hosts[host]->fingerprint())
        .add(all_.hosts[pattern.host]->fingerprint())
        .add(pattern.clauses);
  };
  return recall(all_.memo, caps_, describe, [&] {
    std::vector<UnitClause> clauses;
    find_in(host, pattern, [&](const Occurrence& found) { return clauses = found.clauses, false; });
    return clauses;
  });
}

/// It is a place if it overlaps none, and otherwise an alternative if it is the first in its events.
void LookUp::admit(const Occurrence& occurrence, Places& places) {
  const Unit& unit = all_.hosts[occurrence.host]->unit();
  const u32 first = first_clauses_[occurrence.host];
  u64 events = 0;
  bool overlaps = false;
  for (const UnitClause clause : occurrence.clauses) overlaps |= used_by_[first + index_of(clause)] == fragments_;
  for (const u32 row : event_rows_)
    events += mix(index_of(occurrence.host), index_of(unit.event_of(occurrence.clauses[row])));
  const bool has_new_events = event_sets_.insert(events).second;
  if (!overlaps)
    for (const UnitClause clause : occurrence.clauses) used_by_[first + index_of(clause)] = fragments_;
  if (!overlaps || has_new_events) places[overlaps ? 1 : 0].push_back(occurrence);
}

LookUp::Places LookUp::places_of(std::span<const Occurrence> known, std::span<const HostId> hosts) {
  if (fragments_++ == 0) {
    u32 count = 0;
    for (const IndexedComponent* host : all_.hosts)
      first_clauses_.push_back(std::exchange(count, count + host->host().size()));
    used_by_.resize(count, 0);
  }
  event_sets_ = {};
  event_rows_.clear();
  HashSet events(known[0].clauses.size());
  for (u32 row = 0; row < known[0].clauses.size(); ++row)
    if (events.insert(mix(0, index_of(all_.hosts[known[0].host]->unit().event_of(known[0].clauses[row])))))
      event_rows_.push_back(row);

  Places places;
  for (const Occurrence& occurrence : known) admit(occurrence, places);
  for (const HostId host : hosts) {
    const std::size_t limit = places[0].size() + places[1].size() + cap::occurrences;
    // Within the pattern's own component the matcher would keep its events from being reused.
    find_in(host, known[host == known[0].host ? 1 : 0], [&](const Occurrence& found) {
      admit(found, places);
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
    for (const HostId host : concerned) key.add(all_.hosts[host]->fingerprint());
    for (const Occurrence& occurrence : known)
      key.add(all_.hosts[occurrence.host]->fingerprint()).add(occurrence.clauses);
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
