// A guess at the renaming between two large sets of clauses, for when a greedy match takes a wrong turn early.
#pragma once

#include "clones/match/indexed_unit.h"

namespace evtclone {

/// For each symbol of `from`, the symbol of `to` that it most likely became, or `none`. Injective. Empty if there are
/// more than `cap::votes` ways to pair the symbols of two clauses.
IdVector<UnitSymbol, UnitSymbol> likely_images(const IndexedUnit& from, const IndexedUnit& to);

} // namespace evtclone
