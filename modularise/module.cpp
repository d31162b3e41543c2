#include "modularise/module.h"

#include "evt/typing.h"
#include "modularise/naming.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

bool is_event(SymbolKind kind) { return kind == SymbolKind::event || kind == SymbolKind::init; }
bool has_sort(SymbolKind kind) { return kind == SymbolKind::constant || kind == SymbolKind::variable; }

/// The sort of a symbol, or of the expression that a hole stands for.
TypeId sort_of(const Holder& holder, const HeldSymbol& symbol) {
  if (symbol.expression == none<NodeId>) return symbol.type;
  Signature visible;
  for (const Identifier name : free_identifiers(holder.store(), symbol.expression))
    visible.constants[name.name] = holder.symbols[holder.globals.at(name.name)].type;
  return type_in(holder.store(), visible, symbol.expression);
}

} // namespace

Module::Module(const Holders& holders, const Plan& plan, std::span<const std::string_view> holder_names,
               std::set<std::string, std::less<>>& taken) {
  const Holder& first = holders[plan.instances[0].holder];
  name_symbols(holders, plan);
  copy_clauses(first, plan);
  close_parameters(holders, plan);
  infer_sorts();
  declare_given_sorts();
  name_ = take_name(taken, suggest_name(holder_names), false);
}

u32 Module::add_fixed(const Holder& holder, UnitSymbol symbol) {
  const auto [entry, is_new] = fixed_entries_.try_emplace(symbol, size32(entries_));
  if (!is_new) return entry->second;
  const HeldSymbol& held = holder.symbols[symbol];
  const std::string_view name = holder.store().names[held.name];
  names_.emplace(name);
  entries_.push_back({store_.names.intern(name), held.kind, import_type(store_, holder.store(), held.type)});
  if (const TheoryOperator* known =
          held.kind == SymbolKind::operation ? holder.store().theory_operator(held.name) : nullptr) {
    TheoryOperator& profile = store_.theory[entries_.back().name] = *known;
    for (TypeId& argument : profile.arguments) argument = import_type(store_, holder.store(), argument);
    profile.result = import_type(store_, holder.store(), profile.result);
  }
  return entry->second;
}

void Module::name_symbols(const Holders& holders, const Plan& plan) {
  const Instance& first = plan.instances[0];
  const Holder& holder = holders[first.holder];
  entry_at_.assign(first.symbols.size(), Plan::fixed);
  for (u32 position = 0; position < first.symbols.size(); ++position) {
    const HeldSymbol& held = holder.symbols[first.symbols[position]];
    if (plan.parameter_of[position] != Plan::fixed) continue;
    if (held.expression == none<NodeId>)
      entries_[entry_at_[position] = add_fixed(holder, first.symbols[position])].position = position;
    else
      for (const Identifier name : free_identifiers(holder.store(), held.expression))
        add_fixed(holder, holder.globals.at(name.name));
  }
  // The names of types and of theory operators stay what they are, so no parameter may take one.
  for (const NameId name : IdRange<NameId>{0, store_.names.size()}) names_.emplace(store_.names[name]);
  for (const auto& entry : holder.store().theory) theory_names_.emplace(holder.store().names[entry.first]);
  names_.insert(theory_names_.begin(), theory_names_.end());

  for (u32 position = 0; position < first.symbols.size(); ++position) {
    if (plan.parameter_of[position] == Plan::fixed) continue;
    if (plan.parameter_of[position] != position) {
      entry_at_[position] = entry_at_[plan.parameter_of[position]];
      continue;
    }
    std::vector<std::string_view> images;
    for (const Instance& instance : plan.instances) {
      const Holder& other = holders[instance.holder];
      const HeldSymbol& image = other.symbols[instance.symbols[position]];
      const bool is_name = image.expression == none<NodeId> || other.store().op(image.expression) == Op::identifier;
      images.push_back(
          is_name ? other.store()
                        .names[image.expression == none<NodeId> ? image.name : other.store()[image.expression].name]
                  : "");
    }
    const HeldSymbol& held = holder.symbols[first.symbols[position]];
    std::string stem = std::ranges::count(images, "") == 0 ? shared_name(images) : "";
    if (stem.empty() && held.kind == SymbolKind::event) {
      has_telling_events_ = false;
      std::vector<Clause> clauses;
      for (const UnitClause clause : first.clauses)
        if (holder.unit(plan.view).event_of(clause) == first.symbols[position])
          clauses.push_back({holder.clauses[clause].role, holder.formula(clause, View::concrete)});
      stem = name_for_event(holder.store(), clauses);
    }
    if (stem.empty()) stem = name_for_sort(holder.store(), held.kind, sort_of(holder, held));
    entry_at_[position] = size32(entries_);
    entries_.push_back({.name = store_.names.intern(take_name(names_, stem, true)),
                        .kind = held.kind,
                        .is_formal = true,
                        .position = position});
  }
}

