// The miner pairs places two at a time, and what two have in common is often more than all have. Of four sensors, two
// also share `C > 0`. So each pair is a seed. Other pairs that overlap it lead to further places, each with the rows
// that it has. Those with all rows join, which gives one plan. Then those join that pay for the rows that they lack,
// which gives another. A place only joins if its names are related to the others' as theirs are to one another.
#include "modularise/candidates.h"

#include "base/hashed.h"
#include "clones/caps.h"
#include "modularise/place_pairs.h"
#include "modularise/vocabulary.h"

#include <algorithm>

namespace evtclone {
namespace {

constexpr u32 most_partial_places = 48; ///< that one seed looks at
/// In a ring of twins, every few neighbours are a seed, and each leads round the whole ring. So a seed is passed over
/// once its clauses have been in so many plans, on average. That takes a large component.
u32 most_plans_per_clause(const Holder& holder) { return std::max(12U, 50'000 / size32(holder.clauses)); }

u64 key_of_clause(const Holder& holder, UnitClause clause) {
  return mix(mix(holder.project(), holder.position()), index_of(clause));
}

u64 place_key(const Instance& place) {
  u64 key = 0;
  for (const UnitClause clause : place.clauses)
    key += clause == none<UnitClause> ? 0 : key_of_clause(*place.holder, clause);
  return key;
}

u32 rows_of(const Instance& place) {
  return size32(place.clauses) - static_cast<u32>(std::ranges::count(place.clauses, none<UnitClause>));
}

/// Some places, and the rows that all of them have.
class Group {
public:
  Group(View view, Instance first)
      : view_(view), has_row_(first.clauses.size(), true), varies_(first.symbols.size(), false) {
    for (u32 column = 0; column < first.symbols.size(); ++column)
      common_.push_back(telling_words(first.symbol(column).words));
    take(std::move(first));
  }

  const Instance& first() const { return places_[0]; }
  const std::vector<Instance>& places() const { return places_; }

  bool has(const Holder& holder, UnitClause clause) const { return taken_.contains(key_of_clause(holder, clause)); }
  bool spans_events() const {
    return std::ranges::count(first().clauses, first().clause(0).event, [&](UnitClause clause) {
             return first().holder->clauses[clause].event;
           }) < std::ssize(has_row_);
  }

  bool overlaps(const Instance& place) const {
    for (u32 row = 0; row < has_row_.size(); ++row)
      if (has_row_[row] && place.clauses[row] != none<UnitClause> && has(*place.holder, place.clauses[row]))
        return true;
    return false;
  }

  /// Of the events whose names have a word in common so far, half must still have one. Where none has, all the
  /// variables must keep their names, or have a word in common.
  bool is_akin(const Instance& place) const {
    std::array<u32, 2> related{};
    std::array<u32, 2> staying{};
    for (u32 column = 0; column < common_.size(); ++column) {
      const SymbolKind kind = first().symbol(column).kind;
      if ((kind != SymbolKind::event && kind != SymbolKind::variable) || place.symbols[column] == none<UnitSymbol>)
        continue;
      const bool stays = common_[column].meets(place.symbol(column).words) ||
                         (!varies_[column] && place.symbol(column).identity == first().symbol(column).identity);
      related.at(kind == SymbolKind::event) += kind == SymbolKind::variable || !common_[column].empty() ? 1U : 0U;
      staying.at(kind == SymbolKind::event) += stays ? 1U : 0U;
    }
    return related[1] > 0 ? 2 * staying[1] >= related[1] : staying[0] == related[0];
  }

  /// Roughly what a module would save, with this place as well if one is given.
  i64 worth(const Instance* place = nullptr) const {
    const i64 count = std::ssize(places_) + (place == nullptr ? 0 : 1);
    i64 length = 0;
    u32 rows = 0;
    HashSet seen(varies_.size());
    i64 arguments = 0;
    for (u32 row = 0; row < has_row_.size(); ++row) {
      if (!has_row_[row] || (place != nullptr && place->clauses[row] == none<UnitClause>)) continue;
      ++rows;
      length += first().clause(row).length;
      for (const UnitSymbol symbol : first().holder->unit(view_).slots_of(first().clauses[row]))
        if (const u32 column = column_of_.at(symbol);
            first().symbol(column).kind != SymbolKind::event &&
            (varies_[column] ||
             (place != nullptr && place->symbol(column).identity != first().symbol(column).identity)))
          arguments += seen.insert(first().symbol(column).identity) ? 1 : 0;
    }
    if (rows < least_rows) return std::numeric_limits<i64>::min();
    return (count - 1) * length - (count + 2) * (2 + arguments);
  }

  void take(Instance place) {
    places_.push_back(std::move(place));
    const Instance& added = places_.back();
    for (u32 row = 0; row < has_row_.size(); ++row) {
      has_row_[row] = has_row_[row] && added.clauses[row] != none<UnitClause>;
      if (has_row_[row]) taken_.insert(key_of_clause(*added.holder, added.clauses[row]));
    }
    for (u32 column = 0; column < common_.size(); ++column) {
      if (added.symbols[column] == none<UnitSymbol>) continue;
      if (places_.size() == 1) column_of_[added.symbols[column]] = column;
      common_[column] = common_[column] - (common_[column] - added.symbol(column).words);
      varies_[column] = varies_[column] || added.symbol(column).identity != first().symbol(column).identity;
    }
  }

  Plan plan() const {
    std::vector<Instance> instances = places_;
    for (Instance& instance : instances) {
      for (u32 row = 0; row < has_row_.size(); ++row)
        if (!has_row_[row]) instance.clauses[row] = none<UnitClause>;
      std::erase(instance.clauses, none<UnitClause>);
    }
    return {view_, std::move(instances)};
  }

private:
  View view_;
  std::vector<Instance> places_;
  std::vector<bool> has_row_;
  std::vector<bool> varies_;
  std::vector<Words> common_;
  tsl::robin_map<UnitSymbol, u32> column_of_;
  tsl::robin_set<u64> taken_;
};

/// Lets the matcher add to what a place has so far, and bring no new variable.
class PlaceGuide final : public Guide {
public:
  PlaceGuide(const Instance& first, const Instance& place) : first_(first) {
    for (std::size_t column = 0; column < first.symbols.size(); ++column)
      if (place.symbols[column] != none<UnitSymbol>)
        images_[first.symbols[column]] = place.symbols[column], used_.insert(place.symbols[column]);
  }
  UnitSymbol image_of(UnitSymbol symbol) const override {
    return images_.contains(symbol) ? images_.at(symbol) : none<UnitSymbol>;
  }
  bool allows(UnitSymbol symbol, UnitSymbol image) const override {
    return !used_.contains(image) && first_.holder->symbols[symbol].kind != SymbolKind::variable;
  }

private:
  const Instance& first_;
  tsl::robin_map<UnitSymbol, UnitSymbol> images_;
  tsl::robin_set<UnitSymbol> used_;
};

class Widener {
public:
  Widener(View view, std::vector<PlacePair> pairs) : view_(view), pairs_(std::move(pairs)) {
    std::erase_if(pairs_, [](const PlacePair& pair) { return is_restatement(pair[0], pair[1]); });
    for (u32 pair = 0; pair < pairs_.size(); ++pair)
      for (const u32 side : {0U, 1U})
        for (u32 row = 0; row < pairs_[pair][0].clauses.size(); ++row) {
          const Instance& near = pairs_[pair].at(side);
          const Instance& far = pairs_[pair].at(1 - side);
          uses_[key_of_clause(*near.holder, near.clauses[row])].push_back(
              {2 * pair + 1 - side, far.clauses[row], key_of_clause(*far.holder, far.clauses[row])});
        }
    reached_.resize(2 * pairs_.size());
  }

  void add_to(Candidates& found) {
    for (const PlacePair& seed : pairs_) {
      const auto group = groups_.find(place_key(seed[0]));
      const auto other = groups_.find(place_key(seed[1]));
      if (group != groups_.end() && other != groups_.end() && group->second == other->second) continue;
      if (is_worn_out(seed[0]) && is_worn_out(seed[1]))
        found.is_capped = true;
      else
        widen(seed, found.plans);
    }
  }

private:
  /// A clause's counterpart in a pair. The sides of all pairs are numbered in a row.
  struct PairUse {
    u32 far_side = 0;
    UnitClause far_clause = none<UnitClause>;
    u64 far_key = 0;
  };
  struct Reached {
    u32 rows = 0;
    u32 neighbour = 0; ///< from 1, once it is one
    u64 key = 0;
  };

  bool is_worn_out(const Instance& place) const {
    u32 plans = 0;
    for (const UnitClause clause : place.clauses)
      if (const auto found = plan_counts_.find(key_of_clause(*place.holder, clause)); found != plan_counts_.end())
        plans += found->second;
    return plans >= most_plans_per_clause(*place.holder) * size32(place.clauses);
  }

  void add_plan(const Group& group, std::vector<Plan>& plans) {
    for (const Instance& place : plans.emplace_back(group.plan()).instances())
      for (const UnitClause clause : place.clauses) ++plan_counts_[key_of_clause(*place.holder, clause)];
  }

  /// Whether the one is in a refinement of the other, and has the same events.
  static bool is_restatement(const Instance& one, const Instance& other) {
    const bool is_ordered = one.holder->position() < other.holder->position();
    const Instance& upper = is_ordered ? one : other;
    const Instance& lower = is_ordered ? other : one;
    if (upper.holder == lower.holder || upper.holder->project() != lower.holder->project() ||
        !lower.holder->draft().imports(lower.holder->component(), upper.holder->component()))
      return false;
    std::optional<std::pair<EventId, EventId>> last;
    for (u32 row = 0; row < upper.clauses.size(); ++row) {
      if (upper.clauses[row] == none<UnitClause> || lower.clauses[row] == none<UnitClause>) continue;
      const std::pair events(lower.clause(row).event, upper.clause(row).event);
      if (std::exchange(last, events) != events && lower.holder->refines(events.first, *upper.holder, events.second))
        return true;
    }
    return false;
  }

  /// The places that the miner paired with half of this one or more, with their clauses in its rows.
  /// Of those whose key is in `seen`, none.
  std::vector<Instance> neighbours_of(const Instance& place, const tsl::robin_set<u64>& seen) {
    Scratch<std::span<const PairUse>> uses(place.clauses.size(), {});
    for (u32 row = 0; row < place.clauses.size(); ++row) {
      if (place.clauses[row] == none<UnitClause>) continue;
      if (const auto found = uses_.find(key_of_clause(*place.holder, place.clauses[row])); found != uses_.end())
        uses[row] = found->second;
    }
    const auto for_each_use = [&](auto visit) {
      for (u32 row = 0; row < place.clauses.size(); ++row)
        for (const PairUse& use : uses[row]) visit(row, use);
    };
    std::vector<u32> sides;
    for_each_use([&](u32, const PairUse& use) {
      Reached& reached = reached_[use.far_side];
      if (reached.rows++ == 0) sides.push_back(use.far_side);
      reached.key += use.far_key;
    });
    std::erase_if(sides, [&](u32 side) {
      const Reached reached = std::exchange(reached_[side], {});
      return 2 * reached.rows < size32(place.clauses) || reached.rows < least_rows || seen.contains(reached.key);
    });
    std::ranges::sort(sides, {}, [](u32 side) { return side ^ 1U; });
    std::vector<Instance> neighbours;
    if (sides.empty()) return neighbours;
    for (const u32 side : sides) {
      neighbours.push_back({pairs_[side / 2].at(side % 2).holder, std::vector(place.clauses.size(), none<UnitClause>)});
      reached_[side].neighbour = size32(neighbours);
    }
    for_each_use([&](u32 row, const PairUse& use) {
      if (const u32 number = reached_[use.far_side].neighbour; number > 0)
        neighbours[number - 1].clauses[row] = use.far_clause;
    });
    for (const u32 side : sides) reached_[side] = {};
    return neighbours;
  }

  bool may_join(const Group& group, Instance& place) {
    if (group.overlaps(place) || (place.symbols.empty() && !align(view_, group.first(), place, matcher_))) return false;
    const auto restates = [&](const Instance& member) { return is_restatement(member, place); };
    return group.is_akin(place) && std::ranges::none_of(group.places(), restates);
  }

  /// The miner leaves out a pair whose names do not fit. Once all variables are settled, the rest can be looked up.
  void complete(const Group& group, Instance& place) {
    const Instance& first = group.first();
    std::vector<UnitClause> missing;
    for (u32 row = 0; row < place.clauses.size(); ++row)
      if (place.clauses[row] == none<UnitClause>) missing.push_back(first.clauses[row]);
    const PlaceGuide guide(first, place);
    std::vector<UnitClause> free = place.holder->clauses_like(*first.holder, missing, view_, guide);
    std::erase_if(free, [&](UnitClause clause) {
      return group.has(*place.holder, clause) || std::ranges::count(place.clauses, clause) > 0;
    });
    if (free.size() < missing.size()) return;
    const Match match = matcher_.match({.from = first.holder->host(view_),
                                        .to = place.holder->host(view_),
                                        .from_region = Region::of(missing),
                                        .to_region = Region::of(free),
                                        .guide = &guide,
                                        .at_least = size32(missing),
                                        .budget = cap::match_steps(size32(missing))});
    Instance whole = place;
    for (u32 i = 0; i < match.size(); ++i)
      *(whole.clauses.begin() + (std::ranges::find(first.clauses, match.from[i]) - first.clauses.begin())) =
          match.to[i];
    if (match.size() > 0 && align(view_, first, whole, matcher_)) place = std::move(whole);
  }

  void widen(PlacePair seed, std::vector<Plan>& plans) {
    seed[0].symbols = symbols_used_by(seed[0].holder->unit(view_), seed[0].clauses);
    if (!align(view_, seed[0], seed[1], matcher_)) return;
    Group group(view_, std::move(seed[0]));
    if (group.overlaps(seed[1])) return;
    group.take(std::move(seed[1]));

    std::vector<Instance> partial;
    tsl::robin_set<u64> seen{place_key(group.places()[0]), place_key(group.places()[1])};
    const auto look_around = [&](const Instance& known) {
      for (Instance& place : neighbours_of(known, seen)) {
        const auto is_whole = [&] { return rows_of(place) == place.clauses.size(); };
        if ((!is_whole() && partial.size() == most_partial_places) || !seen.insert(place_key(place)).second ||
            !may_join(group, place))
          continue;
        if (!is_whole() && group.spans_events()) complete(group, place);
        if (is_whole())
          group.take(std::move(place));
        else
          partial.push_back(std::move(place));
      }
    };
    for (std::size_t i = 0; i < group.places().size(); ++i) look_around(group.places()[i]);
    for (std::size_t i = 0; i < partial.size(); ++i) look_around(partial[i]);
    for (const Instance& place : group.places()) groups_[place_key(place)] = size32(plans);
    add_plan(group, plans);

    const std::size_t whole = group.places().size();
    std::ranges::stable_sort(partial, std::greater(), rows_of);
    for (Instance& place : partial) {
      const i64 weight = std::ssize(group.places()) + 2; // a further member is worth a few tokens in itself
      if (group.worth(&place) > group.worth() / (weight + 1) * weight && may_join(group, place))
        group.take(std::move(place));
    }
    if (group.places().size() > whole) add_plan(group, plans);
  }

  View view_;
  std::vector<PlacePair> pairs_;
  tsl::robin_map<u64, std::vector<PairUse>> uses_; ///< by clause
  tsl::robin_map<u64, u32> groups_;                ///< by place: the last plan that has all of it
  tsl::robin_map<u64, u32> plan_counts_;           ///< by clause
  std::vector<Reached> reached_;                   ///< by side; blank between calls
  Matcher matcher_;
};

} // namespace

Candidates find_candidates(const Holders& holders, bool across_projects) {
  Candidates found;
  for (const View view : {View::concrete, View::general})
    Widener(view, find_place_pairs(holders, view, across_projects)).add_to(found);
  return found;
}

} // namespace evtclone
