#include "clones/mine/indexed_component.h"

namespace evtclone {
namespace {

u64 lookup_key(SymbolKind kind, u64 word_sum) { return word_sum + static_cast<u8>(kind); }

u64 name_key_of(const Unit& unit, std::span<const HashedName> names, UnitClause clause) {
  const Shape& shape = unit.shape(clause);
  const std::span<const UnitSymbol> slots = unit.slots_of(clause);
  u64 key = shape.hash.low;
  for (u32 slot = 1; slot < slots.size(); ++slot)
    key += shape.kinds[slot] == SymbolKind::parameter ? 0 : mix(shape.orbits[slot], names[index_of(slots[slot])].whole);
  return key;
}

} // namespace

IndexedComponent::IndexedComponent(const Structure& structure, std::span<const HashedName> names,
                                   std::vector<UnitClause> clauses)
    : structure_(&structure), names_(names), clauses_(std::move(clauses)), indexed_(structure.unit, names, clauses_) {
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
  name_keys_.resize(unit().clauses.size());
  for (const UnitClause clause : clauses_) name_keys_[clause] = name_key_of(unit(), names, clause);
  word_sums_.reserve(unit().kinds.size());
  by_name_.reserve(unit().kinds.size());
  for (const UnitSymbol symbol : unit().kinds.ids()) {
    const SymbolKind kind = unit().kinds[symbol];
    is_context_ = is_context_ && kind != SymbolKind::variable && kind != SymbolKind::event;
    word_sums_.push_back(name(symbol).words.sum());
    if (kind != SymbolKind::parameter) by_name_.push_back({lookup_key(kind, word_sums_.back()), symbol});
  }
  for (const UnitClause clause : clauses_)
    for (const UnitSymbol symbol : unit().slots_of(clause))
      blocks_[block_of_[clause]].tie_names |= u64{can_tie(*this, unit().kinds[symbol])} << (name(symbol).whole % 64);
  sort_by_hash(std::span(by_name_), [](const NamedSymbol& entry) { return entry.key; });
}

UnitSymbol IndexedComponent::symbol_named(SymbolKind kind, u64 word_sum) const {
  const u64 key = lookup_key(kind, word_sum);
  const std::size_t at = count_below(std::span(by_name_), key, &NamedSymbol::key);
  return at < by_name_.size() && by_name_[at].key == key ? by_name_[at].symbol : none<UnitSymbol>;
}

} // namespace evtclone
