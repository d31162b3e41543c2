// Finds the fragments that different components share, such as two events that were copied into another machine.
#pragma once

#include "clones/mine/fragments.h"
#include "clones/mine/memo.h"

namespace evtclone {

/// What ties matches between two components together; nothing if they are not to be compared.
using TiesBetween = std::function<std::optional<Ties>(MinedId, MinedId)>;

enum class Search : u8 {
  /// Within a project. A fragment has only the occurrences in which it was found.
  paired,
  /// Across projects. Each fragment is looked up in all components, unless it is `Bulk::tiny` and below `large_part`.
  with_look_up,
};

/// One fragment for each form.
std::vector<Fragment> find_between(const MinedComponents& components, const TiesBetween& ties_between, Search search,
                                   u32 min_clauses, CapsReached& caps, Memo* memo = nullptr);

} // namespace evtclone
