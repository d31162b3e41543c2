// Canonical labelling of coloured graphs. Clauses and units are both turned into such graphs.
#pragma once

#include "base/hash.h"

namespace evtclone {

struct Edge {
  u32 from = 0;
  u32 to = 0;
  u32 label = 0;
  auto operator<=>(const Edge&) const = default;
};

/// Directed, with coloured vertices and labelled edges. An edge may occur more than once.
struct Graph {
  std::vector<u64> colours;
  std::vector<Edge> edges;

  u32 add_vertex(u64 colour) {
    colours.push_back(colour);
    return size32(colours) - 1;
  }
};

struct Labelling {
  std::vector<u32> order;   ///< the vertices; isomorphic graphs list corresponding vertices at equal positions
  Hash certificate;         ///< equal exactly for isomorphic graphs
  std::vector<u64> refined; ///< each vertex's colour after refinement; an automorphism keeps it
};

Labelling canonical_labelling(const Graph& graph);

/// Such an order from nauty alone.
std::vector<u32> order_by_nauty(std::span<const u64> colours, std::span<const Edge> edges);
/// Another version of nauty may choose another order, so whatever is cached of one is keyed by this.
std::string_view nauty_version();

} // namespace evtclone
