#include "modularise/holder.h"

#include "evt/notation/layout.h"
#include "evt/typing.h"
#include "formula/printer.h"

#include <algorithm>

namespace evtclone {

Holder::Holder(Draft& draft, u32 project, u32 position, bool include_generated, Normaliser& normaliser)
    : draft_(&draft), store_(&draft.project().store), project_(project), position_(position),
      component_(draft.project().dependency_order[position]), is_machine_(source().kind == ComponentKind::machine),
      event_sizes_(source().events.size(), 0) {
  const Project& whole = draft.project();
  tsl::robin_map<SymbolId, UnitSymbol> held;
  const auto hold = [&](SymbolId symbol) {
    const auto [entry, is_new] = held.try_emplace(symbol);
    if (is_new) entry.value() = add_symbol(whole.symbols[symbol]);
    return entry->second;
  };
  const auto is_typed = [&](SymbolId symbol) {
    return whole.symbols[symbol].kind == SymbolKind::operation || store_->types[whole.symbols[symbol].type].complete;
  };
  std::vector<UnitSymbol> used;
  for (const ClauseId id : source().clauses.ids()) {
    const StatedClause& clause = source().clauses[id];
    const Element& element = whole.element(component_, id);
    if (!draft.is_written({component_, id})) continue;
    if (clause.event != none<EventId>) ++event_sizes_[clause.event];
    if (clause.role == Role::variant || clause.role == Role::witness || !clause.well_formed || element.ignored ||
        (element.generated && !include_generated) || !std::ranges::all_of(source().symbols_of(clause), is_typed))
      continue;
    used.clear();
    for (const SymbolId symbol : source().symbols_of(clause)) used.push_back(hold(symbol));
    const UnitSymbol event =
        clause.event == none<EventId> ? none<UnitSymbol> : hold(source().events[clause.event].symbol);
    if (event != none<UnitSymbol>) symbols[event].event = clause.event;
    add_clause(id, event, used, normaliser);
  }
  std::vector<HashedName> names;
  for (const UnitSymbol symbol : symbols.ids()) names.push_back(hashed_name(symbol));
  for (const View view : {View::concrete, View::general})
    hosts_.at(static_cast<u8>(view)) = IndexedUnit(unit(view), names);
}

bool Holder::refines(EventId event, const Holder& above, EventId abstract) const {
  if (event == none<EventId> || store_->names[source().events[event].name] == init_label) return false;
  const Project& project = draft_->project();
  ComponentId machine = component_;
  // Few events are merged, and the others need no set.
  for (; machine != above.component_; machine = project.components[machine].abstraction) {
    const std::vector<EventId>& refined = project.components[machine].events[event].refines;
    if (refined.empty()) return false;
    if (refined.size() > 1) break;
    event = refined[0];
  }
  if (machine == above.component_) return event == abstract;
  std::set<EventId> events{event};
  for (; machine != above.component_ && !events.empty(); machine = project.components[machine].abstraction)
    for (const EventId concrete : std::exchange(events, {}))
      for (const EventId refined : project.components[machine].events[concrete].refines) events.insert(refined);
  return events.contains(abstract);
}

bool Holder::assigns(UnitClause clause, NameId variable) const {
  return std::ranges::count(assigned_by(*store_, formula(clause, View::concrete)), variable,
                            [&](NodeId target) { return (*store_)[target].name; }) > 0;
}

std::vector<UnitClause> Holder::clauses_like(const Holder& other, std::span<const UnitClause> theirs, View view,
                                             const Guide& guide) const {
  HashSet seen(theirs.size());
  std::vector<UnitClause> alike;
  for (const UnitClause clause : theirs) {
    std::span<const IndexedUnit::Use> uses = host(view).by_shape();
    UnitSymbol rarest = none<UnitSymbol>;
    for (const UnitSymbol symbol : other.unit(view).slots_of(clause))
      if (const UnitSymbol image = guide.image_of(symbol);
          image != none<UnitSymbol> && host(view).uses(image).size() < uses.size())
        uses = host(view).uses(rarest = image);
    const u32 key = other.unit(view).clauses[clause].key;
    if (seen.insert(mix(key, index_of(rarest))))
      for (const IndexedUnit::Use use : with_key(uses, key)) alike.push_back(use.clause);
  }
  std::ranges::sort(alike);
  alike.erase(std::unique(alike.begin(), alike.end()), alike.end());
  return alike;
}

TypeId Holder::sort_of(UnitSymbol symbol) const {
  if (symbols[symbol].expression == none<NodeId>) return symbols[symbol].type;
  if (const Node& node = (*store_)[symbols[symbol].expression]; node.op == Op::identifier)
    return symbols[globals.at(node.name)].type;
  Signature visible;
  for (const Identifier name : free_identifiers(*store_, symbols[symbol].expression))
    visible.constants[name.name] = symbols[globals.at(name.name)].type;
  return type_in(*store_, visible, symbols[symbol].expression);
}

std::string_view Holder::name(UnitSymbol symbol) const {
  const HeldSymbol& held = symbols[symbol];
  if (held.expression == none<NodeId>) return store_->names[held.name];
  return store_->op(held.expression) == Op::identifier ? store_->names[(*store_)[held.expression].name] : "";
}

UnitSymbol Holder::add_symbol(const Symbol& symbol) {
  const std::string_view name = store_->names[symbol.name];
  const u64 identity = mix(hash_short(name), has_sort(symbol.kind) ? hash_short(store_->print_type(symbol.type)) : 0);
  for (Unit& unit : units_) unit.kinds.push_back(symbol.kind);
  const UnitSymbol added = symbols.add({symbol.name, symbol.kind, symbol.type, none<NodeId>, identity, Words(name)});
  if (has_sort(symbol.kind) || symbol.kind == SymbolKind::set) globals.emplace(symbol.name, added);
  return added;
}

/// In a context every constant is a symbol worth matching, so only literals are rigid there. A generic atom is not:
/// `∅` alone does not say which sort a parameter takes.
bool Holder::is_rigid(NodeId formula, BoundScope<bool>& bound) const {
  const Node& node = (*store_)[formula];
  if (node.op == Op::identifier)
    return is_machine_ && bound.find(identifier_of(node)) == nullptr &&
           (kinds_[node.name] == SymbolKind::constant || kinds_[node.name] == SymbolKind::set);
  const OperatorInfo& row = info(node.op);
  if (row.has(trait::predicate) || row.has(trait::generic) || row.syntax == Syntax::binder ||
      row.syntax == Syntax::assignment || (node.op == Op::set_extension && node.arity == 0))
    return false;
  return std::ranges::all_of(store_->children(formula), [&](NodeId child) { return is_rigid(child, bound); });
}

NodeId Holder::hole_for(NodeId expression) {
  // No identifier can have this name. Each clause numbers its holes afresh.
  const NameId name = store_->names.intern("□" + std::to_string(holes_in_clause_++));
  kinds_.resize(store_->names.size());
  by_name_.resize(store_->names.size());
  const Node node = (*store_)[expression];
  u64 identity = hash_short(node.op == Op::identifier ? std::string(store_->names[node.name])
                                                      : print_formula(*store_, expression));
  std::vector<NodeId> occurrences;
  append_free_occurrences(*store_, expression, occurrences);
  for (const NodeId occurrence : occurrences)
    identity = mix(identity, symbols[by_name_[(*store_)[occurrence].name]].identity);
  for (Unit& unit : units_) unit.kinds.push_back(SymbolKind::constant);
  kinds_[name] = SymbolKind::constant;
  by_name_[name] = symbols.add({name, SymbolKind::constant, Types::unknown, expression, identity,
                                node.op == Op::identifier ? Words(store_->names[node.name]) : Words()});
  return store_->identifier(name);
}

/// The top `keep_depth` levels stay, which keeps the parts of `f(x) ≔ y` apart.
NodeId Holder::with_holes(NodeId formula, u32 keep_depth, BoundScope<bool>& bound) {
  const Node node = (*store_)[formula];
  if (keep_depth == 0 && is_rigid(formula, bound)) return hole_for(formula);
  if (node.arity == 0 || node.op == Op::typed) return formula;
  std::vector<NodeId> children = store_->copy_children(formula);
  const u32 declared = store_->declaration_count(formula);
  for (u32 i = 0; i < declared; ++i) bound.bind(identifier_of((*store_)[children[i]]), true);
  const u32 below = node.form == Form::pointwise ? 3 : std::max(keep_depth, 1U) - 1;
  for (u32 i = std::max(declared, size32(assigned_by(*store_, formula))); i < node.arity; ++i)
    children[i] = with_holes(children[i], below, bound);
  bound.unbind(declared);
  return std::ranges::equal(children, store_->children(formula)) ? formula : store_->add(node, children);
}

void Holder::add_clause(ClauseId id, UnitSymbol event, std::span<const UnitSymbol> used, Normaliser& normaliser) {
  const StatedClause& clause = source().clauses[id];
  kinds_.resize(store_->names.size());
  by_name_.resize(store_->names.size());
  for (const UnitSymbol symbol : used) {
    kinds_[symbols[symbol].name] = symbols[symbol].kind;
    by_name_[symbols[symbol].name] = symbol;
  }
  BoundScope<bool> bound;
  holes_in_clause_ = 0;
  const UnitClause held = clauses.add({clause.role,
                                       {clause.formula, with_holes(clause.formula, 0, bound)},
                                       id,
                                       clause.event,
                                       formula_length(*store_, clause.formula)});
  std::vector<NameId> names;
  std::vector<UnitSymbol> slots;
  const Shape* shape = nullptr;
  for (const View view : {View::concrete, View::general}) {
    if (view == View::concrete || holes_in_clause_ > 0) {
      const bool in_init = event != none<UnitSymbol> && symbols[event].kind == SymbolKind::init;
      shape = normaliser.normalise(*store_, {clause.role, formula(held, view)}, in_init, kinds_, names);
      slots.clear();
      for (const NameId name : names) slots.push_back(name == none<NameId> ? event : by_name_[name]);
    }
    units_[static_cast<u8>(view)].add(shape, slots);
  }
}

} // namespace evtclone
