// Hashes of formulas in normal form, with their names and type annotations: `a > b` and `b < a` have one hash, even in
// different stores, and `a > c` has another.
#pragma once

#include "normalise/term_graph.h"

#include <memory>

namespace evtclone {

class Meanings {
public:
  explicit Meanings(Store& store) : store_(store), labelled_(std::make_shared<Labelled>()) {}
  /// A formula that is written like one that the other has seen needs no labelling.
  Meanings(Store& store, const Meanings& other) : store_(store), labelled_(other.labelled_) {}

  Store& store() const { return store_; }
  Hash of_formula(NodeId formula);
  /// The same for a clause. An action also differs by the variables that it assigns.
  Hash operator()(NodeId clause);

private:
  using Labelled = tsl::robin_map<Hash, Hash>; ///< by the graph as it was built

  Store& store_;
  TermGraph term_;
  tsl::robin_map<NodeId, Hash> known_;
  std::shared_ptr<Labelled> labelled_;
};

} // namespace evtclone
