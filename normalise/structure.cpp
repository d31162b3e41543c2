#include "normalise/structure.h"

#include <algorithm>
#include <tsl/robin_set.h>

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

SectionId Structure::section_of(UnitClause clause) const {
  const auto found = std::ranges::upper_bound(sections, index_of(clause), {},
                                              [](const Section& section) { return section.clauses.last; });
  return id_at<SectionId>(static_cast<std::size_t>(found - sections.begin()));
}

std::vector<UnitClause> distinct_clauses(const Unit& unit, std::span<const UnitClause> clauses) {
  tsl::robin_set<u64> seen(clauses.size() * 2);
  std::vector<u64> scratch;
  std::vector<UnitClause> distinct;
  distinct.reserve(clauses.size());
  for (const UnitClause clause : clauses)
    if (seen.insert(clause_key(unit, clause, scratch, index_of<UnitSymbol>)).second) distinct.push_back(clause);
  return distinct;
}

Arrangement arrange(const Unit& unit, std::span<const UnitClause> clauses) {
  CanonicalForm whole = canonical_form(unit, clauses);
  Arrangement result{{whole.hash}};
  Unit& arranged = result.structure.unit;
  tsl::robin_map<UnitSymbol, UnitSymbol> renumbered(whole.symbols.size() * 2);
  for (const UnitSymbol symbol : whole.symbols) {
    renumbered[symbol] = arranged.kinds.add(unit.kinds[symbol]);
    result.symbol_sources.push_back(symbol);
  }
  // The clauses outside events come first.
  std::vector<std::pair<u32, u32>> by_event;
  by_event.reserve(clauses.size());
  for (const UnitClause clause : whole.clauses) {
    const UnitSymbol event = unit.event_of(clause);
    by_event.emplace_back(event == none<UnitSymbol> ? 0 : index_of(renumbered[event]) + 1, size32(by_event));
  }
  std::ranges::sort(by_event);

  // Each section's own canonical order is taken from the renumbered clauses, so that it depends on the structure alone.
  std::vector<UnitSymbol> slots;
  arranged.clauses.reserve(clauses.size());
  for (const auto& entry : by_event) {
    const UnitClause clause = whole.clauses[entry.second];
    slots.clear();
    for (const UnitSymbol symbol : unit.slots_of(clause)) slots.push_back(renumbered[symbol]);
    sort_twins(unit.shape(clause), slots);
    arranged.add(&unit.shape(clause), slots);
  }
  IdVector<UnitClause, Unit::Entry> entries;
  entries.reserve(clauses.size());
  for (IdRange<UnitClause> range; range.last < by_event.size(); range.first = range.last) {
    while (range.last < by_event.size() && by_event[range.last].first == by_event[range.first].first) ++range.last;
    const bool is_whole = range.size() == by_event.size();
    CanonicalForm form = is_whole && by_event[0].first == 0 ? CanonicalForm{whole.hash, {}, to_vector(range)}
                                                            : canonical_form(arranged, to_vector(range));
    std::ranges::stable_sort(form.clauses, {}, [&](UnitClause clause) { return arranged.clauses[clause].key; });
    for (const UnitClause clause : form.clauses) {
      entries.push_back(arranged.clauses[clause]);
      result.clause_sources.push_back(whole.clauses[by_event[index_of(clause)].second]);
    }
    result.structure.sections.add({form.hash, range});
  }
  arranged.clauses = std::move(entries);
  return result;
}

} // namespace evtclone
