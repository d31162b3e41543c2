// Two whole events that cooperate through a variable, wherever they stand together.
#pragma once

#include "clones/fragments.h"

namespace evtclone {

/// The repeated pairs that, somewhere, are part of no larger one of the `grown` fragments.
std::vector<Fragment> find_event_pairs(const Mine& mine, std::span<const Fragment> grown, u32 min_clauses);

} // namespace evtclone