void Module::copy_clauses(const Holder& holder, const Plan& plan) {
  const Instance& first = plan.instances[0];
  const Unit& unit = holder.unit(plan.view);
  std::map<UnitSymbol, u32> position_of;
  for (u32 position = 0; position < first.symbols.size(); ++position) position_of[first.symbols[position]] = position;
  std::vector<UnitClause> in_source_order = first.clauses;
  std::ranges::sort(in_source_order);
  for (const UnitClause clause : in_source_order) {
    BodyClause body{
        {holder.clauses[clause].role, import_formula(store_, holder.store(), holder.formula(clause, plan.view))}};
    if (unit.event_of(clause) != none<UnitSymbol>) body.event = entry_at_[position_of.at(unit.event_of(clause))];
    std::map<NameId, NodeId> expressions;
    std::map<NameId, NameId> renamed;
    for (const UnitSymbol symbol : unit.slots_of(clause).subspan(body.event == Plan::fixed ? 0 : 1)) {
      const HeldSymbol& held = holder.symbols[symbol];
      const NameId written = store_.names.intern(holder.store().names[held.name]);
      if (const u32 entry = entry_at_[position_of.at(symbol)]; entry != Plan::fixed) {
        body.uses.push_back(entry);
        if (held.kind == SymbolKind::parameter) entries_[entry].event = body.event;
        if (entries_[entry].name != written) renamed[written] = entries_[entry].name;
        continue;
      }
      expressions[written] = import_formula(store_, holder.store(), held.expression);
      for (const Identifier name : free_identifiers(holder.store(), held.expression))
        body.uses.push_back(fixed_entries_.at(holder.globals.at(name.name)));
    }
    if (!renamed.empty() || !expressions.empty())
      body.formula = substitute(store_, body.formula, [&](Identifier name) {
        if (renamed.contains(name.name)) return store_.identifier(renamed.at(name.name), name.form);
        return expressions.contains(name.name) ? expressions.at(name.name) : none<NodeId>;
      });
    std::ranges::sort(body.uses);
    body.uses.erase(std::unique(body.uses.begin(), body.uses.end()), body.uses.end());
    clauses_.push_back(std::move(body));
  }
}

/// ∃p·A ∧ B is not (∃p·A) ∧ (∃p·B). So the module may bind a parameter only if, in every instance, it takes all that is
/// said about it. Otherwise the parameter stays open, for the host event to bind.
void Module::close_parameters(const Holders& holders, const Plan& plan) {
  std::vector<u32> mentions(entries_.size(), 0);
  for (const BodyClause& clause : clauses_)
    for (const u32 entry : clause.uses) ++mentions[entry];
  std::set<u32> open_events;
  for (u32 i = 0; i < entries_.size(); ++i) {
    const auto says_more = [&](const Instance& instance) {
      const HeldSymbol& image = holders[instance.holder].symbols[instance.symbols[entries_[i].position]];
      return image.must_stay_open || image.mentions != mentions[i];
    };
    if (entries_[i].kind == SymbolKind::parameter && std::ranges::any_of(plan.instances, says_more))
      open_events.insert(entries_[i].event);
  }
  // An open block moves under the host's ∃ as a whole, where a name of its own could clash.
  for (Entry& entry : entries_)
    entry.is_closed = entry.kind == SymbolKind::parameter && !open_events.contains(entry.event);
}

