#include "modularise/apply/index.h"

#include "evt/notation/layout.h"
#include "evt/typing.h"

namespace evtclone {
namespace {

u64 key_of_name(SymbolKind kind, std::string_view name) { return mix(static_cast<u8>(kind), hash_short(name)); }

} // namespace

struct Index::Builder {
  Index& index;
  Normaliser& normaliser;
  Host& host = index.host_;
  Store& store = host.store;
  bool is_machine = !host.events.empty() || std::ranges::count(host.scope, SymbolKind::variable,
                                                               [](const auto& entry) { return entry.second.kind; }) > 0;
  IdVector<NameId, SymbolKind> kinds;
  IdVector<NameId, UnitSymbol> in_clause;
  std::map<std::pair<EventId, NameId>, UnitSymbol> parameters;
  u32 holes = 0;

  UnitSymbol add(const IndexedSymbol& symbol) {
    index.unit_.kinds.push_back(symbol.kind);
    index.concrete_.kinds.push_back(symbol.kind);
    return index.symbols.add(symbol);
  }

  UnitSymbol add_named(const Symbol& symbol, EventId event = none<EventId>) {
    const std::string_view name = store.names[symbol.name];
    const u64 sort = has_sort(symbol.kind) ? hash_short(store.print_type(symbol.type)) : 0;
    const bool is_formal = symbol.kind <= SymbolKind::variable && host.formals.contains(symbol.name);
    return add(
        {symbol, store.identifier(symbol.name), false, is_formal, mix(hash_short(name), sort), Words(name), event});
  }

  UnitSymbol global(const Symbol& symbol, EventId event = none<EventId>) {
    const auto [entry, is_new] = index.by_name_.try_emplace(key_of_name(symbol.kind, store.names[symbol.name]));
    if (is_new) entry.value() = add_named(symbol, event);
    return entry->second;
  }

  UnitSymbol symbol_for(NameId name, EventId event) {
    if (event == none<EventId> || !host.events[event].parameters.contains(name)) return global(host.scope.at(name));
    const auto [entry, is_new] = parameters.try_emplace({event, name});
    if (is_new) entry->second = add_named({name, SymbolKind::parameter});
    index.symbols[entry->second].is_witnessed = host.events[event].witnessed.contains(name);
    return entry->second;
  }

  void note(NameId name, UnitSymbol symbol) {
    kinds.resize(store.names.size());
    in_clause.resize(store.names.size());
    kinds[name] = index.symbols[symbol].kind;
    in_clause[name] = symbol;
  }

  /// In a context every constant is a symbol worth matching, so only literals are rigid there. A generic atom is not:
  /// `∅` alone does not say which sort a parameter takes.
  bool is_rigid(NodeId formula, const BoundScope<bool>& bound) const {
    const Node& node = store[formula];
    if (node.op == Op::identifier)
      return is_machine && bound.find(identifier_of(node)) == nullptr && kinds[node.name] <= SymbolKind::constant;
    const OperatorInfo& row = info(node.op);
    if (row.has(trait::predicate) || row.has(trait::generic) || row.syntax == Syntax::binder ||
        row.syntax == Syntax::assignment || (node.op == Op::set_extension && node.arity == 0))
      return false;
    return std::ranges::all_of(store.children(formula), [&](NodeId child) { return is_rigid(child, bound); });
  }

  NodeId hole_for(NodeId expression) {
    // No identifier can have this name. Each clause numbers its holes afresh.
    IndexedSymbol hole{{store.names.intern("□" + std::to_string(holes++))}, expression, true};
    if (const Node node = store[expression]; node.op == Op::identifier) {
      const IndexedSymbol& named = index.symbols[in_clause[node.name]];
      std::tie(hole.identity, hole.words, hole.is_formal) = std::tie(named.identity, named.words, named.is_formal);
    } else {
      hole.identity = tree_hash(store, expression).low;
      if (node.arity > 0) hole.length = formula_length(store, expression);
      for (const Identifier name : free_identifiers(store, expression)) {
        hole.identity = mix(hole.identity, index.symbols[in_clause[name.name]].identity);
        hole.is_formal |= index.symbols[in_clause[name.name]].is_formal;
      }
    }
    note(hole.name, add(hole));
    return store.identifier(hole.name);
  }

