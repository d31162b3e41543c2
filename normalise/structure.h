// A component's clauses in canonical order, grouped by event. Components that are equal up to renaming have the same
// structure, clause for clause, so the clones found in one of them hold for all.
#pragma once

#include "normalise/unit.h"

namespace evtclone {

enum class SectionId : u32 {};

/// The clauses of one event, or all those outside events. They are sorted by shape, and the clauses of two sections
/// with one form correspond by position.
struct Section {
  Hash form;
  IdRange<UnitClause> clauses;
};

struct Structure {
  Hash form;
  Unit unit;
  IdVector<SectionId, Section> sections;
  IdVector<UnitClause, SectionId> clause_sections;

  bool is_event(SectionId section) const { return unit.shape(sections[section].clauses[0]).in_event(); }
  SectionId section_of(UnitClause clause) const { return clause_sections[clause]; }
  /// All of them for `none`.
  IdRange<UnitClause> clauses_of(SectionId section) const {
    return section == none<SectionId> ? unit.clauses.ids() : sections[section].clauses;
  }

  /// Its clauses follow those of the last.
  void add_section(const Section& section) { clause_sections.resize(section.clauses.last, sections.add(section)); }
};

/// A structure, and where in the unit that it was made from each of its clauses and symbols came from.
struct Arrangement {
  Structure structure;
  IdVector<UnitClause, UnitClause> clause_sources;
  IdVector<UnitSymbol, UnitSymbol> symbol_sources;
};

/// The clauses less any that repeats an earlier one: a unit is a set.
std::vector<UnitClause> distinct_clauses(const Unit& unit, std::span<const UnitClause> clauses);

/// The clauses must be distinct.
Arrangement arrange(const Unit& unit, std::span<const UnitClause> clauses);

} // namespace evtclone
