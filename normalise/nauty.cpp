// The only file that sees nauty's C interface.
#include "normalise/graph.h"

#include <algorithm>
#include <numeric>

// nauty's headers use C's spelling.
#define _Thread_local thread_local // NOLINT(bugprone-reserved-identifier,readability-identifier-naming)
#include <nausparse.h>

static_assert(HAVE_TLS, "nauty must be built thread-safe, as Debian's and Ubuntu's is");

namespace evtclone {

std::string_view nauty_version() { return NAUTYVERSION; }

std::vector<u32> order_by_nauty(std::span<const u64> colours, std::span<const Edge> edges) {
  // nauty knows neither labels nor, efficiently, directions: each edge becomes a path through two coloured vertices.
  const std::size_t size = colours.size() + 2 * edges.size();
  std::vector<std::pair<int, u64>> keys;
  std::vector<std::pair<std::size_t, std::size_t>> links;
  keys.reserve(size);
  for (const u64 colour : colours) keys.emplace_back(0, colour);
  for (const Edge& edge : edges) {
    const std::size_t tail = keys.size();
    keys.emplace_back(1, edge.label);
    keys.emplace_back(2, edge.label);
    links.insert(links.end(), {{edge.from, tail}, {tail, tail + 1}, {tail + 1, edge.to}});
  }

  std::vector<int> degrees(size, 0);
  for (const auto& [from, to] : links) ++degrees[from], ++degrees[to];
  std::vector<std::size_t> starts(size);
  std::exclusive_scan(degrees.begin(), degrees.end(), starts.begin(), std::size_t{0});
  std::vector<int> neighbours(2 * links.size() + 1);
  std::vector<std::size_t> filled = starts;
  for (const auto& [from, to] : links) {
    neighbours[filled[from]++] = static_cast<int>(to);
    neighbours[filled[to]++] = static_cast<int>(from);
  }

  std::vector<int> labels(size);
  std::iota(labels.begin(), labels.end(), 0);
  const auto key_of = [&](int vertex) { return keys[static_cast<std::size_t>(vertex)]; };
  std::ranges::sort(labels, {}, key_of);
  std::vector<int> cell_continues(size, 0);
  for (std::size_t i = 0; i + 1 < size; ++i) cell_continues[i] = key_of(labels[i]) == key_of(labels[i + 1]) ? 1 : 0;

  sparsegraph input{};
  input.nv = static_cast<int>(size);
  input.nde = 2 * links.size();
  input.v = starts.data();
  input.d = degrees.data();
  input.e = neighbours.data();
  sparsegraph canonical{};
  DEFAULTOPTIONS_SPARSEGRAPH(options);
  options.getcanon = TRUE;
  options.defaultptn = FALSE;
  statsblk statistics{};
  std::vector<int> orbits(size);
  sparsenauty(&input, labels.data(), cell_continues.data(), orbits.data(), &options, &statistics, &canonical);
  SG_FREE(canonical);
  nauty_freedyn();
  nautil_freedyn();
  nausparse_freedyn();

  // The graph's own vertices have the first cells, and cells keep their places.
  return {labels.begin(), labels.begin() + static_cast<std::ptrdiff_t>(colours.size())};
}

} // namespace evtclone
