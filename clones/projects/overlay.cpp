// Components are paired greedily: equal ones, then those with most shapes in common. What a pair leaves over may go to
// another partner, since a copier can split a machine or move axioms. A weight is a number of `is_weighty` clauses.
//
// Any two models have some `x ≔ x + 1` in common, so two rules keep chance out:
//   - Two events count only if half the weight of each matches. Half of the lighter one will do if the match is large,
//     or if four fifths of the lighter component match, as in a padded copy.
//   - Matched clauses that share symbols form a piece. It is an idiom unless it is large or keeps its names
//     (match/kinship.h), and then leaves both projects' totals. So do additions to an event that was copied whole.
//
// A state machine has few shapes, so each of its pieces may be small. Eight such machines that all match whole are no
// chance, though. So the pieces of components that match nearly whole are also weighed together.
#include "clones/projects/overlay.h"

#include "base/union_find.h"
#include "clones/caps.h"
#include "clones/match/kinship.h"
#include "clones/match/pair_off.h"
#include "clones/projects/component_match.h"

#include <queue>

namespace evtclone {
namespace {

/// Fewer shared clauses than this show nothing.
constexpr u32 least_shared = 3;

/// What is still unmatched of a component.
struct Remainder {
  const SortedComponent* whole = nullptr;
  std::span<const IndexedUnit::Use> clauses; ///< sorted; a part of `whole` or of `kept`
  std::vector<IndexedUnit::Use> kept;
  u32 partners = 0;

  const ComponentDigest& digest() const { return *whole->digest; }

  template <class IsGone> void erase_if(IsGone is_gone) {
    if (kept.empty()) kept.resize(clauses.size());
    std::size_t count = 0;
    for (const IndexedUnit::Use use : clauses) kept[count] = use, count += is_gone(use.clause) ? 0U : 1U;
    clauses = std::span(kept).first(count);
  }

  void take(std::span<const UnitClause> matched) {
    ++partners;
    if (matched.size() == clauses.size()) clauses = {};
    if (matched.empty() || clauses.empty()) return;
    Scratch<bool> is_matched(whole->weights.size(), false);
    for (const UnitClause clause : matched) is_matched[index_of(clause)] = true;
    erase_if([&](UnitClause clause) { return is_matched[index_of(clause)]; });
  }
};

struct OverlaySide {
  explicit OverlaySide(const SortedProject& project) : shapes(project.shapes) {
    components.reserve(project.components.size());
    for (const SortedComponent& component : project.components) {
      components.push_back({&component, component.clauses});
      size += size32(component.clauses);
      weighty += component.weight;
    }
  }

  /// The unmatched clauses of the event that has this one no longer count, and can match nothing.
  void drop_rest_of_event(ComponentId component, UnitClause member) {
    Remainder& rest = components[component];
    const Structure& structure = rest.digest().structure;
    const IdRange<UnitClause> event = structure.sections[structure.section_of(member)].clauses;
    rest.erase_if([&](UnitClause clause) {
      weighty -= event.contains(clause) ? rest.whole->weights[clause] : 0U;
      return event.contains(clause);
    });
  }

  std::vector<ComponentId> unmatched() const {
    std::vector<ComponentId> ids = to_vector(components.ids());
    std::erase_if(ids, [&](ComponentId id) { return components[id].clauses.empty(); });
    return ids;
  }

  /// The list's size for a component that is not in it.
  IdVector<ComponentId, u32> positions_in(std::span<const ComponentId> list) const {
    IdVector<ComponentId, u32> positions(components.size(), size32(list));
    for (u32 i = 0; i < list.size(); ++i) positions[list[i]] = i;
    return positions;
  }

  std::span<const SortedProject::ShapeCount> shapes;
  IdVector<ComponentId, Remainder> components;
  u32 size = 0;
  u32 weighty = 0;
};

class Overlayer {
public:
  Overlayer(const SortedProject& first, const SortedProject& second, Matcher& matcher, SharedMatches* shared)
      : left_(first), right_(second), matcher_(matcher), shared_(shared) {}

  Overlay run() {
    pair_equal([](const ComponentDigest& component) { return mix(component.structure.form.low, component.exact); });
    pair_equal([](const ComponentDigest& component) { return component.structure.form.low; });
    pair_alike();
    weigh_whole_components();
    PairFigures& figures = overlay_.figures;
    figures.smaller = std::min(left_.weighty, right_.weighty);
    figures.larger = std::max(left_.size, right_.size);
    if (figures.shared < least_shared) figures.shared = 0;
    return std::move(overlay_);
  }

private:
  template <class KeyOf> void pair_equal(KeyOf key_of) {
    const auto key_in = [&](const OverlaySide& side) {
      return [&](ComponentId id) { return key_of(side.components[id].digest()); };
    };
    pair_off(left_.unmatched(), right_.unmatched(), key_in(left_), key_in(right_),
             [&](ComponentId ours, ComponentId theirs) {
               const std::vector<UnitClause> all = to_vector(left_.components[ours].digest().sources.ids());
               return accept({{all, all}, ours, theirs}), true;
             });
  }

