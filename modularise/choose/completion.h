// A pattern is made whole before it becomes a module: it gets every clause that all its instances share and every
// sibling that holds it, even where that saves nothing, and it loses the arguments that do not pay.
#pragma once

#include "modularise/apply/search.h"

namespace evtclone {

/// Adds the instances that need no further argument.
void add_siblings(Pattern& pattern, PatternSearch& search);
/// Drops the rows of arguments that cost more than they save, and events of which it would be less than half.
void prune(Pattern& pattern);
/// Puts the instance first whose names the module will have, and drops `x ∈ S` where that stays in x's declaration.
void settle(Pattern& pattern);

} // namespace evtclone
