// Classes of projects, components and events that are equal up to renaming, found by grouping their canonical forms.
#pragma once

#include "clones/mine/catalogue.h"

namespace evtclone {

/// One class for each form. If not all its members are exact copies, those that are get a folded class besides.
std::vector<CloneClass> find_equal_units(const Catalogue& catalogue, u32 min_clauses);

} // namespace evtclone
