// Components are paired best first: equal ones, then those with most shapes in common. What a pair leaves over may go
// to another partner, since a copier can split a machine or move axioms.
//
// Any two models have some `x ≔ x + 1` in common, so two rules keep chance out. An event counts only if half of it and
// of its partner match; half of the lighter one will do if that is large, or if nearly all of the component matches,
// as in a padded copy. And matched clauses that share symbols form a piece, which is an idiom unless it is too
// large for chance or keeps its names (kinship.h). An idiom is taken out of both projects, so it neither raises nor
// lowers the share. Nor does what was added to an event that holds all of its partner.
#include "clones/overlay.h"

#include "base/union_find.h"
#include "clones/affinity.h"
#include "clones/caps.h"
#include "clones/kinship.h"

#include <map>
#include <queue>

namespace evtclone {
namespace {

/// Fewer shared clauses than this show nothing.
constexpr u32 least_shared = 3;

using Uses = std::vector<Host::Use>;

template <class Clauses> u32 weight_of(const Unit& unit, const Clauses& clauses) {
  u32 weight = 0;
  for (const UnitClause clause : clauses) weight += is_weighty(unit.shape(clause)) ? 1U : 0U;
  return weight;
}

/// What is still unmatched of a component.
struct Remainder {
  const ComponentDigest* digest = nullptr;
  Uses clauses; ///< sorted
  u32 partners = 0;
};

struct OverlaySide {
  explicit OverlaySide(const SortedProject& project) : weighty(project.weighty) {
    for (const ComponentId id : project.clauses.ids()) {
      components.push_back({&project.digest->components[id], project.clauses[id]});
      size += size32(project.clauses[id]);
    }
  }

  /// The unmatched clauses of the event that has this one no longer count, and can match nothing.
  void drop_rest_of_event(ComponentId component, UnitClause member) {
    const Structure& structure = components[component].digest->structure;
    const IdRange<UnitClause> event = structure.sections[structure.section_of(member)].clauses;
    std::erase_if(components[component].clauses, [&](Host::Use use) {
      if (event.contains(use.clause) && is_weighty(structure.unit.shape(use.clause))) --weighty;
      return event.contains(use.clause);
    });
  }

  IdVector<ComponentId, Remainder> components;
  u32 size = 0;
  u32 weighty = 0;
};

/// Those whose shape the other side has too. Without the rest, a symbol looks the same in a padded copy.
std::vector<UnitClause> with_partners(const Uses& ours, const Uses& theirs) {
  std::vector<UnitClause> clauses;
  auto other = theirs.begin();
  for (const Host::Use use : ours) {
    while (other != theirs.end() && other->key < use.key) ++other;
    if (other != theirs.end() && other->key == use.key) clauses.push_back(use.clause);
  }
  std::ranges::sort(clauses);
  return clauses;
}

/// Whether a third of the names are the same. Otherwise they would only mislead the matcher.
bool keep_names(const ComponentDigest& left, const ComponentDigest& right) {
  tsl::robin_set<u64> names(2 * left.names.size());
  for (const HashedName& name : left.names) names.insert(name.whole);
  const auto kept = std::ranges::count_if(right.names, [&](const HashedName& name) { return names.count(name.whole); });
  return 3 * static_cast<std::size_t>(kept) > std::min(left.names.size(), right.names.size());
}

class SettledImages : public Guide {
public:
  explicit SettledImages(IdVector<UnitSymbol, UnitSymbol> images) : images_(std::move(images)) {}
  UnitSymbol image_of(UnitSymbol symbol) const override { return images_.empty() ? none<UnitSymbol> : images_[symbol]; }
  bool allows(UnitSymbol, UnitSymbol) const override { return true; }

private:
  IdVector<UnitSymbol, UnitSymbol> images_;
};

struct Matchable {
  const ComponentDigest& component;
  std::vector<UnitClause> clauses;

