// A rewritten formula as a graph, so that graph isomorphism is equality of normal forms.
//
// Each operator is a vertex, with an edge to each operand. The edge's label is the operand's position, or 0 where order
// does not matter. All occurrences of an identifier share one vertex, and a bound one has no name at all.
#pragma once

#include "formula/terms.h"
#include "normalise/graph.h"

namespace evtclone {

class TermGraph {
public:
  /// Free names take the colour that this gives them.
  using ColourOf = std::function<u64(NameId)>;

  /// Starts afresh, with a root vertex of this colour.
  void reset(u64 root_colour);
  /// Hangs a formula below the root.
  void attach(const Store& store, NodeId formula, u32 label, const ColourOf& colour_of);

  const Graph& graph() const { return graph_; }
  /// Equal for graphs that were built alike. That is far cheaper to see than that two are isomorphic.
  Hash hash_as_built() const;
  /// The free names with their vertices, in order of first occurrence.
  const std::vector<std::pair<NameId, u32>>& free_names() const { return free_names_; }

private:
  void link(u32 parent, NodeId formula, u32 label);
  u32 vertex_of(Identifier name, u32& label);

  Graph graph_;
  std::vector<std::pair<NameId, u32>> free_names_;
  IdVector<NameId, u32> free_vertices_; ///< 0, the root, for a name that has none
  BoundScope<u32> bound_;
  const Store* store_ = nullptr;
  const ColourOf* colour_of_ = nullptr;
};

} // namespace evtclone
