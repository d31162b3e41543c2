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

#include "base/branchless.h"
#include "base/hashed.h"
#include "base/union_find.h"

#include <algorithm>
#include <numeric>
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
constexpr u32 max_searches = 4;

/// How deep a graph lies within the whole.
struct Depth {
  u32 divisions = 0;
  u32 searches = 0; ///< each labels the graph several times

  bool allows_hubs() const { return divisions + depth_cost_of_hubs * searches < max_depth; }
};

/// A graph, or a part of one, whose arrays someone else holds.
struct GraphView {
  std::span<const u64> colours;
  std::span<const Edge> edges;
};

std::size_t count_distinct(std::span<const u64> colours) {
  HashSet seen(colours.size());
  std::size_t count = 0;
  for (const u64 colour : colours) count += seen.insert(colour) ? 1U : 0U;
  return count;
}

enum class Refinement : u8 { all_distinct, stable, unfinished };

Refinement refine(GraphView graph, std::span<u64> colours) {
  Scratch<u64> next(colours.size(), 0);
  std::ranges::transform(graph.colours, colours.begin(), [](u64 colour) { return mix(colour, 0); });
  std::size_t classes = count_distinct(colours);
  for (u32 round = 0; round < max_rounds; ++round) {
    if (classes == colours.size()) return Refinement::all_distinct;
    for (const Edge& edge : graph.edges) {
      next[edge.from] += mix(colours[edge.to], u64{edge.label} * 2);
      next[edge.to] += mix(colours[edge.from], u64{edge.label} * 2 + 1);
    }
    for (std::size_t vertex = 0; vertex < colours.size(); ++vertex)
      colours[vertex] = mix(colours[vertex], std::exchange(next[vertex], 0));
    const std::size_t before = std::exchange(classes, count_distinct(colours));
    if (classes == before) return Refinement::stable;
  }
  return classes == colours.size() ? Refinement::all_distinct : Refinement::unfinished;
}

Hash certificate_of(GraphView graph, std::span<const u32> order) {
  const std::size_t size = order.size();
  Scratch<u32> position(size);
  Scratch<u32> end_of(size + 1, 0);
  Scratch<u64> words(size * 2 + graph.edges.size());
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
  // Most vertices list their edges in order.
  for (u32 i = 0, start = 0; i < size; start = end_of[i++])
    if (const std::span<u64> own = targets.subspan(start, end_of[i] - start); !std::ranges::is_sorted(own))
      std::ranges::sort(own);
  return hash_words(std::span(words));
}

/// The connected parts of a graph without the vertices that are set aside. Each has a stretch of the arrays.
class Parts {
public:
  struct Part {
    u32 first_vertex, vertex_count, first_edge, edge_count;
  };

  Parts(GraphView graph, std::span<const bool> aside)
      : parts_(aside.size()), vertices_(aside.size()), colours_(aside.size()), edges_(graph.edges.size()) {
    UnionFind connected(aside.size());
    std::size_t edge_count = 0;
    Scratch<Edge> inner(graph.edges.size());
    for (const Edge& edge : graph.edges) {
      inner[edge_count] = edge;
      edge_count += either(aside[edge.from], aside[edge.to]) ? 0U : 1U;
    }
    for (const Edge& edge : inner.first(edge_count)) connected.join(edge.from, edge.to);
    Scratch<u32> part_of(aside.size());
    Scratch<u32> local(aside.size());
    for (u32 vertex = 0; vertex < aside.size(); ++vertex) {
      if (aside[vertex]) continue;
      const u32 leader = connected.leader(vertex);
      part_of[vertex] = leader == vertex ? count_ : part_of[leader];
      if (leader == vertex) parts_[count_++] = {};
      local[vertex] = parts_[part_of[vertex]].vertex_count++;
    }
    for (const Edge& edge : inner.first(edge_count)) ++parts_[part_of[edge.from]].edge_count;
    for (u32 i = 1; i < count_; ++i) {
      parts_[i].first_vertex = parts_[i - 1].first_vertex + parts_[i - 1].vertex_count;
      parts_[i].first_edge = parts_[i - 1].first_edge + parts_[i - 1].edge_count;
    }
    for (Part& part : all()) part.edge_count = 0; // counted again as they are placed
    for (u32 vertex = 0; vertex < aside.size(); ++vertex) {
      if (aside[vertex]) continue;
      const u32 at = parts_[part_of[vertex]].first_vertex + local[vertex];
      vertices_[at] = vertex;
      colours_[at] = graph.colours[vertex];
    }
    for (const Edge& edge : inner.first(edge_count)) {
      Part& part = parts_[part_of[edge.from]];
      edges_[part.first_edge + part.edge_count++] = {local[edge.from], local[edge.to], edge.label};
    }
  }