  const Unit& unit() const { return component.structure.unit; }
  bool is_over_half() const { return 2 * weight_of(unit(), clauses) > weight_of(unit(), unit().clauses.ids()); }
  Host host(bool with_names) const {
    return {unit(), std::span(component.names).first(with_names ? component.names.size() : 0), clauses};
  }
};

/// Greedily; and if that falls short of the `ceiling` that the shapes promise, by canonical forms or by a vote.
Match best_match(const Matchable& from, const Matchable& to, u32 ceiling, Matcher& matcher) {
  const bool by_names = keep_names(from.component, to.component);
  const Host left = from.host(by_names);
  const Host right = to.host(by_names);
  Query query{left, right, Region::of(from.clauses), Region::of(to.clauses)};
  query.budget = cap::match_steps(ceiling);
  Match best = matcher.match(query);
  if (best.size() < ceiling && from.clauses.size() == ceiling && to.clauses.size() == ceiling) {
    CanonicalForm ours = canonical_form(from.unit(), from.clauses);
    CanonicalForm theirs = canonical_form(to.unit(), to.clauses);
    if (ours.hash == theirs.hash) return {std::move(ours.clauses), std::move(theirs.clauses)};
  }
  const bool is_short = 20 * best.size() < 19 * ceiling && 4 * best.size() > ceiling;
  if (!is_short || 3 * ceiling <= 2 * size32(from.clauses) || !(from.is_over_half() || to.is_over_half())) return best;
  const SettledImages guide(likely_images(from.unit(), from.clauses, to.unit(), to.clauses));
  query.guide = &guide;
  const Match& guided = matcher.match(query);
  return guided.size() > best.size() ? guided : best;
}

class Overlayer {
public:
  Overlayer(const SortedProject& first, const SortedProject& second, Matcher& matcher)
      : left_(first), right_(second), matcher_(matcher) {}

  Overlay run() {
    pair_equal([](const ComponentDigest& component) { return mix(component.structure.form.low, component.exact); });
    pair_equal([](const ComponentDigest& component) { return component.structure.form.low; });
    pair_alike();
    PairFigures& figures = overlay_.figures;
    figures.smaller = std::min(left_.weighty, right_.weighty);
    figures.larger = std::max(left_.size, right_.size);
    if (figures.shared < least_shared) figures.shared = 0;
    return std::move(overlay_);
  }

private:
  template <class KeyOf> void pair_equal(KeyOf key_of) {
    std::multimap<u64, ComponentId> waiting;
    for (const ComponentId id : right_.components.ids())
      if (!right_.components[id].clauses.empty()) waiting.emplace(key_of(*right_.components[id].digest), id);
    for (const ComponentId id : left_.components.ids()) {
      const Remainder& ours = left_.components[id];
      const auto found = waiting.lower_bound(key_of(*ours.digest));
      if (ours.clauses.empty() || found == waiting.end() || found->first != key_of(*ours.digest)) continue;
      const std::vector<UnitClause> all = to_vector(ours.digest->sources.ids());
      accept({id, found->second, all, all});
      waiting.erase(found);
    }
  }

  /// Common shapes, then the nearer size, then the ids.
  using Promise = std::tuple<u32, u32, u32, u32>;
  Promise promise_of(ComponentId first, ComponentId second) const {
    const Remainder& ours = left_.components[first];
    const Remainder& theirs = right_.components[second];
    const bool may_pair =
        ours.digest->kind == theirs.digest->kind && std::max(ours.partners, theirs.partners) < cap::overlays;
    const u32 common = may_pair ? count_common_keys<Host::Use>(ours.clauses, theirs.clauses) : 0;
    const bool is_scrap = ours.partners + theirs.partners > 0 && common < least_shared;
    return {is_scrap ? 0 : common, ~size32(ours.clauses) - size32(theirs.clauses), ~index_of(first), ~index_of(second)};
  }

  void pair_alike() {
    std::priority_queue<Promise> queue;
    for (const ComponentId first : left_.components.ids())
      for (const ComponentId second : right_.components.ids())
        if (left_.components[first].clauses.empty())
          break;
        else if (const Promise promise = promise_of(first, second); std::get<0>(promise) > 0)
          queue.push(promise);
    while (!queue.empty()) {
      const Promise old = queue.top();
      queue.pop();
      const auto first = id_at<ComponentId>(~std::get<2>(old));
      const auto second = id_at<ComponentId>(~std::get<3>(old));
      const Promise promise = promise_of(first, second);
      if (std::get<0>(promise) == std::get<0>(old))
        accept(match(first, second, std::get<0>(promise)));
      else if (std::get<0>(promise) > 0)
        queue.push(promise);
    }
  }

