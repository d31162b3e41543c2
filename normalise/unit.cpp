// The graph of a unit has a vertex for each symbol and each clause, and an edge from a clause to the symbol in each
// slot. Slots that may trade places, like those of `a + b`, give their edges one label. That cannot express the
// symmetry of `{a ↦ b, c ↦ d}` (`Symmetry::tangled`), so such a clause brings its whole term graph.
#include "normalise/unit.h"

#include "normalise/numbering.h"

#include <algorithm>

namespace evtclone {
namespace {

void add_term_graph(Graph& graph, u32 clause_vertex, const Shape& shape, std::span<const u32> slot_vertices) {
  const u32 slots = shape.slot_count();
  const u32 base = size32(graph.colours) - slots;
  const auto place = [&](u32 vertex) { return vertex < slots ? slot_vertices[vertex] : base + vertex; };
  for (u32 vertex = slots; vertex < shape.graph.colours.size(); ++vertex)
    graph.edges.push_back({clause_vertex, graph.add_vertex(mix(shape.graph.colours[vertex], 1)), 0});
  for (const Edge& edge : shape.graph.edges) graph.edges.push_back({place(edge.from), place(edge.to), edge.label});
}

} // namespace

CanonicalForm canonical_form(const Unit& unit, std::span<const UnitClause> clauses) {
  const u32 clause_count = size32(clauses);
  const std::size_t slot_count = unit.slot_count(clauses);
  Graph graph;
  graph.colours.resize(clause_count + std::min(slot_count, unit.kinds.size()));
  graph.edges.resize(slot_count);
  SymbolNumbering numbering(graph.colours.size() - clause_count);
  for (u32 vertex = 0, edge = 0; vertex < clause_count; ++vertex) {
    const Shape& shape = unit.shape(clauses[vertex]);
    graph.colours[vertex] = shape.hash.low;
    for (u32 slot = 0; const UnitSymbol symbol : unit.slots_of(clauses[vertex]))
      graph.edges[edge++] = {vertex, clause_count + numbering.number(symbol), shape.orbits[slot++]};
  }
  graph.colours.resize(clause_count + numbering.symbols().size());
  for (u32 vertex = clause_count; const UnitSymbol symbol : numbering.symbols())
    graph.colours[vertex++] = static_cast<u8>(unit.kinds[symbol]);
  for (u32 i = 0; i < clause_count; ++i) {
    if (unit.shape(clauses[i]).symmetry != Symmetry::tangled) continue;
    std::vector<u32> slot_vertices;
    for (const UnitSymbol symbol : unit.slots_of(clauses[i]))
      slot_vertices.push_back(clause_count + numbering.number(symbol));
    add_term_graph(graph, i, unit.shape(clauses[i]), slot_vertices);
  }

  const Labelling labelling = canonical_labelling(graph);
  CanonicalForm form{labelling.certificate, std::vector<UnitSymbol>(numbering.symbols().size()),
                     std::vector<UnitClause>(clause_count)};
  // Clauses and symbols come in no order that a branch could guess.
  Scratch<u32> sorted(labelling.order.size());
  const u32 symbols_end = clause_count + size32(form.symbols);
  std::array<u32, 3> next{0, clause_count, symbols_end}; // clauses, symbols, and the vertices of terms
  for (const u32 vertex : labelling.order) {
    const u32 kind = (vertex >= clause_count ? 1U : 0U) + (vertex >= symbols_end ? 1U : 0U);
    sorted[next[kind]++] = vertex;
  }
  for (u32 i = 0; i < clause_count; ++i) form.clauses[i] = clauses[sorted[i]];
  for (u32 i = 0; i < form.symbols.size(); ++i)
    form.symbols[i] = numbering.symbols()[sorted[clause_count + i] - clause_count];
  return form;
}

} // namespace evtclone
