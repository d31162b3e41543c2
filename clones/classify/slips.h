// Copy-paste slips: a name that was not changed, or changed wrongly, in a copied event. If dock_north has
// `north_visits ≔ north_visits + 1`, then `south_visits ≔ north_visits + 1` in dock_south is one.
#pragma once

#include "clones/match/alignment.h"

namespace evtclone {

/// Positions are among the events that were given.
struct Slip {
  u32 event = 0;
  UnitClause clause = none<UnitClause>;
  SymbolId written = none<SymbolId>;
  SymbolId meant = none<SymbolId>;
  u32 sibling = 0;          ///< an event that it would then match
  u32 siblings = 1;         ///< how many there are
  bool names_agree = false; ///< the events' names point at `meant` too
};

/// The events of a project with the clauses that count, abstract machines first.
std::vector<Selection> events_of(const NormalProject& project,
                                 const std::function<bool(ComponentId, ClauseId)>& counts);

/// At most one in each of the first `suspects` events. An event that only repeats an earlier one, name and all, takes
/// no part. The events' projects must share their table of shapes.
std::vector<Slip> find_slips(std::span<const Selection> events, u32 suspects);

} // namespace evtclone