  ComponentOverlay match(ComponentId first, ComponentId second, u32 ceiling) {
    const Remainder& ours = left_.components[first];
    const Remainder& theirs = right_.components[second];
    const Matchable left{*ours.digest, with_partners(ours.clauses, theirs.clauses)};
    const Matchable right{*theirs.digest, with_partners(theirs.clauses, ours.clauses)};
    // The matcher seeks a place for each clause of its first host, and goes astray on those that have none.
    const bool is_turned = right.clauses.size() < left.clauses.size();
    Match best = best_match(is_turned ? right : left, is_turned ? left : right, ceiling, matcher_);
    if (is_turned) std::swap(best.from, best.to);
    ComponentOverlay part{first, second, std::move(best.from), std::move(best.to)};
    drop_chance_events(part);
    return part;
  }

  /// Two events of which some clauses match, with their weights.
  struct EventMatch {
    u32 ours = 0;
    u32 theirs = 0;
    u32 matched = 0;
    std::vector<UnitClause> clauses;
    std::size_t position = 0; ///< of one of them in the part

    /// What was added to each side, if the other is whole in it.
    std::pair<u32, u32> additions() const {
      return matched > 0 && matched == std::min(ours, theirs) ? std::pair(ours - matched, theirs - matched)
                                                              : std::pair(0U, 0U);
    }
  };

  std::map<SectionId, EventMatch> events_of(const ComponentOverlay& part) const {
    const Structure& ours = left_.components[part.first].digest->structure;
    const Structure& theirs = right_.components[part.second].digest->structure;
    const auto weight_around = [](const Structure& structure, UnitClause clause) {
      return weight_of(structure.unit, structure.sections[structure.section_of(clause)].clauses);
    };
    std::map<SectionId, EventMatch> events;
    for (std::size_t i = 0; i < part.from.size(); ++i) {
      const UnitSymbol symbol = ours.unit.event_of(part.from[i]);
      if (symbol == none<UnitSymbol> || ours.unit.kinds[symbol] == SymbolKind::init) continue;
      EventMatch& event = events[ours.section_of(part.from[i])];
      if (event.clauses.empty())
        event = {.ours = weight_around(ours, part.from[i]), .theirs = weight_around(theirs, part.to[i]), .position = i};
      event.clauses.push_back(part.from[i]);
      event.matched += is_weighty(ours.unit.shape(part.from[i])) ? 1U : 0U;
    }
    return events;
  }

  void drop_chance_events(ComponentOverlay& part) const {
    const Structure& ours = left_.components[part.first].digest->structure;
    const Unit& theirs = right_.components[part.second].digest->structure.unit;
    std::map<SectionId, EventMatch> events = events_of(part);
    u32 our_weight = weight_of(ours.unit, ours.unit.clauses.ids());
    u32 their_weight = weight_of(theirs, theirs.clauses.ids());
    for (const auto& [section, event] : events)
      our_weight -= event.additions().first, their_weight -= event.additions().second;
    const bool is_nearly_all = 5 * weight_of(ours.unit, part.from) >= 4 * std::min(our_weight, their_weight);
    std::erase_if(events, [&](const auto& entry) {
      const EventMatch& event = entry.second;
      return 2 * event.matched >= std::min(event.ours, event.theirs) &&
             (is_nearly_all || 2 * event.matched >= std::max(event.ours, event.theirs) ||
              bulk_of(ours.unit, event.clauses) == Bulk::large);
    });
    std::size_t kept = 0;
    for (std::size_t i = 0; i < part.from.size(); ++i)
      if (!events.contains(ours.section_of(part.from[i]))) part.from[kept] = part.from[i], part.to[kept++] = part.to[i];
    part.from.resize(kept);
    part.to.resize(kept);
  }

