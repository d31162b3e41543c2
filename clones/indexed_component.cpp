#include "clones/indexed_component.h"

namespace evtclone {
namespace {

u64 lookup_key(SymbolKind kind, u64 word_sum) { return word_sum + static_cast<u8>(kind); }

} // namespace

IndexedComponent::IndexedComponent(const Structure& structure, std::span<const HashedName> names,
                                   std::vector<UnitClause> clauses)
    : structure_(&structure), names_(names), clauses_(std::move(clauses)), host_(structure.unit, names, clauses_) {
  block_of_.reserve(unit().clauses.size());
  for (const Section& section : structure.sections) {
    const UnitSymbol event = unit().event_of(section.clauses[0]);
    if (event != none<UnitSymbol> && unit().kinds[event] == SymbolKind::event) {
      block_of_.resize(section.clauses.last, blocks_.add({section.clauses, event}));
      continue;
    }
    for (const UnitClause clause : section.clauses)
      block_of_.push_back(blocks_.add({{index_of(clause), index_of(clause) + 1}}));
  }
  word_sums_.reserve(unit().kinds.size());
  by_name_.reserve(unit().kinds.size());
  for (const UnitSymbol symbol : unit().kinds.ids()) {
    const SymbolKind kind = unit().kinds[symbol];
    is_context_ = is_context_ && kind != SymbolKind::variable && kind != SymbolKind::event;
    word_sums_.push_back(name(symbol).words.sum());
    if (kind != SymbolKind::parameter) by_name_.emplace_back(lookup_key(kind, word_sums_.back()), symbol);
  }
  std::ranges::sort(by_name_);
}

UnitSymbol IndexedComponent::symbol_named(SymbolKind kind, u64 word_sum) const {
  const u64 key = lookup_key(kind, word_sum);
  const auto found = std::ranges::lower_bound(by_name_, key, {}, &std::pair<u64, UnitSymbol>::first);
  return found != by_name_.end() && found->first == key ? found->second : none<UnitSymbol>;
}

u64 name_key(const IndexedComponent& component, UnitClause clause) {
  const Shape& shape = component.unit().shape(clause);
  const std::span<const UnitSymbol> slots = component.unit().slots_of(clause);
  u64 key = 0;
  for (u32 slot = 1; slot < slots.size(); ++slot)
    if (shape.kinds[slot] != SymbolKind::parameter) key += mix(shape.orbits[slot], component.name(slots[slot]).whole);
  return key;
}

} // namespace evtclone
