// One obligation in a store of its own, with the type of every node. So one thread can work on it alone, and no node
// is shared between two places where it has different types.
#pragma once

#include "prove/obligations/obligations.h"

namespace evtclone {

struct Sequent {
  Sequent(const Store& source, const Obligation& obligation);

  TypeId type_of(NodeId node) const { return types.at(node); }

  Store store;
  Signature signature; ///< the parameters are among its constants
  std::set<NameId> parameters;
  std::vector<Hypothesis> hypotheses; ///< those that are well formed
  NodeId goal = none<NodeId>;         ///< `none` if it is not
  bool is_whole = true;               ///< no hypothesis but a theorem was left out
  tsl::robin_map<NodeId, TypeId> types;
};

/// The event's own hypotheses, and the others that share a constant or a variable with the goal or a definition.
std::vector<Hypothesis> nearest_hypotheses(const Sequent& sequent);

} // namespace evtclone
