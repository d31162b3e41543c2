#include "modularise/plan.h"

#include <algorithm>

namespace evtclone {
namespace {

bool is_local(SymbolKind kind) {
  return kind == SymbolKind::event || kind == SymbolKind::init || kind == SymbolKind::parameter;
}

/// Whether variables, constants or parameters, and not just an event, hold the clauses together.
bool is_linked_by_data(const Unit& unit, const Instance& instance) {
  std::set<UnitSymbol> reached;
  std::vector<UnitClause> waiting(instance.clauses.begin() + 1, instance.clauses.end());
  const auto reach = [&](UnitClause clause) {
    for (const UnitSymbol symbol : unit.slots_of(clause))
      if (symbol != unit.event_of(clause)) reached.insert(symbol);
    return true;
  };
  reach(instance.clauses[0]);
  const auto joins = [&](UnitClause clause) {
    return std::ranges::any_of(unit.slots_of(clause), [&](UnitSymbol symbol) { return reached.contains(symbol); }) &&
           reach(clause);
  };
  while (std::erase_if(waiting, joins) > 0) {
  }
  return waiting.empty();
}

/// An instance must say less than the clauses that it replaces. A few parameters for each clause are fine if the
/// clauses are large; `x ≔ 0, y ≔ 0` with two parameters is not.
u32 sensible_parameters(const Unit& unit, const Instance& instance, u32 formula_size) {
  constexpr u32 always_readable = 8;
  constexpr u32 nodes_per_parameter = 5;
  const u32 clauses = size32(instance.clauses);
  const u32 by_clauses = clauses <= always_readable && is_linked_by_data(unit, instance) ? clauses : clauses - 1;
  return std::min(std::max(by_clauses, formula_size / nodes_per_parameter), std::max(always_readable, clauses / 3));
}

/// Tracks, for each symbol of the pattern, the images that it has had so far.
class Variation {
public:
  Variation(const Holders& holders, const Instance& first)
      : holders_(&holders), first_(&first), histories_(first.symbols.size(), 0), varies_(first.symbols.size(), false) {
    add(first);
  }

  /// False if a theory operator would have to vary.
  bool add(const Instance& instance) {
    for (std::size_t i = 0; i < histories_.size(); ++i) {
      const HeldSymbol& image = (*holders_)[instance.holder].symbols[instance.symbols[i]];
      histories_[i] = mix(histories_[i], image.identity);
      varies_[i] = varies_[i] || image.identity != original(i).identity;
      if (varies_[i] && image.kind == SymbolKind::operation) return false;
    }
    return true;
  }

  /// Holes that have the same expression in each instance are one parameter.
  void fill(Plan& plan) const {
    plan.parameter_of.assign(histories_.size(), Plan::fixed);
    plan.parameters = 0;
    std::map<u64, u32> holes;
    for (u32 i = 0; i < histories_.size(); ++i) {
      if (!varies_[i]) continue;
      plan.parameter_of[i] =
          original(i).expression == none<NodeId> ? i : holes.try_emplace(histories_[i], i).first->second;
      if (plan.parameter_of[i] == i && !is_local(original(i).kind)) ++plan.parameters;
    }
  }

private:
  const HeldSymbol& original(std::size_t position) const {
    return (*holders_)[first_->holder].symbols[first_->symbols[position]];
  }

  const Holders* holders_;
  const Instance* first_;
  std::vector<u64> histories_;
  std::vector<bool> varies_;
};

Plan plan_within(const Holders& holders, View view, std::vector<Instance>& instances, bool is_bounded) {
  const Instance first = instances[0];
  const Unit& unit = holders[first.holder].unit(view);
  Plan plan{view};
  for (const UnitClause clause : first.clauses) plan.formula_size += unit.shape(clause).size;
  const u32 limit = is_bounded ? sensible_parameters(unit, first, plan.formula_size) : Plan::fixed;
  Variation variation(holders, first);
  plan.instances.push_back(first);
  std::vector<Instance> rest;
  for (Instance& instance : std::span(instances).subspan(1)) {
    Variation widened = variation;
    const bool fits = widened.add(instance) && (widened.fill(plan), plan.parameters <= limit);
    if (fits) variation = std::move(widened);
    (fits ? plan.instances : rest).push_back(std::move(instance));
  }
  variation.fill(plan);
  instances = std::move(rest);
  return plan;
}

} // namespace

HolderId Holders::add(Holder holder) { return entries_.add(std::make_unique<Entry>(Entry{std::move(holder)})); }

const Host& Holders::host(HolderId id, View view) {
  std::optional<Host>& host = entries_[id]->hosts[static_cast<u8>(view)];
  if (!host) {
    std::vector<HashedName> names;
    for (const UnitSymbol symbol : (*this)[id].symbols.ids()) names.push_back((*this)[id].hashed_name(symbol));
    host.emplace((*this)[id].unit(view), names);
  }
  return *host;
}

void align_symbols(Holders& holders, View view, std::vector<Instance>& instances, Matcher& matcher) {
  Instance& first = instances[0];
  tsl::robin_map<UnitSymbol, u32> position_of;
  first.symbols.clear();
  for (const UnitClause clause : first.clauses)
    for (const UnitSymbol symbol : holders[first.holder].unit(view).slots_of(clause))
      if (position_of.try_emplace(symbol, size32(first.symbols)).second) first.symbols.push_back(symbol);
  for (Instance& instance : std::span(instances).subspan(1)) {
    // Equal clauses may trade places, which can spare a parameter. Failing that, the given pairs will do.
    Query query{.from = holders.host(first.holder, view),
                .to = holders.host(instance.holder, view),
                .from_region = Region::of(first.clauses),
                .to_region = Region::of(instance.clauses),
                .at_least = size32(first.clauses),
                .budget = 40};
    const Match* match = &matcher.match(query);
    if (match->size() == 0) {
      query.by_position = true;
      query.budget = 400;
      match = &matcher.match(query);
    }
    instance.symbols.assign(match->size() == 0 ? 0 : first.symbols.size(), none<UnitSymbol>);
    for (const auto& [symbol, image] : match->morphism) instance.symbols[position_of.at(symbol)] = image;
  }
  const std::size_t count = first.symbols.size();
  std::erase_if(instances, [&](const Instance& instance) { return instance.symbols.size() != count; });
}

Plan plan_for_all(const Holders& holders, View view, std::vector<Instance> instances) {
  return plan_within(holders, view, instances, false);
}

Plan plan_sensibly(const Holders& holders, View view, std::vector<Instance>& instances) {
  return plan_within(holders, view, instances, true);
}

} // namespace evtclone
