#include "evt/structured/hiding.h"

#include "evt/structured/symbol_map.h"

#include <fmt/core.h>

namespace evtclone {
namespace {

constexpr std::array symbol_kinds{SymbolKind::set, SymbolKind::constant, SymbolKind::operation, SymbolKind::variable};

void move_symbol(Signature& from, Signature& to, SymbolKind kind, NameId name) {
  switch (kind) {
  case SymbolKind::set: to.sorts.insert(from.sorts.extract(name)); break;
  case SymbolKind::constant: to.constants.insert(from.constants.extract(name)); break;
  case SymbolKind::operation: to.operators.insert(from.operators.extract(name)); break;
  case SymbolKind::variable: to.variables.insert(from.variables.extract(name)); break;
  default: to.events.insert(from.events.extract(name));
  }
}

/// Moves what the hiding hides out of `visible`, and returns it. `hide via {x ↦ y}` also renames y to x.
Signature select_hidden(Store& store, const Presentation& operand, const Spec& hiding, Signature& visible,
                        Morphism& renaming) {
  std::map<SymbolKind, std::set<NameId>> listed;
  for (MapEntry entry : hiding.map) {
    const NameId new_name = entry.from;
    if (entry.to != none<NodeId>) {
      if (hiding.kind == SpecKind::hide || store.op(entry.to) != Op::identifier)
        throw SpecError(entry.offset, "expected a name to hide or keep");
      entry.from = store[entry.to].name;
    }
    const SymbolKind kind = kind_of_entry(store, operand, entry);
    if (kind == SymbolKind::parameter)
      throw SpecError(entry.offset,
                      fmt::format("'{}' is a parameter of an event, and cannot be hidden", store.names[entry.from]));
    if (!listed[kind].insert(entry.from).second)
      throw SpecError(entry.offset, fmt::format("'{}' is listed twice", store.names[entry.from]));
    if (hiding.kind == SpecKind::hide && store.names[entry.from] == init_label)
      throw SpecError(entry.offset, "Init cannot be hidden");
    if (new_name != entry.from) renaming.rename(store, kind, entry.from, new_name);
  }
  Signature hidden;
  for (const auto& [kind, names] : listed)
    for (const NameId name : names_of(operand.signature, kind))
      if (names.contains(name) == (hiding.kind == SpecKind::hide) && store.names[name] != init_label)
        move_symbol(visible, hidden, kind, name);
  return hidden;
}

void check_sorts_stay(Store& store, const Signature& visible, const Signature& hidden, u32 offset) {
  if (hidden.sorts.empty()) return;
  const auto forget_hidden = [&](NameId sort) { return hidden.sorts.contains(sort) ? Types::unknown : none<TypeId>; };
  for (const auto* symbols : {&visible.constants, &visible.variables})
    for (const auto& [name, sort] : *symbols)
      if (store.types.substitute(sort, forget_hidden) != sort)
        throw SpecError(offset, fmt::format("'{}' stays visible, but its sort is hidden", store.names[name]));
}

} // namespace

NameId Hider::hidden_name(NameId name) {
  const NameId visible = visible_names_.try_emplace(name, name).first->second;
  const NameId hidden = fresh_name(store_, fmt::format("{}_hidden", store_.names[visible]));
  visible_names_[hidden] = visible;
  return hidden;
}

NameId Hider::hidden_event_name(NameId event, std::vector<std::shared_ptr<const EventBody>> bodies) {
  const auto [entry, is_new] = hidden_events_.try_emplace({event, std::move(bodies)});
  if (is_new) entry->second = hidden_name(event);
  return entry->second;
}

void Hider::rename_apart(Morphism& morphism, const Signature& symbols) {
  for (const SymbolKind kind : symbol_kinds)
    for (const NameId name : names_of(symbols, kind)) morphism.rename(store_, kind, name, hidden_name(name));
}

Presentation Hider::translate_sentences(const Presentation& source, Morphism morphism) {
  const bool keeps_formulas = morphism.renames_only_events();
  if (!keeps_formulas || source.hidden != Signature{.events = source.hidden.events}) {
    rename_apart(morphism, source.hidden);
    for (const auto& entry : source.hidden.events) morphism.events[entry.first] = {hidden_name(entry.first)};
  }
  Presentation result{.hidden = image_of(store_, morphism, source.hidden)};
  for (const NodeId invariant : source.invariants) result.invariants.push_back(translate(store_, morphism, invariant));
  result.blocks.reserve(source.blocks.size());
  for (const Block& block : source.blocks)
    result.blocks.push_back({morphism.event(block.event),
                             morphism.renames_only_events()
                                 ? block.body
                                 : std::make_shared<EventBody>(translate(store_, morphism, *block.body)),
                             block.origin});
  return result;
}

Presentation Hider::hide(const Presentation& operand, const Spec& hiding) {
  Signature visible = operand.signature;
  Morphism morphism;
  const Signature hidden = select_hidden(store_, operand, hiding, visible, morphism);
  check_sorts_stay(store_, visible, hidden, hiding.offset);

  const Signature renamed = image_of(store_, morphism, visible);
  if (!morphism.renames_only_events() || !morphism.events.empty())
    if (const std::optional<std::string> fault = morphism_fault(store_, morphism, visible, renamed))
      throw SpecError(hiding.offset, *fault);
  rename_apart(morphism, hidden);
  std::map<NameId, std::vector<std::shared_ptr<const EventBody>>> bodies;
  for (const Block& block : operand.blocks)
    if (hidden.events.contains(block.event)) bodies[block.event].push_back(block.body);
  for (const auto& entry : hidden.events)
    morphism.events[entry.first] = {morphism.renames_only_events()
                                        ? hidden_event_name(entry.first, std::move(bodies[entry.first]))
                                        : hidden_name(entry.first)};

  Presentation result = translate_sentences(operand, morphism);
  result.signature = renamed;
  unite(store_, result.hidden, image_of(store_, morphism, hidden));
  return result;
}

} // namespace evtclone