  std::span<Part> all() { return parts_.first(count_); }
  GraphView graph_of(const Part& part) {
    return {{&colours_[part.first_vertex], part.vertex_count}, {edges_.data() + part.first_edge, part.edge_count}};
  }
  u32 in_whole(const Part& part, u32 vertex) const { return vertices_[part.first_vertex + vertex]; }

private:
  Scratch<Part> parts_;
  u32 count_ = 0;
  Scratch<u32> vertices_;
  Scratch<u64> colours_;
  Scratch<Edge> edges_;
};

Hash label(GraphView graph, Depth depth, std::span<u32> order, std::span<u64> refined);

/// Labels the graph with some vertices singled out, each in its own way.
Labelling label_singled_out(GraphView graph, std::span<const u32> vertices, Depth depth) {
  std::vector<u64> colours(graph.colours.begin(), graph.colours.end());
  for (std::size_t i = 0; i < vertices.size(); ++i) colours[vertices[i]] = mix(colours[vertices[i]], i + 1);
  Labelling result{std::vector<u32>(colours.size()), {}, colours};
  result.certificate =
      label({colours, graph.edges}, {depth.divisions, depth.searches + 1}, result.order, result.refined);
  return result;
}

/// Two trials with one certificate show a symmetry, and a hub that it takes an earlier one to needs no trial.
std::vector<u32> order_by_trying_each(GraphView graph, std::span<const u32> hubs, Depth depth) {
  Labelling best;
  UnionFind orbits(graph.colours.size());
  for (const u32& hub : hubs) {
    if (std::any_of(hubs.data(), &hub, [&](u32 earlier) { return orbits.leader(earlier) == orbits.leader(hub); }))
      continue;
    Labelling tried = label_singled_out(graph, {&hub, 1}, depth);
    for (std::size_t i = 0; i < best.order.size() && tried.certificate == best.certificate; ++i)
      orbits.join(best.order[i], tried.order[i]);
    if (best.order.empty() || tried.certificate < best.certificate) best = std::move(tried);
  }
  return best.order;
}

/// A swap and a rotation generate all permutations. So if both keep the certificate, every order of the cell does.
std::optional<std::vector<u32>> order_if_symmetric(GraphView graph, std::span<const u32> cell, Depth depth) {
  Labelling plain = label_singled_out(graph, cell, depth);
  std::vector<u32> moved(cell.begin(), cell.end());
  std::swap(moved[0], moved[1]);
  if (label_singled_out(graph, moved, depth).certificate != plain.certificate) return std::nullopt;
  std::ranges::rotate_copy(cell, cell.begin() + 1, moved.begin());
  if (label_singled_out(graph, moved, depth).certificate != plain.certificate) return std::nullopt;
  return std::move(plain.order);
}