  /// The priority of a pair of components: more shapes in common, then fewer clauses, then lower ids.
  using Promise = std::tuple<u32, u32, u32, u32>;

  Promise promise_of(ComponentId first, ComponentId second, u32 common) const {
    return {common, ~size32(left_.components[first].clauses) - size32(right_.components[second].clauses),
            ~index_of(first), ~index_of(second)};
  }

  /// Of the components that have no partner yet. One pass over the shapes of both projects counts for all pairs.
  std::vector<Promise> first_promises() const {
    const std::vector<ComponentId> rows = left_.unmatched();
    const std::vector<ComponentId> columns = right_.unmatched();
    const IdVector<ComponentId, u32> row_of = left_.positions_in(rows);
    const IdVector<ComponentId, u32> column_of = right_.positions_in(columns);
    const std::size_t width = columns.size() + 1;
    Scratch<u32> common(rows.size() * width, 0);
    auto start = right_.shapes.begin();
    for (const SortedProject::ShapeCount& ours : left_.shapes) {
      while (start != right_.shapes.end() && start->key < ours.key) ++start;
      if (row_of[ours.component] == rows.size()) continue;
      for (auto theirs = start; theirs != right_.shapes.end() && theirs->key == ours.key; ++theirs)
        common[row_of[ours.component] * width + column_of[theirs->component]] += std::min(ours.count, theirs->count);
    }
    std::vector<Promise> promises;
    for (const ComponentId first : rows)
      for (const ComponentId second : columns)
        if (const u32 count = common[row_of[first] * width + column_of[second]];
            count > 0 && left_.components[first].digest().kind == right_.components[second].digest().kind)
          promises.push_back(promise_of(first, second, count));
    return promises;
  }

  /// How many shapes the two still have in common; `before` is the last count.
  u32 common_shapes(const Remainder& ours, const Remainder& theirs, u32 before) const {
    if (ours.partners + theirs.partners == 0) return before;
    if (before < least_shared || std::max(ours.partners, theirs.partners) >= cap::overlays) return 0;
    const u32 common = count_common_keys(ours.clauses, theirs.clauses);
    return common < least_shared ? 0 : common;
  }

  void pair_alike() {
    std::priority_queue<Promise> queue({}, first_promises());
    while (!queue.empty()) {
      const auto [before, size, first_code, second_code] = queue.top();
      queue.pop();
      const auto first = id_at<ComponentId>(~first_code);
      const auto second = id_at<ComponentId>(~second_code);
      const u32 common = common_shapes(left_.components[first], right_.components[second], before);
      if (common == before)
        accept(match(first, second, common));
      else if (common > 0)
        queue.push(promise_of(first, second, common));
    }
  }

  ComponentOverlay match(ComponentId first, ComponentId second, u32 ceiling) {
    const ComponentRest ours{*left_.components[first].whole, left_.components[first].clauses};
    const ComponentRest theirs{*right_.components[second].whole, right_.components[second].clauses};
    ComponentOverlay part{shared_ == nullptr ? match_components(ours, theirs, ceiling, matcher_)
                                             : shared_->match(ours, theirs, ceiling, matcher_),
                          first, second};
    drop_chance_events(part);
    return part;
  }

  /// Two events of which some clauses match, with their weights. All are 0 for any other section.
  struct EventMatch {
    u32 ours = 0;
    u32 theirs = 0;
    u32 matched = 0;
    std::size_t position = 0; ///< of one of the clauses in the part

    /// The weight that each event has beyond the other, if it holds all of the other.
    std::pair<u32, u32> additions() const {
      return matched > 0 && matched == std::min(ours, theirs) ? std::pair(ours - matched, theirs - matched)
                                                              : std::pair(0U, 0U);
    }
  };

