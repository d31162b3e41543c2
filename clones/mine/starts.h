// Seeds for the joiner: pairs of blocks with so many shapes in common that they could match in half of their clauses,
// or, in different components, in `large_part` clauses.
#pragma once

#include "clones/caps.h"
#include "clones/mine/indexed_component.h"

namespace evtclone {

/// One side of a comparison: a component, and which of its clauses are still to be paired.
struct Side {
  const IndexedComponent* component = nullptr;
  IdVector<UnitClause, u8> is_open;
  IdVector<BlockId, u32> open_in;

  void reset(const IndexedComponent& indexed, std::span<const UnitClause> open);
  void set_open(UnitClause clause, bool open);
};

struct Start {
  BlockId from = none<BlockId>;
  BlockId to = none<BlockId>;
  u32 distance = 0; ///< the words in which the events' names differ; large if they share none
  u32 bound = 0;    ///< no more clauses can match
};

/// Whether so many matched clauses are at least half of both blocks.
constexpr bool is_half_of_both(u32 matched, u32 left, u32 right) { return 2 * matched >= std::max(left, right); }

/// In different components, so many clauses of an event are a copy however large the event is.
inline constexpr u32 large_part = 4;

/// The likeliest first: events before single clauses, then by their names, then by size. If the two sides are one,
/// each pair comes once.
std::vector<Start> find_starts(const Side& from, const Side& to, CapsReached& caps);

} // namespace evtclone
