// Where mining starts: matching pairs of sections, and growing those matches across sections.
#pragma once

#include "clones/fragments.h"
#include "clones/matcher.h"

namespace evtclone {

/// A repeated pattern as first seen: in two places.
struct Sighting {
  Hash form;
  Occurrence first;
  Occurrence second;
};

struct Sightings {
  std::vector<Sighting> in_one_section;
  std::vector<Sighting> across_sections;
};

Sightings sight_patterns(const Mine& mine, u32 min_clauses, BudgetUse& budget);

/// Seeds that pair two occurrences clause by clause.
std::vector<Seed> seeds_between(std::span<const UnitClause> from, std::span<const UnitClause> to);

/// The clauses of a section at the positions that these have in an equal section.
std::vector<UnitClause> moved(std::span<const UnitClause> clauses, IdRange<UnitClause> from, IdRange<UnitClause> to);

} // namespace evtclone
