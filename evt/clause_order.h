// An order of axioms, invariants or guards in which Rodin can type each, and is likely to find each well defined.
#pragma once

#include "evt/signature.h"

namespace evtclone {

/// Whether the other may be what makes the clause well defined, as `x ∈ dom(f)` does for `f(x) > 0`.
bool may_rest_on(const Store& store, NodeId clause, NodeId other);

/// The run of what a file has already, which keeps its order whatever happens.
inline constexpr u32 file_run = 0;

struct Turn {
  NodeId formula = none<NodeId>;
  u32 run = 0;             ///< those of one run come from one place, whose order is taken to be good
  bool is_settled = false; ///< it stands in a file already, and is well defined there
};

/// Splits a text's clauses into runs. A module stands before its host in the text, but its clauses follow the host's,
/// so a run ends where the offset falls. The `x ∈ S` of declarations have no offset, and are a run too.
class TextRuns {
public:
  u32 run_of_next(const Store& store, NodeId clause) {
    const u32 last = std::exchange(offset_, store[clause].offset);
    return offset_ < last || (last == 0 && offset_ > 0) ? ++run_ : run_;
  }

private:
  u32 run_ = file_run + 1;
  u32 offset_ = 0;
};

/// One of the turns, or a clause `x ∈ T` that is needed to type x.
struct Placed {
  std::optional<u32> turn;
  NodeId typing = none<NodeId>;
};

/// `untyped` has the names that these clauses must type, with their types; `known` has the types of all others.
std::vector<Placed> in_rodin_order(Store& store, const Signature& known, std::map<NameId, TypeId> untyped,
                                   std::span<const Turn> turns);

} // namespace evtclone