  IdVector<SectionId, EventMatch> events_of(const ComponentOverlay& part) const {
    const SortedComponent& ours = *left_.components[part.first].whole;
    const SortedComponent& theirs = *right_.components[part.second].whole;
    IdVector<SectionId, EventMatch> events(ours.section_weights.size());
    for (std::size_t i = part.from.size(); i-- > 0;) {
      const UnitSymbol symbol = ours.unit().event_of(part.from[i]);
      if (symbol == none<UnitSymbol> || ours.unit().kinds[symbol] == SymbolKind::init) continue;
      const SectionId section = ours.digest->structure.section_of(part.from[i]);
      events[section] = {ours.section_weights[section],
                         theirs.section_weights[theirs.digest->structure.section_of(part.to[i])],
                         events[section].matched + ours.weights[part.from[i]], i};
    }
    return events;
  }

  void drop_chance_events(ComponentOverlay& part) const {
    const SortedComponent& ours = *left_.components[part.first].whole;
    const Structure& structure = ours.digest->structure;
    const IdVector<SectionId, EventMatch> events = events_of(part);
    u32 our_weight = ours.weight;
    u32 their_weight = right_.components[part.second].whole->weight;
    for (const EventMatch& event : events)
      our_weight -= event.additions().first, their_weight -= event.additions().second;
    u32 matched = 0;
    Scratch<bool> is_matched(ours.weights.size(), false);
    for (const UnitClause clause : part.from) matched += ours.weights[clause], is_matched[index_of(clause)] = true;
    const bool is_nearly_all = 5 * matched >= 4 * std::min(our_weight, their_weight);
    const auto is_large = [&](SectionId section) {
      std::vector<UnitClause> clauses = to_vector(structure.sections[section].clauses);
      std::erase_if(clauses, [&](UnitClause clause) { return !is_matched[index_of(clause)]; });
      return bulk_of(ours.unit(), clauses) == Bulk::large;
    };
    Scratch<bool> counts(events.size());
    for (const SectionId section : events.ids()) {
      const EventMatch& event = events[section];
      counts[index_of(section)] =
          2 * event.matched >= std::min(event.ours, event.theirs) &&
          (is_nearly_all || 2 * event.matched >= std::max(event.ours, event.theirs) || is_large(section));
    }
    std::size_t kept = 0;
    for (std::size_t i = 0; i < part.from.size(); ++i)
      if (counts[index_of(structure.section_of(part.from[i]))])
        part.from[kept] = part.from[i], part.to[kept++] = part.to[i];
    part.from.resize(kept);
    part.to.resize(kept);
  }

  void mark_idioms(ComponentOverlay& part) const {
    const SortedComponent& ours = *left_.components[part.first].whole;
    const ComponentDigest& theirs = right_.components[part.second].digest();
    const Unit& unit = ours.unit();
    const u32 size = size32(part.from);
    part.is_idiom.assign(size, false);
    if (ours.digest->exact == theirs.exact) return;
    UnionFind pieces(size);
    Scratch<u32> first_use(unit.kinds.size(), size);
    for (u32 i = 0; i < size; ++i)
      for (const UnitSymbol symbol : unit.slots_of(part.from[i]))
        if (unit.kinds[symbol] != SymbolKind::init)
          pieces.join(i, first_use[index_of(symbol)] = std::min(first_use[index_of(symbol)], i));

    // The weighty clauses, piece by piece.
    Scratch<u32> ends(size + 1, 0);
    for (u32 i = 0; i < size; ++i) ends[pieces.leader(i) + 1] += ours.weights[part.from[i]];
    std::inclusive_scan(ends.begin(), ends.end(), ends.begin());
    Scratch<UnitClause> from(size);
    Scratch<UnitClause> to(size);
    for (u32 i = 0; i < size; ++i)
      if (u32& end = ends[pieces.leader(i)]; ours.weights[part.from[i]] > 0)
        from[end] = part.from[i], to[end++] = part.to[i];
    for (u32 i = 0, start = 0; i < size; start = ends[i++])
      part.is_idiom[i] = ends[i] == start ? part.is_idiom[pieces.leader(i)]
                                          : !is_copy({*ours.digest, from.first(ends[i]).subspan(start)},
                                                     {theirs, to.first(ends[i]).subspan(start)}, false);
  }

  void accept(ComponentOverlay part) {
    mark_idioms(part);
    Remainder& ours = left_.components[part.first];
    Remainder& theirs = right_.components[part.second];
    u32 idioms = 0;
    for (std::size_t i = 0; i < part.from.size(); ++i)
      (part.is_idiom[i] ? idioms : part.shared) += ours.whole->weights[part.from[i]];
    // A few leftover clauses match something in any large project, so a further partner must show more.
    const bool is_most = 2 * part.from.size() > std::min(ours.whole->clauses.size(), theirs.whole->clauses.size());
    if (ours.partners + theirs.partners > 0 && !is_most && part.shared < least_shared)
      part.from.clear(), part.to.clear();
    ours.take(part.from);
    theirs.take(part.to);
    if (part.from.empty()) return;
    left_.weighty -= idioms;
    right_.weighty -= idioms;
    drop_additions(part, false);
    overlay_.figures.shared += part.shared;
    overlay_.figures.matched += size32(part.from);
    overlay_.parts.push_back(std::move(part));
  }

