// Components are paired best first: equal ones, then those with most shapes in common. What a pair leaves over may go
// to another partner, since a copier can split a machine or move axioms.
//
// Any two models have some `x ≔ x + 1` in common, so two rules keep chance out. An event counts only if half of it and
// of its partner match; half of the lighter one will do if that is large, or if nearly all of the component matches,
// as in a padded copy. And matched clauses that share symbols form a piece, which is an idiom unless it is too
// large for chance or keeps its names (kinship.h). An idiom is taken out of both projects, so it neither raises nor
// lowers the share.
#include "clones/overlay.h"

#include "base/union_find.h"
#include "clones/caps.h"
#include "clones/kinship.h"

#include "clones/affinity.h"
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
  explicit OverlaySide(const ProjectDigest& project) {
    for (const ComponentDigest& component : project.components) {
      Remainder& rest = components.emplace_back(Remainder{&component});
      const Unit& unit = component.structure.unit;
      for (const UnitClause clause : unit.clauses.ids()) rest.clauses.push_back({unit.clauses[clause].key, clause});
      weighty += weight_of(unit, unit.clauses.ids());
      std::ranges::sort(rest.clauses);
      size += size32(rest.clauses);
    }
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

class Overlayer {
public:
  Overlayer(const ProjectDigest& first, const ProjectDigest& second, Matcher& matcher)
      : left_(first), right_(second), matcher_(matcher) {}

  Overlay run() {
    pair_equal([](const ComponentDigest& component) { return mix(component.structure.form.low, component.exact); });
    pair_equal([](const ComponentDigest& component) { return component.structure.form.low; });
    pair_alike();
    PairFigures& figures = overlay_.figures;
    figures.smaller = std::min(left_.weighty, right_.weighty) - idioms_;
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
    const std::vector<UnitClause> from = with_partners(ours.clauses, theirs.clauses);
    const std::vector<UnitClause> to = with_partners(theirs.clauses, ours.clauses);
    const bool by_names = keep_names(*ours.digest, *theirs.digest);
    const auto host_of = [&](const ComponentDigest& component, std::span<const UnitClause> clauses) {
      return Host(component.structure.unit, std::span(component.names).first(by_names ? component.names.size() : 0),
                  clauses);
    };
    const Host left = host_of(*ours.digest, from);
    const Host right = host_of(*theirs.digest, to);
    Query query{left, right, Region::of(from), Region::of(to)};
    query.budget = cap::match_steps(ceiling);
    Match best = matcher_.match(query);
    if (best.size() < ceiling && from.size() == ceiling && to.size() == ceiling) {
      CanonicalForm ours_sorted = canonical_form(left.unit(), from);
      CanonicalForm theirs_sorted = canonical_form(right.unit(), to);
      if (ours_sorted.hash == theirs_sorted.hash)
        best = {std::move(ours_sorted.clauses), std::move(theirs_sorted.clauses)};
    }
    // The shapes promise a copy, and the match has fallen short.
    const u32 smaller = std::min(size32(ours.clauses), size32(theirs.clauses));
    if (20 * best.size() < 19 * ceiling && 3 * ceiling > 2 * smaller && 4 * best.size() > ceiling) {
      const SettledImages guide(likely_images(left.unit(), from, right.unit(), to));
      query.guide = &guide;
      if (const Match& guided = matcher_.match(query); guided.size() > best.size()) best = guided;
    }
    ComponentOverlay part{first, second, std::move(best.from), std::move(best.to)};
    drop_chance_events(part);
    return part;
  }

  void drop_chance_events(ComponentOverlay& part) const {
    const Structure& ours = left_.components[part.first].digest->structure;
    const Structure& theirs = right_.components[part.second].digest->structure;
    std::map<SectionId, std::pair<SectionId, std::vector<UnitClause>>> events;
    for (std::size_t i = 0; i < part.from.size(); ++i) {
      const UnitSymbol event = ours.unit.event_of(part.from[i]);
      if (event == none<UnitSymbol> || ours.unit.kinds[event] == SymbolKind::init) continue;
      auto& [partner, clauses] = events[ours.section_of(part.from[i])];
      partner = theirs.section_of(part.to[i]);
      clauses.push_back(part.from[i]);
    }
    const bool is_nearly_all =
        5 * weight_of(ours.unit, part.from) >=
        4 * std::min(weight_of(ours.unit, ours.unit.clauses.ids()), weight_of(theirs.unit, theirs.unit.clauses.ids()));
    std::erase_if(events, [&](const auto& event) {
      const auto& [partner, clauses] = event.second;
      const auto [lighter, heavier] = std::minmax({weight_of(ours.unit, ours.sections[event.first].clauses),
                                                   weight_of(theirs.unit, theirs.sections[partner].clauses)});
      const u32 matched = weight_of(ours.unit, clauses);
      return 2 * matched >= lighter &&
             (is_nearly_all || 2 * matched >= heavier || bulk_of(ours.unit, clauses) == Bulk::large);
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

  static void take_from(Remainder& rest, std::vector<UnitClause> matched) {
    std::ranges::sort(matched);
    std::erase_if(rest.clauses, [&](Host::Use use) { return std::ranges::binary_search(matched, use.clause); });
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
    idioms_ += idioms;
    overlay_.figures.shared += part.shared;
    overlay_.figures.matched += size32(part.from);
    overlay_.parts.push_back(std::move(part));
  }

  OverlaySide left_;
  OverlaySide right_;
  Matcher& matcher_;
  Overlay overlay_;
  u32 idioms_ = 0;
};

} // namespace

bool is_weighty(const Shape& shape) {
  return shape.weight == Weight::substantial && std::ranges::any_of(shape.kinds, [](SymbolKind kind) {
           return kind != SymbolKind::parameter && kind != SymbolKind::event && kind != SymbolKind::init;
         });
}

Overlay overlay_projects(const ProjectDigest& first, const ProjectDigest& second, Matcher& matcher) {
  // The matcher looks for a place for each clause of its first host, so the smaller project goes first.
  const auto order_of = [](const ProjectDigest& project) { return std::tie(project.size, project.exact); };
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
