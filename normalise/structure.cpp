#include "normalise/structure.h"

#include "base/hashed.h"
#include "normalise/numbering.h"

#include <algorithm>
#include <numeric>

namespace evtclone {
namespace {

/// Twins go in ascending order, so that equal components get identical arrays. A tangled shape's slots stay as they
/// were written.
void sort_twins(const Shape& shape, std::span<UnitSymbol> slots) {
  if (shape.symmetry != Symmetry::twins) return;
  for (u32 first = 0, last = 0; first < slots.size(); first = last) {
    while (last < slots.size() && shape.orbits[last] == first) ++last;
    std::ranges::sort(slots.subspan(first, last - first));
  }
}

} // namespace

std::vector<UnitClause> distinct_clauses(const Unit& unit, std::span<const UnitClause> clauses) {
  HashSet seen(clauses.size());
  std::vector<UnitClause> distinct;
  distinct.reserve(clauses.size());
  for (const UnitClause clause : clauses)
    if (seen.insert(clause_key(unit, clause, index_of<UnitSymbol>))) distinct.push_back(clause);
  return distinct;
}

Arrangement arrange(const Unit& unit, std::span<const UnitClause> clauses) {
  CanonicalForm whole = canonical_form(unit, clauses);
  Arrangement result{{whole.hash}};
  Unit& arranged = result.structure.unit;
  SymbolNumbering numbering(whole.symbols.size());
  const auto renumbered = [&](UnitSymbol symbol) { return id_at<UnitSymbol>(numbering.number(symbol)); };
  arranged.kinds.resize(whole.symbols.size());
  for (const UnitSymbol symbol : whole.symbols) arranged.kinds[renumbered(symbol)] = unit.kinds[symbol];

  // The clauses outside events come first.
  Scratch<u32> events(clauses.size());
  Scratch<u32> ends(whole.symbols.size() + 2, 0);
  for (std::size_t i = 0; i < clauses.size(); ++i) {
    const UnitSymbol event = unit.event_of(whole.clauses[i]);
    events[i] = event == none<UnitSymbol> ? 0 : index_of(renumbered(event)) + 1;
    ++ends[events[i] + 1];
  }
  std::inclusive_scan(ends.begin(), ends.end(), ends.begin());
  Scratch<UnitClause> by_event(clauses.size());
  for (std::size_t i = 0; i < clauses.size(); ++i) by_event[ends[events[i]]++] = whole.clauses[i];

  // Each section's own canonical order is taken from the renumbered clauses, so that it depends on the structure alone.
  std::vector<UnitSymbol> slots;
  arranged.clauses.reserve(clauses.size());
  arranged.slots.reserve(unit.slot_count(clauses));
  for (const UnitClause clause : by_event) {
    slots.clear();
    for (const UnitSymbol symbol : unit.slots_of(clause)) slots.push_back(renumbered(symbol));
    sort_twins(unit.shape(clause), slots);
    arranged.add(&unit.shape(clause), slots);
  }
  IdVector<UnitClause, Unit::Entry> entries;
  entries.reserve(clauses.size());
  result.clause_sources.reserve(clauses.size());
  result.structure.clause_sections.reserve(clauses.size());
  for (u32 event = 0, first = 0; event <= whole.symbols.size(); first = ends[event++]) {
    const IdRange<UnitClause> range{first, ends[event]};
    if (range.empty()) continue;
    CanonicalForm form = event == 0 && range.size() == clauses.size() ? CanonicalForm{whole.hash, {}, to_vector(range)}
                                                                      : canonical_form(arranged, to_vector(range));
    sort_by_hash(std::span(form.clauses), [&](UnitClause clause) { return u64{arranged.clauses[clause].key} << 32U; });
    for (const UnitClause clause : form.clauses) {
      entries.push_back(arranged.clauses[clause]);
      result.clause_sources.push_back(by_event[index_of(clause)]);
    }
    result.structure.add_section({form.hash, range});
  }
  arranged.clauses = std::move(entries);
  result.symbol_sources.assign(whole.symbols.begin(), whole.symbols.end());
  return result;
}

} // namespace evtclone