void Module::infer_sorts() {
  TypeInference inference(store_);
  std::vector<TypeTerm> terms;
  for (Entry& entry : entries_) {
    if (entry.kind == SymbolKind::set) entry.sort = store_.types.power(store_.types.given(entry.name));
    terms.push_back(inference.term_for(entry.kind == SymbolKind::parameter ? Types::unknown : entry.sort));
  }
  for (const BodyClause& clause : clauses_) {
    for (const u32 entry : clause.uses) inference.declare(entries_[entry].name, terms[entry]);
    if (inference.check(clause.formula)) well_sorted_ = false;
  }
  // What the clauses leave open becomes a formal sort.
  std::map<TypeTerm, TypeId> formal_sorts;
  const auto name_open = [&](TypeTerm open) {
    const auto [entry, is_new] = formal_sorts.try_emplace(open);
    if (!is_new) return entry->second;
    const NameId name = store_.names.intern(take_name(names_, "T", false));
    entry->second = store_.types.given(name);
    entries_.push_back({name, SymbolKind::set, store_.types.power(entry->second), true});
    return entry->second;
  };
  for (std::size_t i = 0; i < terms.size(); ++i)
    if (entries_[i].is_formal && has_sort(entries_[i].kind)) {
      const TypeId sort = inference.solve(terms[i], name_open);
      entries_[i].sort = sort;
    }
}

/// Sorts that occur only in the sorts of other symbols.
void Module::declare_given_sorts() {
  std::set<NameId> mentioned;
  for (const Entry& entry : entries_)
    if (has_sort(entry.kind))
      store_.types.substitute(entry.sort, [&](NameId name) { return mentioned.insert(name), none<TypeId>; });
  for (const Entry& entry : entries_)
    if (entry.kind == SymbolKind::set || entry.kind == SymbolKind::operation) mentioned.erase(entry.name);
  for (const NameId name : mentioned) {
    if (theory_names_.contains(store_.names[name]))
      uses_theory_ = true;
    else
      entries_.push_back({name, SymbolKind::set, store_.types.power(store_.types.given(name))});
  }
}

std::string Module::suggest_name(std::span<const std::string_view> holder_names) const {
  std::vector<std::string_view> events;
  bool has_init = false;
  for (const Entry& entry : entries_) {
    if (entry.kind == SymbolKind::event) events.push_back(store_.names[entry.name]);
    has_init = has_init || entry.kind == SymbolKind::init;
  }
  if (events.size() == 1 && has_telling_events_ && events[0].size() > 2) return as_identifier(events[0]);
  if (events.size() == 2 && has_telling_events_) {
    std::ranges::sort(events);
    const std::string shared = shared_name(events);
    if (shared.size() > 3 || events[0].size() + events[1].size() < 30)
      return shared.size() > 3 ? shared : as_identifier(fmt::format("{}_{}", events[0], events[1]));
  }
  const std::set<std::string_view> holders(holder_names.begin(), holder_names.end());
  const std::string owner = holders.size() == 2 && holders.begin()->size() + holders.rbegin()->size() < 24
                                ? as_identifier(fmt::format("{}_{}", *holders.begin(), *holders.rbegin()))
                                : shared_name({holders.begin(), holders.end()});
  if (events.size() > 1 && has_telling_events_ && !owner.empty() && owner.find("shared") == std::string::npos)
    return owner + "_shared";
  if (events.empty() && has_init && !owner.empty()) return owner + "_start";
  std::vector<Clause> behaviour;
  for (const BodyClause& clause : clauses_)
    if (events.empty() || (clause.event != Plan::fixed && entries_[clause.event].kind != SymbolKind::init))
      behaviour.push_back(clause);
  return name_for_behaviour(store_, behaviour);
}

