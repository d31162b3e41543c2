// A guess at the renaming between two large sets of clauses, for when a greedy match takes a wrong turn early.
#pragma once

#include "normalise/unit.h"

namespace evtclone {

/// For each symbol of `from`, the symbol of `to` that it most likely became, or `none`. Injective. Empty if there are
/// more than `cap::votes` ways to pair the symbols of two clauses.
IdVector<UnitSymbol, UnitSymbol> likely_images(const Unit& from, std::span<const UnitClause> from_clauses,
                                               const Unit& to, std::span<const UnitClause> to_clauses);

} // namespace evtclone
