// Fragments: maximal repeated sub-specifications, with all their occurrences.
#pragma once

#include "clones/mine.h"

namespace evtclone {

struct Occurrence {
  HostId host = none<HostId>;
  std::vector<UnitClause> clauses; ///< corresponding by position to those of the other occurrences
};

struct Fragment {
  Hash form;
  /// Disjoint. If the fragment is part of one section, there is one for each group of equal sections, in its leader.
  std::vector<Occurrence> occurrences;
  bool in_one_section = false;
};

struct FragmentOptions {
  u32 min_clauses = 3;
  /// Whether to extend what one section shares to the largest fragment with the same occurrences.
  /// Modules do better with the plain parts too.
  bool maximal = true;
};

/// Sorted by form.
std::vector<Fragment> find_fragments(const Mine& mine, const FragmentOptions& options, BudgetUse& budget);

/// Every occurrence, with those in equal sections spelled out.
std::vector<Occurrence> all_occurrences(const Mine& mine, const Fragment& fragment);

} // namespace evtclone