  /// The top `keep_depth` levels stay, which keeps the parts of `f(x) ≔ y` apart.
  NodeId with_holes(NodeId formula, u32 keep_depth, BoundScope<bool>& bound) {
    const Node node = store[formula];
    if (keep_depth == 0 && is_rigid(formula, bound)) return hole_for(formula);
    if (node.arity == 0 || node.op == Op::typed) return formula;
    std::vector<NodeId> children = store.copy_children(formula);
    const u32 declared = store.declaration_count(formula);
    for (u32 i = 0; i < declared; ++i) bound.bind(identifier_of(store[children[i]]), true);
    const u32 below = node.form == Form::pointwise ? 3 : std::max(keep_depth, 1U) - 1;
    for (u32 i = std::max(declared, size32(assigned_by(store, formula))); i < node.arity; ++i)
      children[i] = with_holes(children[i], below, bound);
    bound.unbind(declared);
    return std::ranges::equal(children, store.children(formula)) ? formula : store.add(node, children);
  }

  void add_line(ClauseId id) {
    const Line& line = host.lines[id];
    for (const Identifier name : free_identifiers(store, line.clause.formula))
      note(name.name, symbol_for(name.name, line.event));
    const bool in_init = line.event != none<EventId> && host.event_name(line.event) == init_label;
    const UnitSymbol event =
        line.event == none<EventId>
            ? none<UnitSymbol>
            : global({host.events[line.event].block.event, in_init ? SymbolKind::init : SymbolKind::event}, line.event);
    BoundScope<bool> bound;
    holes = 0;
    const NodeId general = with_holes(line.clause.formula, 0, bound);
    std::vector<NameId> names;
    std::vector<UnitSymbol> slots;
    const Shape* shape = nullptr;
    for (const auto& [unit, formula] : {std::pair(&index.concrete_, line.clause.formula), {&index.unit_, general}}) {
      if (shape == nullptr || holes > 0) {
        shape = normaliser.normalise(store, {line.clause.role, formula}, in_init, kinds, names);
        slots.clear();
        for (const NameId name : names) slots.push_back(name == none<NameId> ? event : in_clause[name]);
      }
      unit->add(shape, slots);
    }
    u64 exact = shape->hash.low;
    for (u32 slot = 0; slot < slots.size(); ++slot)
      if (const IndexedSymbol& symbol = index.symbols[slots[slot]]; symbol.kind <= SymbolKind::variable)
        exact += mix(shape->orbits[slot], symbol.identity);
    index.clauses.push_back({id, general, exact});
  }
};

Index::Index(Host& host, Normaliser& normaliser) : host_(host), event_lengths_(host.events.size(), 0) {
  Builder builder{*this, normaliser};
  for (const ClauseId id : host.lines.ids()) {
    const Line& line = host.lines[id];
    if (line.event != none<EventId> && line.state == Line::State::written) event_lengths_[line.event] += line.length;
    if (host.is_available(id)) builder.add_line(id);
  }
  std::vector<HashedName> names;
  for (const IndexedSymbol& symbol : symbols) names.push_back({symbol.identity, symbol.words});
  indexed_ = IndexedUnit(unit_, names);
}

bool Index::assigns(UnitClause clause, NameId variable) const {
  return std::ranges::count(assigned_by(store(), clauses[clause].formula), variable,
                            [&](NodeId target) { return store()[target].name; }) > 0;
}

TypeId Index::sort_of(UnitSymbol symbol) const {
  return symbols[symbol].is_hole ? sort_of(symbols[symbol].value) : symbols[symbol].type;
}

TypeId Index::sort_of(NodeId expression) const {
  if (const Node& node = store()[expression]; node.op == Op::identifier) return host_.scope.at(node.name).type;
  Signature visible;
  for (const Identifier name : free_identifiers(store(), expression))
    visible.constants[name.name] = host_.scope.at(name.name).type;
  return type_in(store(), visible, expression);
}

std::string_view Index::name(UnitSymbol symbol) const {
  const Node& node = store()[symbols[symbol].value];
  return node.op == Op::identifier ? store().names[node.name] : "";
}

UnitSymbol Index::find(SymbolKind kind, std::string_view name) const {
  const auto found = by_name_.find(key_of_name(kind, name));
  return found == by_name_.end() ? none<UnitSymbol> : found->second;
}

} // namespace evtclone
