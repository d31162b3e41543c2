#include "modularise/holder.h"

#include "formula/printer.h"

#include <algorithm>

namespace evtclone {

UnitSymbol Holder::add_symbol(NameId name, SymbolKind kind, TypeId type) {
  const bool has_sort = kind == SymbolKind::constant || kind == SymbolKind::variable;
  const u64 identity = mix(hash_short(store_->names[name]), has_sort ? hash_short(store_->print_type(type)) : 0);
  for (Unit& unit : units_) unit.kinds.push_back(kind);
  const UnitSymbol symbol = symbols.add({name, kind, type, none<NodeId>, identity, Words(store_->names[name])});
  if (has_sort || kind == SymbolKind::set) globals.emplace(name, symbol);
  return symbol;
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
  by_name_[name] = symbols.add({name, SymbolKind::constant, Types::unknown, expression, identity});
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

void Holder::add_clause(Clause clause, u32 source, UnitSymbol event, std::span<const UnitSymbol> used,
                        Normaliser& normaliser) {
  kinds_.resize(store_->names.size());
  by_name_.resize(store_->names.size());
  for (const UnitSymbol symbol : used) {
    kinds_[symbols[symbol].name] = symbols[symbol].kind;
    by_name_[symbols[symbol].name] = symbol;
  }
  BoundScope<bool> bound;
  holes_in_clause_ = 0;
  const UnitClause held = clauses.add({clause.role, {clause.formula, with_holes(clause.formula, 0, bound)}, source});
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

Holder hold_component(Project& project, ComponentId id, bool include_generated, Normaliser& normaliser,
                      std::map<UnitSymbol, SymbolId>& symbols) {
  const Component& component = project.components[id];
  Holder holder(project.store, component.kind == ComponentKind::machine);
  tsl::robin_map<SymbolId, UnitSymbol> held;
  const auto hold = [&](SymbolId symbol) {
    const auto [entry, is_new] = held.try_emplace(symbol);
    const Symbol& known = project.symbols[symbol];
    if (is_new) symbols[entry.value() = holder.add_symbol(known.name, known.kind, known.type)] = symbol;
    return entry->second;
  };
  const auto is_typed = [&](SymbolId symbol) {
    return project.symbols[symbol].kind == SymbolKind::operation ||
           project.store.types[project.symbols[symbol].type].complete;
  };

  std::vector<UnitSymbol> used;
  for (const ClauseId clause_id : component.clauses.ids()) {
    const StatedClause& clause = component.clauses[clause_id];
    used.clear();
    for (const SymbolId symbol : component.symbols_of(clause))
      ++holder.symbols[used.emplace_back(hold(symbol))].mentions;
    const Element& element = project.element(id, clause_id);
    if (clause.role != Role::variant && clause.well_formed && !element.ignored &&
        (include_generated || !element.generated) && std::ranges::all_of(component.symbols_of(clause), is_typed))
      holder.add_clause(clause, index_of(clause_id),
                        clause.event == none<EventId> ? none<UnitSymbol> : hold(component.events[clause.event].symbol),
                        used, normaliser);
  }

  const auto keep_open = [&](const std::vector<SymbolId>& parameters) {
    for (const SymbolId parameter : parameters) holder.symbols[hold(parameter)].must_stay_open = true;
  };
  for (const Event& event : component.events) {
    keep_open(event.inherited);
    keep_open(event.witnessed);
  }
  for (const Component& other : project.components)
    if (other.abstraction == id)
      for (const Event& event : other.events)
        if (event.extended) keep_open(component.events[event.refines[0]].parameters);
  return holder;
}

} // namespace evtclone
