#include "normalise/term_graph.h"

#include "base/scratch.h"

namespace evtclone {
namespace {

constexpr u64 bound_colour = 0xB0;

u32 position_label(const Node& node, u32 position, u32 declared) {
  if (position < declared || info(node.op).has(trait::commutative)) return 0;
  if (node.op == Op::partition) return position == 0 ? 1 : 0;
  return position - declared + 1;
}

} // namespace

void TermGraph::reset(u64 root_colour) {
  for (const auto& entry : free_names_) free_vertices_[entry.first] = 0;
  free_names_.clear();
  graph_.colours.clear();
  graph_.edges.clear();
  graph_.add_vertex(root_colour);
}

void TermGraph::attach(const Store& store, NodeId formula, u32 label, const ColourOf& colour_of) {
  store_ = &store;
  colour_of_ = &colour_of;
  if (free_vertices_.size() < store.names.size()) free_vertices_.resize(store.names.size(), 0);
  link(0, formula, label);
}

/// A free identifier's prime goes into the edge's label, so that it follows the variable.
u32 TermGraph::vertex_of(Identifier name, u32& label) {
  if (const u32* bound = bound_.find(name)) return *bound;
  if (name.form == Form::primed) ++label;
  u32& vertex = free_vertices_[name.name];
  if (vertex == 0) vertex = free_names_.emplace_back(name.name, graph_.add_vertex((*colour_of_)(name.name))).second;
  return vertex;
}

void TermGraph::link(u32 parent, NodeId formula, u32 label) {
  const Node& node = (*store_)[formula];
  label *= 2;
  if (node.op == Op::identifier) {
    const u32 vertex = vertex_of(identifier_of(node), label);
    graph_.edges.push_back({parent, vertex, label});
    return;
  }
  u64 colour = node.op == Op::declaration ? bound_colour : static_cast<u8>(node.op);
  if (node.op == Op::integer || node.op == Op::opaque)
    colour = mix(hash_short(store_->names[node.name]), colour * 8 + static_cast<u8>(node.form));
  const u32 vertex = graph_.add_vertex(colour);
  graph_.edges.push_back({parent, vertex, label});

  const u32 declared = store_->declaration_count(formula);
  std::vector<u32> declarations;
  for (u32 i = 0; i < node.arity; ++i) {
    if (i < declared) declarations.push_back(size32(graph_.colours));
    if (i == declared)
      for (u32 k = 0; k < declared; ++k)
        bound_.bind(identifier_of((*store_)[store_->child(formula, k)]), declarations[k]);
    link(vertex, store_->child(formula, i), position_label(node, i, declared));
  }
  bound_.unbind(declared);
}

Hash TermGraph::hash_as_built() const {
  Scratch<u64> words(graph_.colours.size() + graph_.edges.size());
  std::ranges::transform(graph_.edges, std::ranges::copy(graph_.colours, words.begin()).out,
                         [](const Edge& edge) { return mix((u64{edge.from} << 32U) | edge.to, edge.label); });
  return hash_words(std::span(words));
}

} // namespace evtclone