std::vector<std::string> Module::parameters() const {
  std::vector<std::string> names;
  for (const Entry& entry : entries_)
    if (entry.is_formal && entry.kind != SymbolKind::parameter) names.emplace_back(store_.names[entry.name]);
  return names;
}

Spec Module::instantiate(const Holder& holder, const Instance& instance) const {
  Store& store = holder.store();
  Spec spec = reference_to(store.names.intern(name_));
  for (const bool events : {false, true})
    for (const Entry& entry : entries_) {
      if (!entry.is_formal || entry.is_closed || entry.position == Plan::fixed || is_event(entry.kind) != events)
        continue;
      const HeldSymbol& image = holder.symbols[instance.symbols[entry.position]];
      spec.kind = SpecKind::instance;
      spec.map.push_back({store.names.intern(store_.names[entry.name]),
                          image.expression != none<NodeId> ? image.expression : store.identifier(image.name)});
    }
  return spec;
}

std::vector<UnitSymbol> Module::closed_parameters(const Instance& instance) const {
  std::vector<UnitSymbol> closed;
  for (const Entry& entry : entries_)
    if (entry.is_closed) closed.push_back(instance.symbols[entry.position]);
  return closed;
}

Holder Module::hold(Normaliser& normaliser) {
  Holder holder(store_,
                std::ranges::any_of(clauses_, [](const BodyClause& clause) { return clause.role != Role::axiom; }));
  for (const Entry& entry : entries_)
    holder.symbols[holder.add_symbol(entry.name, entry.kind, entry.sort)].must_stay_open = true;
  for (u32 i = 0; i < clauses_.size(); ++i) {
    std::vector<UnitSymbol> used;
    for (const u32 entry : clauses_[i].uses) used.push_back(id_at<UnitSymbol>(entry));
    holder.add_clause(clauses_[i], i, id_at<UnitSymbol>(clauses_[i].event), used, normaliser);
  }
  return holder;
}

BasicSpec Module::declarations(bool formal) {
  BasicSpec spec;
  for (const Entry& entry : entries_) {
    if (entry.is_formal != formal) continue;
    if (entry.kind == SymbolKind::set) spec.sorts.push_back(entry.name);
    if (has_sort(entry.kind))
      (entry.kind == SymbolKind::constant ? spec.constants : spec.variables)
          .push_back({entry.name, type_expression(store_, entry.sort)});
    if (is_event(entry.kind)) spec.events.push_back({entry.name});
  }
  return spec;
}

SpecDefinition Module::definition(const Holder& body) {
  BasicSpec rest;
  std::map<u32, EventBlock> events;
  std::vector<u32> order;
  for (const HeldClause& held : body.clauses) {
    const BodyClause& clause = clauses_[held.source];
    if (clause.event != Plan::fixed && events.try_emplace(clause.event, EventBlock{entries_[clause.event].name}).second)
      order.push_back(clause.event);
    if (held.available && clause.event == Plan::fixed) rest.axioms.push_back(clause.formula);
    if (held.available && clause.event != Plan::fixed) events[clause.event].body.clauses.push_back(clause);
  }
  for (const Entry& entry : entries_)
    if (entry.kind == SymbolKind::parameter)
      (entry.is_closed ? events[entry.event].body.parameters : events[entry.event].body.open).push_back(entry.name);
  for (const u32 event : order)
    if (const EventBody& block = events[event].body;
        !block.clauses.empty() || !block.parameters.empty() || !block.open.empty())
      rest.events.push_back(std::move(events[event]));

  std::vector<Spec> steps;
  steps.push_back(combined(SpecKind::sum, body.instances));
  steps.push_back(basic_spec(std::move(rest)));
  SpecDefinition result{store_.names.intern(name_), combined(SpecKind::enrichment, std::move(steps))};
  if (BasicSpec formal = declarations(true); !formal.empty()) result.formal = basic_spec(std::move(formal));
  if (BasicSpec given = declarations(false); !given.empty() || !result.formal)
    result.given = basic_spec(std::move(given));
  return result;
}

} // namespace evtclone
