#include "modularise/inheritance.h"

#include "evt/notation/layout.h"
#include "ingest/check/references.h"
#include "normalise/meanings.h"

#include <algorithm>
#include <tsl/robin_set.h>

namespace evtclone {
namespace {

/// A guard or action that an event has, whether it writes or inherits it.
struct Possession {
  ClauseRef written;
  Hash meaning;
};

class InheritancePlanner {
public:
  InheritancePlanner(Project& project, bool include_generated)
      : project_(project), store_(project.store), include_generated_(include_generated),
        plans_(project.components.size()), possessions_(project.components.size()), laws_(project.components.size()) {}

  IdVector<ComponentId, Inheritance> run() {
    for (const ComponentId id : project_.dependency_order) {
      plans_[id].is_inherited.assign(project_.components[id].clauses.size(), false);
      inherit_laws(id);
      for (const EventId event : project_.components[id].events.ids())
        possessions_[id].push_back(plan_event(id, event));
    }
    return std::move(plans_);
  }

private:
  const StatedClause& stated(ClauseRef ref) const { return project_.components[ref.component].clauses[ref.clause]; }
  bool may_change(const Element& element) const {
    return !element.ignored && (include_generated_ || !element.generated);
  }

  Hash meaning_of(const StatedClause& clause) {
    const Hash hash = meanings_(clause.formula);
    return {hash.high, hash.low + (clause.role == Role::action ? 1 : 0)};
  }

  /// Axioms and invariants.
  void inherit_laws(ComponentId id) {
    const Component& component = project_.components[id];
    const std::vector<ComponentId> above = ancestors_of(project_, id);
    for (const ClauseId clause : component.clauses.ids()) {
      if (component.clauses[clause].role > Role::invariant) continue;
      const Hash meaning = meaning_of(component.clauses[clause]);
      plans_[id].is_inherited[clause] =
          may_change(project_.element(id, clause)) &&
          std::ranges::any_of(above, [&](ComponentId other) { return laws_[other].contains(meaning); });
      laws_[id].insert(meaning);
    }
  }

  std::vector<Possession> plan_event(ComponentId id, EventId event_id) {
    const Component& machine = project_.components[id];
    const Event& event = machine.events[event_id];
    std::vector<Possession> own;
    bool is_free = may_change(project_.source(id).elements[event.element]);
    for (const ClauseId clause : event.clauses) {
      if (machine.clauses[clause].role == Role::witness) continue;
      own.push_back({{id, clause}, meaning_of(machine.clauses[clause])});
      is_free = is_free && may_change(project_.element(id, clause));
    }
    if (!event.extended && (!is_free || event.refines.size() != 1)) return own;
    std::vector<Possession> kept = possessions_[machine.abstraction][event.refines[0]];
    if (!event.extended) {
      const auto has = [](const std::vector<Possession>& list, const Possession& item) {
        return std::ranges::count(list, item.meaning, &Possession::meaning) > 0;
      };
      const auto gone = std::ranges::stable_partition(kept, [&](const Possession& item) { return has(own, item); });
      const std::vector<Possession> dropped(gone.begin(), gone.end());
      kept.erase(gone.begin(), gone.end());
      std::optional<Extension> extension = extension_for(machine, event, kept, dropped);
      if (!extension) return own;
      plans_[id].extensions[event_id] = std::move(*extension);
      for (const Possession& item : own) plans_[id].is_inherited[item.written.clause] = has(kept, item);
      std::erase_if(own, [&](const Possession& item) { return has(kept, item); });
    }
    kept.insert(kept.end(), own.begin(), own.end());
    return kept;
  }

  bool mentions(const Possession& item, NameId name) const {
    return std::ranges::count(free_identifiers(store_, stated(item.written).formula), name, &Identifier::name) > 0;
  }

  /// The variable that most of the dropped clauses mention, and none of the kept. One that the machine no longer has
  /// goes first.
  NameId best_to_drop(const Component& machine, std::span<const Possession> kept,
                      std::span<const Possession> dropped) const {
    std::map<SymbolId, u32> counts;
    for (const Possession& item : dropped)
      for (const SymbolId symbol : project_.components[item.written.component].symbols_of(stated(item.written)))
        if (project_.symbols[symbol].kind == SymbolKind::variable) ++counts[symbol];
    NameId best = none<NameId>;
    std::pair<bool, u32> best_rank;
    for (const auto& [symbol, count] : counts) {
      const NameId name = project_.symbols[symbol].name;
      const std::pair rank(std::ranges::count(machine.declared, symbol) == 0, count);
      if (rank > best_rank && std::ranges::none_of(kept, [&](const Possession& item) { return mentions(item, name); }))
        best = name, best_rank = rank;
    }
    return best;
  }

  std::optional<Extension> extension_for(const Component& machine, const Event& event, std::span<const Possession> kept,
                                         std::vector<Possession> dropped) const {
    const std::size_t dropped_count = dropped.size();
    Extension extension;
    const auto drop = [&](NameId name) {
      extension.dropped_names.push_back(name);
      std::erase_if(dropped, [&](const Possession& item) { return mentions(item, name); });
    };
    const Event& abstract = project_.components[machine.abstraction].events[event.refines[0]];
    for (const auto* parameters : {&abstract.inherited, &abstract.parameters})
      for (const SymbolId parameter : *parameters) {
        const NameId name = project_.symbols[parameter].name;
        if (std::ranges::any_of(event.parameters, [&](SymbolId own) { return project_.symbols[own].name == name; }))
          extension.parameters.push_back(name);
        else if (std::ranges::any_of(kept, [&](const Possession& item) { return mentions(item, name); }))
          return std::nullopt;
        else if (std::ranges::count(extension.dropped_names, name) == 0)
          drop(name);
      }
    for (NameId name{}; (name = best_to_drop(machine, kept, dropped)) != none<NameId>;) drop(name);

    u32 cost = size32(extension.dropped_names);
    for (const Possession& item : dropped) {
      extension.dropped.push_back(item.written);
      cost += formula_length(store_, stated(item.written).formula);
    }
    u32 gain = size32(extension.parameters);
    for (const Possession& item : kept) gain += formula_length(store_, stated(item.written).formula);
    // To follow `without`, the reader has to look at the abstract event. That must be worth it.
    constexpr u32 least_gain = 4;
    const bool is_worth_it = cost == 0 ? !kept.empty()
                                       : gain >= 2 * cost + least_gain && 2 * kept.size() >= dropped_count &&
                                             kept.size() >= extension.dropped.size();
    return is_worth_it ? std::optional(std::move(extension)) : std::nullopt;
  }

  Project& project_;
  Store& store_;
  bool include_generated_;
  Meanings meanings_{store_};
  IdVector<ComponentId, Inheritance> plans_;
  IdVector<ComponentId, IdVector<EventId, std::vector<Possession>>> possessions_;
  IdVector<ComponentId, tsl::robin_set<Hash>> laws_;
};

} // namespace

IdVector<ComponentId, Inheritance> plan_inheritance(Project& project, bool include_generated) {
  return InheritancePlanner(project, include_generated).run();
}

} // namespace evtclone
