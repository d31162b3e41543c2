// Origin analysis: which event or component of the baseline (the forebear) became which of today (its heir), after any
// renaming, move or edit. Each has one heir at most, so of an event and its pasted copy, one is new.
#pragma once

#include "base/handle.h"

namespace evtclone {

/// What a component or an event is recognised by.
struct Likeness {
  u64 form = 0;  ///< equal if the clauses are, up to renaming
  u64 exact = 0; ///< equal if they are with their names
  u64 name = 0;
  u64 home = 0;            ///< where it stands: the project's path, or the machine
  std::vector<u64> shapes; ///< of its clauses, sorted
  std::vector<u64> keys;   ///< the same with their names
};

enum class Forebear : u32 {};
enum class Heir : u32 {};

/// For each unit of today, the one that it was; `none` if it is new.
IdVector<Heir, Forebear> find_forebears(const IdVector<Forebear, Likeness>& before,
                                        const IdVector<Heir, Likeness>& now);

} // namespace evtclone
