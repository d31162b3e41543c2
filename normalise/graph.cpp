// Canonical labelling: refine, divide, and only then search.
//
// Colour refinement gives each vertex a hash of its neighbours' colours, again and again, until that tells no more
// vertices apart. Usually every vertex ends with a colour of its own, and sorting by colour is canonical.
//
// Otherwise the vertices with a unique colour are set aside: the others' colours already say how they attach to them.
// What remains falls into connected parts, each of which is labelled on its own and then sorted by its certificate.
// In partition(S, {a}, {b}, {c}) the node `partition` and S are unique; without them the three {x} are separate,
// equal parts, and any order of them is as good. This keeps 200 symmetric constants, or 2,000 twin events, linear.
//
// nauty takes what is too long or too deep for that, and a connected part in which refinement sees no difference, such
// as a cycle; unless that is large, and has vertices that can be permuted at will, like constants that are pairwise
// unequal. Any order of those is as good. Every decision here depends on the graph's isomorphism class alone, which is
// what makes the result canonical.
#include "normalise/graph.h"

#include "base/union_find.h"

#include <algorithm>
#include <bit>
#include <optional>

namespace evtclone {
namespace {

// Long chains need a round for each link. nauty's refinement is better at those.
constexpr u32 max_rounds = 24;
constexpr u32 max_depth = 12;
// A few interchangeable hubs can hold thousands of twins together. Trying each hub in turn separates them.
constexpr std::size_t max_hubs = 6;
constexpr std::size_t min_size_for_hubs = 200;
constexpr u32 depth_cost_of_hubs = 4;
constexpr std::size_t min_size_for_symmetry_test = 2000;

std::size_t count_distinct(std::span<const u64> colours, std::vector<u64>& table) {
  table.assign(std::bit_ceil(colours.size() * 2 + 1), 0);
  const std::size_t mask = table.size() - 1;
  std::size_t count = 0;
  for (const u64 colour : colours) {
    const u64 key = colour | 1U;
    std::size_t bucket = (colour >> 20U) & mask;
    while (table[bucket] != 0 && table[bucket] != key) bucket = (bucket + 1) & mask;
    count += table[bucket] == 0 ? 1U : 0U;
    table[bucket] = key;
  }
  return count;
}

/// True if it ran until nothing changed.
bool refine(const Graph& graph, std::vector<u64>& colours) {
  std::vector<u64> next(colours.size());
  std::vector<u64> table;
  for (u64& colour : colours) colour = mix(colour, 0);
  std::size_t classes = count_distinct(colours, table);
  for (u32 round = 0; round < max_rounds; ++round) {
    if (classes == colours.size()) return true;
    std::ranges::fill(next, 0);
    for (const Edge& edge : graph.edges) {
      next[edge.from] += mix(colours[edge.to], u64{edge.label} * 2);
      next[edge.to] += mix(colours[edge.from], u64{edge.label} * 2 + 1);
    }
    for (std::size_t vertex = 0; vertex < colours.size(); ++vertex)
      colours[vertex] = mix(colours[vertex], next[vertex]);
    const std::size_t before = std::exchange(classes, count_distinct(colours, table));
    if (classes == before) return true;
  }
  return false;
}

Hash certificate_of(const Graph& graph, std::span<const u32> order) {
  const std::size_t size = order.size();
  std::vector<u32> position(size);
  std::vector<u32> end_of(size + 1, 0);
  std::vector<u64> words(size * 2 + graph.edges.size());
  for (u32 i = 0; i < size; ++i) position[order[i]] = i;
  for (const Edge& edge : graph.edges) ++end_of[position[edge.from] + 1];
  for (u32 i = 0; i < size; ++i) {
    words[i] = graph.colours[order[i]];
    words[size + i] = end_of[i + 1];
    end_of[i + 1] += end_of[i];
  }
  const std::span<u64> targets = std::span(words).subspan(size * 2);
  for (const Edge& edge : graph.edges)
    targets[end_of[position[edge.from]]++] = (u64{edge.label} << 32U) | position[edge.to];
  for (u32 i = 0, start = 0; i < size; start = end_of[i++])
    if (end_of[i] - start > 1) std::ranges::sort(targets.subspan(start, end_of[i] - start));
  return hash_words(words);
}

struct Part {
  Graph graph;
  std::vector<u32> vertices; ///< in the whole graph
  Labelling labelling;
};

/// The connected parts of the graph without the vertices that are set aside.
std::vector<Part> split(const Graph& graph, std::span<const u64> colours, const std::vector<bool>& aside) {
  UnionFind connected(colours.size());
  for (const Edge& edge : graph.edges)
    if (!aside[edge.from] && !aside[edge.to]) connected.join(edge.from, edge.to);
  std::vector<Part> parts;
  std::vector<u32> part_of(colours.size());
  std::vector<u32> local(colours.size());
  for (u32 vertex = 0; vertex < colours.size(); ++vertex) {
    if (aside[vertex]) continue;
    part_of[vertex] = connected.leader(vertex) == vertex ? size32(parts) : part_of[connected.leader(vertex)];
    Part& part = part_of[vertex] == parts.size() ? parts.emplace_back() : parts[part_of[vertex]];
    local[vertex] = part.graph.add_vertex(colours[vertex]);
    part.vertices.push_back(vertex);
  }
  for (const Edge& edge : graph.edges)
    if (!aside[edge.from] && !aside[edge.to])
      parts[part_of[edge.from]].graph.edges.push_back({local[edge.from], local[edge.to], edge.label});
  return parts;
}

Labelling label(const Graph& graph, u32 depth);

std::vector<u32> order_by_trying_each(const Graph& graph, std::span<const u64> colours, std::span<const u32> hubs,
                                      u32 depth) {
  Labelling best;
  for (const u32 hub : hubs) {
    Graph singled_out{{colours.begin(), colours.end()}, graph.edges};
    singled_out.colours[hub] = mix(colours[hub], 1);
    Labelling tried = label(singled_out, depth + depth_cost_of_hubs);
    if (best.order.empty() || tried.certificate < best.certificate) best = std::move(tried);
  }
  return best.order;
}

/// A swap and a rotation generate all permutations. So if both keep the certificate, every order of the cell does.
std::optional<std::vector<u32>> order_if_symmetric(const Graph& graph, std::span<const u64> colours,
                                                   std::span<const u32> cell, u32 depth) {
  const auto numbered = [&](std::span<const u32> vertices) {
    Graph singled_out{{colours.begin(), colours.end()}, graph.edges};
    for (std::size_t i = 0; i < vertices.size(); ++i) singled_out.colours[vertices[i]] = mix(colours[cell[0]], i + 1);
    return label(singled_out, depth + depth_cost_of_hubs);
  };
  Labelling plain = numbered(cell);
  std::vector<u32> moved(cell.begin(), cell.end());
  std::swap(moved[0], moved[1]);
  if (numbered(moved).certificate != plain.certificate) return std::nullopt;
  std::ranges::rotate_copy(cell, cell.begin() + 1, moved.begin());
  if (numbered(moved).certificate != plain.certificate) return std::nullopt;
  return std::move(plain.order);
}

/// Orders a graph in which refinement left some colours shared. `sorted` lists its vertices by colour.
std::vector<u32> break_ties(const Graph& graph, std::span<const u64> colours, std::span<const u32> sorted, u32 depth) {
  if (depth >= max_depth) return order_by_nauty(graph, colours);
  std::vector<bool> is_unique(colours.size(), false);
  std::vector<u32> order;
  std::span<const u32> smallest_cell = sorted;
  for (std::size_t first = 0, last = 0; first < sorted.size(); first = last) {
    while (last < sorted.size() && colours[sorted[last]] == colours[sorted[first]]) ++last;
    if (last - first < smallest_cell.size()) smallest_cell = sorted.subspan(first, last - first);
    if (last - first > 1) continue;
    is_unique[sorted[first]] = true;
    order.push_back(sorted[first]);
  }
  std::vector<Part> parts = split(graph, colours, is_unique);
  if (order.empty() && parts.size() == 1) {
    const bool has_hubs = smallest_cell.size() <= max_hubs && colours.size() >= min_size_for_hubs;
    if (!has_hubs && colours.size() >= min_size_for_symmetry_test)
      if (std::optional<std::vector<u32>> any = order_if_symmetric(graph, colours, smallest_cell, depth)) return *any;
    return has_hubs ? order_by_trying_each(graph, colours, smallest_cell, depth) : order_by_nauty(graph, colours);
  }
  std::vector<const Part*> by_certificate;
  for (Part& part : parts) {
    // Symmetric constants and twin events make runs of identical parts.
    const Part* previous = by_certificate.empty() ? nullptr : by_certificate.back();
    const bool repeats = previous != nullptr && previous->graph.colours == part.graph.colours &&
                         previous->graph.edges == part.graph.edges;
    part.labelling = repeats ? previous->labelling : label(part.graph, depth + 1);
    by_certificate.push_back(&part);
  }
  std::ranges::sort(by_certificate, {}, [](const Part* part) { return std::pair(part->labelling.certificate, part); });
  for (const Part* part : by_certificate)
    for (const u32 vertex : part->labelling.order) order.push_back(part->vertices[vertex]);
  return order;
}

Labelling label(const Graph& graph, u32 depth) {
  Labelling result{.refined = graph.colours};
  std::vector<u64>& colours = result.refined;
  const bool is_stable = refine(graph, colours);

  std::vector<std::pair<u64, u32>> by_colour(colours.size());
  for (u32 vertex = 0; vertex < colours.size(); ++vertex) by_colour[vertex] = {colours[vertex], vertex};
  std::ranges::sort(by_colour);
  result.order.reserve(colours.size());
  for (const auto& entry : by_colour) result.order.push_back(entry.second);
  const auto same_colour = [](const auto& left, const auto& right) { return left.first == right.first; };
  if (std::ranges::adjacent_find(by_colour, same_colour) != by_colour.end())
    result.order = is_stable ? break_ties(graph, colours, result.order, depth) : order_by_nauty(graph, colours);
  result.certificate = certificate_of(graph, result.order);
  return result;
}

} // namespace

Labelling canonical_labelling(const Graph& graph) { return label(graph, 0); }

} // namespace evtclone
