// Grows a pattern by the clauses that all its instances have. From `open_front` and `open_rear`, which change
// `front_door` and `rear_door`, it reaches the doors' invariants, their initial values and `close_front`.
#pragma once

#include "modularise/apply/search.h"

namespace evtclone {

/// The one whose names have most words. A change of words can leave one out, but not put one in, so it starts there.
u32 wordiest_instance(const Pattern& pattern);

/// Adds the clauses of its events, and those about what it renames, that each instance has under its own renaming.
void add_shared_rows(Pattern& pattern, PatternSearch& search);

} // namespace evtclone
