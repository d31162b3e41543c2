// The graph of a unit has a vertex for each symbol and each clause, and an edge from a clause to the symbol in each
// slot, labelled with the slot's orbit. That says everything about rigid shapes and twins. A tangled shape brings its
// term graph.
#include "normalise/unit.h"

#include <algorithm>
#include <bit>

namespace evtclone {
namespace {

/// Numbers the symbols of some clauses in order of first use.
class SymbolNumbering {
public:
  explicit SymbolNumbering(std::size_t slot_count) : buckets_(std::bit_ceil(slot_count * 2 + 1), 0) {}

  u32 number(UnitSymbol symbol) {
    const std::size_t mask = buckets_.size() - 1;
    std::size_t bucket = index_of(symbol) & mask;
    while (buckets_[bucket] != 0 && symbols[buckets_[bucket] - 1] != symbol) bucket = (bucket + 1) & mask;
    if (buckets_[bucket] == 0) {
      symbols.push_back(symbol);
      buckets_[bucket] = size32(symbols);
    }
    return buckets_[bucket] - 1;
  }

  std::vector<UnitSymbol> symbols;

private:
  std::vector<u32> buckets_;
};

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
  std::size_t slot_count = 0;
  for (const UnitClause clause : clauses) slot_count += unit.shape(clause).slot_count();
  Graph graph;
  graph.colours.reserve(clause_count + slot_count);
  graph.edges.reserve(slot_count);
  SymbolNumbering numbering(slot_count);
  numbering.symbols.reserve(slot_count);
  for (const UnitClause clause : clauses) {
    const Shape& shape = unit.shape(clause);
    const u32 vertex = graph.add_vertex(shape.hash.low);
    for (u32 slot = 0; slot < shape.slot_count(); ++slot)
      graph.edges.push_back({vertex, clause_count + numbering.number(unit.slots_of(clause)[slot]), shape.orbits[slot]});
  }
  for (const UnitSymbol symbol : numbering.symbols) graph.add_vertex(static_cast<u8>(unit.kinds[symbol]));
  for (u32 i = 0; i < clause_count; ++i) {
    if (unit.shape(clauses[i]).symmetry != Symmetry::tangled) continue;
    std::vector<u32> slot_vertices;
    for (const UnitSymbol symbol : unit.slots_of(clauses[i]))
      slot_vertices.push_back(clause_count + numbering.number(symbol));
    add_term_graph(graph, i, unit.shape(clauses[i]), slot_vertices);
  }

  const Labelling labelling = canonical_labelling(graph);
  CanonicalForm form{labelling.certificate};
  form.clauses.reserve(clause_count);
  form.symbols.reserve(numbering.symbols.size());
  for (const u32 vertex : labelling.order) {
    if (vertex < clause_count)
      form.clauses.push_back(clauses[vertex]);
    else if (vertex - clause_count < numbering.symbols.size())
      form.symbols.push_back(numbering.symbols[vertex - clause_count]);
  }
  return form;
}

} // namespace evtclone
