#include "clones/mine/look_up.h"

#include "base/hashed.h"
#include "base/sorted.h"

#include <algorithm>

namespace evtclone {

void LookUp::keep_posted(const PostingLists& lists, std::vector<u32>& items) {
  const auto has = [](std::span<const u32> list, u32 item) {
    const std::size_t at = count_below(list, item, std::identity());
    return at < list.size() && list[at] == item;
  };
  std::erase_if(items, [&](u32 item) { return !has(lists.first, item) && !has(lists.second, item); });
}

std::vector<MinedId> LookUp::components_with(const Occurrence& pattern) {
  // Beyond the rarest so many, features rule out less than the matcher does in the same time.
  constexpr std::ptrdiff_t features_checked = 12;
  const Unit& unit = all_.components[pattern.mined]->unit();
  shapes_.clear();
  const std::vector<IndexedUnit::Use> clauses = sorted_by_shape(unit, pattern.clauses);
  append_shape_features(clauses, shapes_);
  lists_.clear();
  const auto add = [&](Feature feature, Feature fallback) {
    const PostingLists& list = lists_.emplace_back(
        all_.index.postings(feature), fallback == feature ? std::span<const u32>() : all_.index.postings(fallback));
    return list.first.size() + list.second.size() > 1;
  };
  if (!std::ranges::all_of(shapes_, [&](Feature shape) { return add(shape, shape); })) return {};
  if (!std::ranges::all_of(links_of(unit, clauses), [&](const Link& link) { return add(link.feature, link.fallback); }))
    return {};
  const auto rarest = lists_.begin() + std::min(std::ssize(lists_), features_checked);
  std::ranges::partial_sort(lists_, rarest, {},
                            [](const PostingLists& list) { return list.first.size() + list.second.size(); });
  std::vector<u32> items;
  std::ranges::set_union(lists_[0].first, lists_[0].second, std::back_inserter(items));
  for (const PostingLists& list : std::span(lists_.begin() + 1, rarest)) keep_posted(list, items);
  if (items.size() > cap::postings) ++caps_.partners, items.resize(cap::postings);
  std::vector<MinedId> found(items.size());
  std::ranges::transform(items, found.begin(), id_at<MinedId>);
  return found;
}

void LookUp::find_in(MinedId mined, const Occurrence& pattern, const std::function<bool(const Occurrence&)>& visit) {
  if (pattern.mined != pattern_.mined || pattern.clauses != pattern_.clauses) {
    const Unit& unit = all_.components[pattern.mined]->unit();
    pattern_ = pattern;
    region_ = in_search_order(unit, pattern.clauses);
    rows_.resize(std::max(rows_.size(), unit.clauses.size()));
    for (u32 row = 0; row < pattern.clauses.size(); ++row) rows_[pattern.clauses[row]] = row;
  }
  const IndexedUnit& target = all_.components[mined]->indexed();
  const Query query{.from = all_.components[pattern.mined]->indexed(),
                    .to = target,
                    .from_region = Region::of(region_),
                    .to_region = Region::of(target.all()),
                    .at_least = size32(pattern.clauses),
                    .budget = cap::look_up_steps(target.size())};
  Occurrence found{mined, pattern.clauses};
  const auto pass_on = [&](const Match& match) {
    for (u32 i = 0; i < match.size(); ++i) found.clauses[rows_[match.from[i]]] = match.to[i];
    return visit(found);
  };
  if (!matcher_.for_each_match(query, pass_on)) ++caps_.steps;
}

std::vector<UnitClause> LookUp::first_in(MinedId mined, const Occurrence& pattern) {
  const auto describe = [&](Hasher& key) {
    begin_key(key, SearchKind::whole_part)
        .add(all_.components[mined]->fingerprint())
        .add(all_.components[pattern.mined]->fingerprint())
        .add(pattern.clauses);
  };
  return recall(all_.memo, caps_, describe, [&] {
    std::vector<UnitClause> clauses;
    find_in(mined, pattern, [&](const Occurrence& found) { return clauses = found.clauses, false; });
    return clauses;
  });
}

/// It is a place if it overlaps none, and otherwise an alternative if it is the first in its events.
void LookUp::admit(const Occurrence& occurrence, Places& places) {
  const Unit& unit = all_.components[occurrence.mined]->unit();
  const u32 first = first_clauses_[occurrence.mined];
  u64 events = 0;
  bool overlaps = false;
  for (const UnitClause clause : occurrence.clauses) overlaps |= used_by_[first + index_of(clause)] == fragments_;
  for (const u32 row : event_rows_)
    events += mix(index_of(occurrence.mined), index_of(unit.event_of(occurrence.clauses[row])));
  const bool has_new_events = event_sets_.insert(events).second;
  if (!overlaps)
    for (const UnitClause clause : occurrence.clauses) used_by_[first + index_of(clause)] = fragments_;
  if (!overlaps || has_new_events) places[overlaps ? 1 : 0].push_back(occurrence);
}

LookUp::Places LookUp::places_of(std::span<const Occurrence> known, std::span<const MinedId> components) {
  if (fragments_++ == 0) {
    u32 count = 0;
    for (const IndexedComponent* mined : all_.components)
      first_clauses_.push_back(std::exchange(count, count + mined->indexed().size()));
    used_by_.resize(count, 0);
  }
  event_sets_ = {};
  event_rows_.clear();
  HashSet events(known[0].clauses.size());
  for (u32 row = 0; row < known[0].clauses.size(); ++row)
    if (events.insert(mix(0, index_of(all_.components[known[0].mined]->unit().event_of(known[0].clauses[row])))))
      event_rows_.push_back(row);

  Places places;
  for (const Occurrence& occurrence : known) admit(occurrence, places);
  for (const MinedId mined : components) {
    const std::size_t limit = places[0].size() + places[1].size() + cap::occurrences;
    // Within the pattern's own component the matcher would keep its events from being reused.
    find_in(mined, known[mined == known[0].mined ? 1 : 0], [&](const Occurrence& found) {
      admit(found, places);
      const bool is_full = places[0].size() + places[1].size() == limit;
      caps_.partners += is_full ? 1 : 0;
      return !is_full;
    });
  }
  return places;
}

Fragment LookUp::gather(Hash form, std::span<const Occurrence> known, std::span<const MinedId> components) {
  // Another scan numbers the components otherwise, so the memo names each by its position among those concerned.
  std::vector<MinedId> concerned(components.begin(), components.end());
  for (const Occurrence& occurrence : known) concerned.push_back(occurrence.mined);
  std::ranges::sort(concerned);
  const auto describe = [&](Hasher& key) {
    begin_key(key, SearchKind::occurrences).add(components.size());
    for (const MinedId mined : concerned) key.add(all_.components[mined]->fingerprint());
    for (const Occurrence& occurrence : known)
      key.add(all_.components[occurrence.mined]->fingerprint()).add(occurrence.clauses);
  };
  Places places = recall(components.empty() ? nullptr : all_.memo, caps_, describe, [&] {
    Places found = places_of(known, components);
    for (Occurrence& place : found | std::views::join)
      place.mined = id_at<MinedId>(
          static_cast<std::size_t>(std::ranges::lower_bound(concerned, place.mined) - concerned.begin()));
    return found;
  });
  for (Occurrence& place : places | std::views::join) place.mined = concerned[index_of(place.mined)];
  return {form, std::nullopt, std::move(places[0]), std::move(places[1])};
}

} // namespace evtclone