  /// Stops counting what was added to events that were copied whole: to those that are idioms, or else to the others.
  void drop_additions(const ComponentOverlay& part, bool of_idioms) {
    for (const EventMatch& event : events_of(part)) {
      if (part.is_idiom[event.position] != of_idioms) continue;
      if (event.additions().first > 0) left_.drop_rest_of_event(part.first, part.from[event.position]);
      if (event.additions().second > 0) right_.drop_rest_of_event(part.second, part.to[event.position]);
    }
  }

  u32 weight_of(const ComponentOverlay& part) const {
    u32 weight = 0;
    for (const UnitClause clause : part.from) weight += left_.components[part.first].whole->weights[clause];
    return weight;
  }

  bool is_nearly_whole(const ComponentOverlay& part) const {
    const auto [lighter, heavier] =
        std::minmax({left_.components[part.first].whole->weight, right_.components[part.second].whole->weight});
    const u32 matched = weight_of(part);
    return 5 * matched >= 4 * lighter && 2 * matched >= heavier;
  }

  /// A clause that one component restates from another counts once.
  Bulk bulk_together(std::span<ComponentOverlay* const> parts) const {
    BulkMeter meter;
    tsl::robin_map<u64, ComponentId> first_with;
    for (const ComponentOverlay* part : parts) {
      const ComponentDigest& ours = left_.components[part->first].digest();
      for (const UnitClause clause : part->from)
        if (first_with.try_emplace(ours.keys[clause], part->first).first->second == part->first &&
            meter.add(ours.structure.unit.shape(clause)) == Bulk::large)
          return Bulk::large;
    }
    return meter.bulk();
  }

  void weigh_whole_components() {
    std::vector<ComponentOverlay*> whole;
    for (ComponentOverlay& part : overlay_.parts)
      if (is_nearly_whole(part)) whole.push_back(&part);
    if (bulk_together(whole) != Bulk::large) return;
    for (ComponentOverlay* part : whole) {
      const u32 idioms = weight_of(*part) - part->shared;
      if (idioms == 0) continue;
      for (u32* count : {&left_.weighty, &right_.weighty, &part->shared, &overlay_.figures.shared}) *count += idioms;
      drop_additions(*part, true);
      part->is_idiom.assign(part->is_idiom.size(), false);
    }
  }

  OverlaySide left_;
  OverlaySide right_;
  Matcher& matcher_;
  SharedMatches* shared_;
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

SortedComponent::SortedComponent(const ComponentDigest& component)
    : digest(&component), clauses(sorted_by_shape(unit(), unit().clauses.ids())), weights(clauses.size()),
      section_weights(component.structure.sections.size(), 0) {
  for (const UnitClause clause : weights.ids()) {
    weight += weights[clause] = is_weighty(unit().shape(clause)) ? 1 : 0;
    section_weights[component.structure.section_of(clause)] += weights[clause];
  }
}

SortedProject::SortedProject(const ProjectDigest& project) : digest(&project) {
  components.reserve(project.components.size());
  for (const ComponentId id : project.components.ids())
    for (const IndexedUnit::Use use : components.emplace_back(project.components[id]).clauses) {
      if (shapes.empty() || shapes.back().key != use.key || shapes.back().component != id)
        shapes.push_back({use.key, id});
      ++shapes.back().count;
    }
  sort_by_hash(std::span(shapes), [](const ShapeCount& shape) { return u64{shape.key} << 32U; });
}

Overlay overlay_projects(const SortedProject& first, const SortedProject& second, Matcher& matcher,
                         SharedMatches* shared) {
  const auto order_of = [](const SortedProject& project) {
    return std::tie(project.digest->size, project.digest->exact);
  };
  const bool is_swapped = order_of(second) < order_of(first);
  Overlay overlay = Overlayer(is_swapped ? second : first, is_swapped ? first : second, matcher, shared).run();
  for (ComponentOverlay& part : overlay.parts)
    if (is_swapped) std::swap(part.first, part.second), std::swap(part.from, part.to);
  std::ranges::sort(overlay.parts, {}, [](const ComponentOverlay& part) {
    return std::tuple(~part.shared, ~size32(part.from), part.first, part.second);
  });
  return overlay;
}

} // namespace evtclone
