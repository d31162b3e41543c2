// A unit is a set of clauses over numbered symbols. Its canonical form is the same for all its renamings:
// `x > 0, x ≔ x − 1` has that of `n > 0, n ≔ n − 1`, but not that of `n > 0, m ≔ m − 1`.
#pragma once

#include "base/scratch.h"
#include "normalise/shape.h"

#include <functional>

namespace evtclone {

enum class UnitSymbol : u32 {};
enum class UnitClause : u32 {};

/// Events are symbols like the others: each clause of an event has it in a slot.
struct Unit {
  struct Entry {
    const Shape* shape = nullptr;
    u32 first_slot = 0;
    u32 key = 0; ///< part of the shape's hash: orders clauses by shape, the same way in every run
  };

  IdVector<UnitSymbol, SymbolKind> kinds;
  IdVector<UnitClause, Entry> clauses;
  std::vector<UnitSymbol> slots;

  const Shape& shape(UnitClause clause) const { return *clauses[clause].shape; }
  std::span<const UnitSymbol> slots_of(UnitClause clause) const {
    return std::span(slots).subspan(clauses[clause].first_slot, shape(clause).slot_count());
  }
  /// The slots of all these clauses, or of whatever `clause_of` gives for these items.
  template <class Items, class ClauseOf = std::identity>
  std::size_t slot_count(const Items& items, ClauseOf clause_of = {}) const {
    std::size_t count = 0;
    for (const auto& item : items) count += shape(std::invoke(clause_of, item)).slot_count();
    return count;
  }
  /// `none` outside an event.
  UnitSymbol event_of(UnitClause clause) const {
    return shape(clause).in_event() ? slots[clauses[clause].first_slot] : none<UnitSymbol>;
  }

  UnitClause add(const Shape* shape, std::span<const UnitSymbol> symbols) {
    const UnitClause clause = clauses.add({shape, size32(slots), static_cast<u32>(shape->hash.high)});
    slots.insert(slots.end(), symbols.begin(), symbols.end());
    return clause;
  }
};

/// Two sets of clauses have equal hashes exactly if a bijective renaming that keeps kinds turns one into the other.
/// That renaming pairs their `symbols`, and then their `clauses`, by position.
struct CanonicalForm {
  Hash hash;
  std::vector<UnitSymbol> symbols;
  std::vector<UnitClause> clauses;
};

CanonicalForm canonical_form(const Unit& unit, std::span<const UnitClause> clauses);

/// The clause's key when each symbol has the key that `key_of` gives it.
template <class KeyOf> u64 clause_key(const Unit& unit, UnitClause clause, KeyOf key_of) {
  Scratch<u64> keys(unit.shape(clause).slot_count());
  std::ranges::transform(unit.slots_of(clause), keys.begin(), key_of);
  return clause_key(unit.shape(clause), std::span(keys));
}

template <Handle Id> std::vector<Id> to_vector(IdRange<Id> range) {
  std::vector<Id> items(range.size());
  for (u32 i = 0; i < range.size(); ++i) items[i] = range[i];
  return items;
}

} // namespace evtclone