/// For a connected graph in which no vertex has a colour of its own.
std::vector<u32> order_by_search(GraphView graph, std::span<const u32> smallest_cell, Depth depth) {
  if (depth.allows_hubs() && smallest_cell.size() <= max_hubs && graph.colours.size() >= min_size_for_hubs)
    return order_by_trying_each(graph, smallest_cell, depth);
  // Hubs that are left over still hold twins together, on which nauty is slow.
  if (depth.searches < max_searches &&
      graph.colours.size() >= (depth.allows_hubs() ? min_size_for_symmetry_test : min_size_for_hubs))
    if (std::optional<std::vector<u32>> any = order_if_symmetric(graph, smallest_cell, depth)) return *any;
  return order_by_nauty(graph.colours, graph.edges);
}

/// Labels each part on its own, and lists their vertices in the order of their certificates.
void order_parts(Parts& parts, Depth depth, std::span<u32> order) {
  struct Ranked {
    Hash certificate;
    u32 part;
    u32 first_in_order;
    auto operator<=>(const Ranked&) const = default;
  };
  const std::span<const Parts::Part> all = parts.all();
  Scratch<Ranked> ranked(all.size());
  Scratch<u32> orders(order.size());
  Scratch<u64> refined(order.size());
  for (u32 i = 0; i < all.size(); ++i) {
    // Symmetric constants and twin events make runs of identical parts.
    const GraphView graph = parts.graph_of(all[i]);
    if (i > 0 && std::ranges::equal(graph.colours, parts.graph_of(all[i - 1]).colours) &&
        std::ranges::equal(graph.edges, parts.graph_of(all[i - 1]).edges)) {
      ranked[i] = {ranked[i - 1].certificate, i, ranked[i - 1].first_in_order};
      continue;
    }
    const std::span<u32> own(&orders[all[i].first_vertex], all[i].vertex_count);
    ranked[i] = {label(graph, {depth.divisions + 1, depth.searches}, own, refined.first(own.size())), i,
                 all[i].first_vertex};
  }
  std::ranges::sort(ranked);
  auto next = order.begin();
  for (const Ranked& entry : ranked)
    for (u32 i = 0; i < all[entry.part].vertex_count; ++i)
      *next++ = parts.in_whole(all[entry.part], orders[entry.first_in_order + i]);
}

/// Orders a graph in which refinement left some colours shared. `order` comes with its vertices sorted by colour.
void break_ties(GraphView graph, std::span<u32> order, Depth depth) {
  Scratch<bool> is_unique(order.size(), false);
  std::size_t unique_count = 0;
  std::span<const u32> smallest_cell = order;
  for (std::size_t first = 0, last = 0; first < order.size(); first = last) {
    while (last < order.size() && graph.colours[order[last]] == graph.colours[order[first]]) ++last;
    if (last - first < smallest_cell.size()) smallest_cell = order.subspan(first, last - first);
    if (last - first > 1) continue;
    is_unique[order[first]] = true;
    order[unique_count++] = order[first];
  }
  Parts parts(graph, std::span(is_unique));
  if (unique_count == 0 && parts.all().size() == 1)
    std::ranges::copy(order_by_search(graph, smallest_cell, depth), order.begin());
  else
    order_parts(parts, depth, order.subspan(unique_count));
}

/// Fills `order` and `refined`, and returns the certificate.
Hash label(GraphView graph, Depth depth, std::span<u32> order, std::span<u64> refined) {
  const Refinement outcome = refine(graph, refined);
  std::iota(order.begin(), order.end(), 0U);
  sort_by_hash(order, [&](u32 vertex) { return refined[vertex]; });
  if (outcome == Refinement::stable && depth.divisions < max_depth)
    break_ties({refined, graph.edges}, order, depth);
  else if (outcome != Refinement::all_distinct)
    std::ranges::copy(order_by_nauty(refined, graph.edges), order.begin());
  return certificate_of(graph, order);
}

} // namespace

Labelling canonical_labelling(const Graph& graph) {
  Labelling result{std::vector<u32>(graph.colours.size()), {}, std::vector<u64>(graph.colours.size())};
  result.certificate = label({graph.colours, graph.edges}, {}, result.order, result.refined);
  return result;
}

} // namespace evtclone