  void mark_idioms(ComponentOverlay& part) const {
    const ComponentDigest& ours = *left_.components[part.first].digest;
    const ComponentDigest& theirs = *right_.components[part.second].digest;
    const Unit& unit = ours.structure.unit;
    part.is_idiom.assign(part.from.size(), false);
    if (ours.exact == theirs.exact) return;
    UnionFind pieces(part.from.size());
    IdVector<UnitSymbol, std::optional<u32>> first_use(unit.kinds.size());
    for (u32 i = 0; i < part.from.size(); ++i)
      for (const UnitSymbol symbol : unit.slots_of(part.from[i]))
        if (unit.kinds[symbol] != SymbolKind::init)
          pieces.join(i, *(first_use[symbol] = first_use[symbol].value_or(i)));
    std::map<u32, std::pair<std::vector<UnitClause>, std::vector<UnitClause>>> sides;
    for (u32 i = 0; i < part.from.size(); ++i) {
      if (!is_weighty(unit.shape(part.from[i]))) continue;
      auto& [from, to] = sides[pieces.leader(i)];
      from.push_back(part.from[i]);
      to.push_back(part.to[i]);
    }
    for (const auto& [leader, side] : sides)
      part.is_idiom[leader] = !is_copy({ours, side.first}, {theirs, side.second}, false);
    for (u32 i = 0; i < part.from.size(); ++i) part.is_idiom[i] = part.is_idiom[pieces.leader(i)];
  }

  static void take_from(Remainder& rest, std::span<const UnitClause> matched) {
    IdVector<UnitClause, u8> is_matched(rest.digest->sources.size(), 0);
    for (const UnitClause clause : matched) is_matched[clause] = 1;
    std::erase_if(rest.clauses, [&](Host::Use use) { return is_matched[use.clause] != 0; });
    ++rest.partners;
  }

  void accept(ComponentOverlay part) {
    mark_idioms(part);
    const Unit& unit = left_.components[part.first].digest->structure.unit;
    u32 idioms = 0;
    for (std::size_t i = 0; i < part.from.size(); ++i)
      if (is_weighty(unit.shape(part.from[i]))) ++(part.is_idiom[i] ? idioms : part.shared);
    // Scraps find some partner in any large project.
    const bool is_further = left_.components[part.first].partners + right_.components[part.second].partners > 0;
    const bool is_most = 2 * part.from.size() > std::min(left_.components[part.first].digest->sources.size(),
                                                         right_.components[part.second].digest->sources.size());
    if (is_further && !is_most && part.shared < least_shared) part.from.clear(), part.to.clear();
    take_from(left_.components[part.first], part.from);
    take_from(right_.components[part.second], part.to);
    if (part.from.empty()) return;
    left_.weighty -= idioms;
    right_.weighty -= idioms;
    for (const auto& [section, event] : events_of(part)) {
      if (part.is_idiom[event.position]) continue;
      if (event.additions().first > 0) left_.drop_rest_of_event(part.first, part.from[event.position]);
      if (event.additions().second > 0) right_.drop_rest_of_event(part.second, part.to[event.position]);
    }
    overlay_.figures.shared += part.shared;
    overlay_.figures.matched += size32(part.from);
    overlay_.parts.push_back(std::move(part));
  }

  OverlaySide left_;
  OverlaySide right_;
  Matcher& matcher_;
  Overlay overlay_;
};

} // namespace

bool is_weighty(const Shape& shape) {
  const auto is_own = [](SymbolKind kind) {
    return kind != SymbolKind::parameter && kind != SymbolKind::event && kind != SymbolKind::init;
  };
  return shape.weight == Weight::substantial && std::ranges::any_of(shape.kinds, is_own) &&
         (shape.role != Role::guard || shape.slot_count() > 2);
}

SortedProject::SortedProject(const ProjectDigest& project) : digest(&project) {
  for (const ComponentDigest& component : project.components) {
    const Unit& unit = component.structure.unit;
    Uses& uses = clauses.emplace_back();
    uses.reserve(unit.clauses.size());
    for (const UnitClause clause : unit.clauses.ids()) uses.push_back({unit.clauses[clause].key, clause});
    std::ranges::sort(uses);
    weighty += weight_of(unit, unit.clauses.ids());
  }
}

Overlay overlay_projects(const SortedProject& first, const SortedProject& second, Matcher& matcher) {
  const auto order_of = [](const SortedProject& project) {
    return std::tie(project.digest->size, project.digest->exact);
  };
  const bool is_swapped = order_of(second) < order_of(first);
  Overlay overlay = Overlayer(is_swapped ? second : first, is_swapped ? first : second, matcher).run();
  for (ComponentOverlay& part : overlay.parts)
    if (is_swapped) std::swap(part.first, part.second), std::swap(part.from, part.to);
  std::ranges::sort(overlay.parts, {}, [](const ComponentOverlay& part) {
    return std::tuple(~part.shared, ~size32(part.from), part.first, part.second);
  });
  return overlay;
}

} // namespace evtclone
