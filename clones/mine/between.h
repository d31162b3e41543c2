// What components share with one another.
#pragma once

#include "clones/mine/fragments.h"
#include "clones/mine/memo.h"

namespace evtclone {

/// What ties matches between two components together; nothing if they are not to be compared.
using TiesBetween = std::function<std::optional<Ties>(MinedId, MinedId)>;

enum class Search : u8 {
  /// Among a few components, whose shapes and names tell them apart. A fragment has the places in which it was found.
  paired,
  /// Among many. Each fragment is looked up in all of them, unless it is tiny and has fewer than `large_part` clauses.
  with_look_up,
};

/// One fragment for each form.
std::vector<Fragment> find_between(const MinedComponents& components, const TiesBetween& ties_between, Search search,
                                   u32 min_clauses, CapsReached& caps, Memo* memo = nullptr);

} // namespace evtclone
