#include "normalise/shape.h"

#include <algorithm>
#include <numeric>

namespace evtclone {
namespace {

constexpr u64 first_kind_colour = 0xC0;
constexpr u64 first_role_colour = 0xE0;
constexpr u32 max_orbits_to_test = 8;

using Kinds = IdVector<NameId, SymbolKind>;

/// Built from carrier sets, ℤ, ℕ, BOOL, ℙ, × and arrows alone.
bool is_type_like(const Store& store, NodeId set, const Kinds& kinds) {
  const Node& node = store[set];
  if (node.op == Op::identifier)
    return kinds[node.name] == SymbolKind::set || kinds[node.name] == SymbolKind::operation;
  const bool is_former = info(node.op).level == Level::arrow || node.op == Op::cartesian_product ||
                         node.op == Op::power_set || node.op == Op::power_set1 ||
                         (node.op >= Op::integers && node.op <= Op::booleans);
  return is_former &&
         std::ranges::all_of(store.children(set), [&](NodeId part) { return is_type_like(store, part, kinds); });
}

Weight weight_of(const Store& store, NodeId formula, Role role, bool in_init, const Kinds& kinds) {
  const Op op = store.op(formula);
  const std::span<const NodeId> operands = store.children(formula);
  const auto is_name = [&](NodeId node) { return store.op(node) == Op::identifier; };
  const auto is_leaf = [&](NodeId node) { return store[node].arity == 0; };
  const auto is_carrier = [&](NodeId node) { return is_name(node) && kinds[store[node].name] == SymbolKind::set; };
  const auto lists_names = [&](NodeId node) {
    return store.op(node) == Op::set_extension && std::ranges::all_of(store.children(node), is_name);
  };
  if ((op == Op::member || op == Op::subset_equal) && is_name(operands[0]) && is_type_like(store, operands[1], kinds))
    return role != Role::action ? Weight::typing : (in_init ? Weight::trivial : Weight::substantial);
  if (role == Role::axiom) {
    if (op == Op::partition && std::ranges::all_of(operands.subspan(1), lists_names)) return Weight::typing;
    if (op == Op::equal && std::ranges::any_of(operands, is_carrier) && std::ranges::any_of(operands, lists_names))
      return Weight::typing;
    if (op == Op::finite && is_carrier(operands[0])) return Weight::typing;
    if (op == Op::negation && store.op(operands[0]) == Op::equal &&
        std::ranges::all_of(store.children(operands[0]), is_name))
      return Weight::trivial;
  }
  const bool is_plain_start =
      in_init && (op == Op::equal || op == Op::member) && std::ranges::all_of(operands, is_leaf);
  return is_plain_start || op == Op::truth ? Weight::trivial : Weight::substantial;
}

u64 skeleton_of(const Graph& graph, u32 slot_count) {
  u64 skeleton = 0;
  for (const Edge& edge : graph.edges)
    skeleton += mix(mix(graph.colours[edge.from], edge.label), edge.to < slot_count ? 0 : graph.colours[edge.to]);
  return skeleton;
}

/// A swap and a rotation generate all permutations of an orbit, so two tests settle each.
Symmetry symmetry_of(const Shape& shape) {
  std::vector<u64> colours(shape.slot_count());
  std::iota(colours.begin(), colours.end(), 1);
  std::optional<Hash> original;
  u32 tested = 0;
  for (u32 first = 0, last = 0; first < shape.slot_count(); first = last) {
    while (last < shape.slot_count() && shape.orbits[last] == first) ++last;
    if (last - first == 1) continue;
    if (++tested > max_orbits_to_test) return Symmetry::tangled;
    if (!original) original = label_slots(shape, colours).certificate;
    for (const u32 end : {first + 2, last}) {
      std::vector<u64> moved = colours;
      std::rotate(moved.begin() + first, moved.begin() + first + 1, moved.begin() + end);
      if (label_slots(shape, moved).certificate != original) return Symmetry::tangled;
      if (end == last) break;
    }
  }
  return original ? Symmetry::twins : Symmetry::rigid;
}

} // namespace

Labelling label_slots(const Shape& shape, std::span<const u64> colours) {
  Graph graph = shape.graph;
  for (u32 slot = 0; slot < shape.slot_count(); ++slot) graph.colours[slot] = mix(graph.colours[slot], colours[slot]);
  return canonical_labelling(graph);
}

u64 clause_key(const Shape& shape, std::span<const u64> symbol_keys) {
  if (shape.symmetry == Symmetry::tangled) return label_slots(shape, symbol_keys).certificate.low;
  u64 sum = 0;
  for (u32 slot = 0; slot < shape.slot_count(); ++slot) sum += mix(mix(shape.orbits[slot], 1), symbol_keys[slot]);
  return mix(shape.hash.low, sum);
}

const Shape* ShapeTable::find(Hash hash) const {
  const std::scoped_lock lock(mutex_);
  const auto found = shapes_.find(hash);
  return found == shapes_.end() ? nullptr : found->second.get();
}

const Shape* ShapeTable::intern(Shape shape) {
  const std::scoped_lock lock(mutex_);
  std::unique_ptr<const Shape>& entry = shapes_[shape.hash];
  if (!entry) entry = std::make_unique<const Shape>(std::move(shape));
  return entry.get();
}

Normaliser::Known Normaliser::analyse(const Store& store, NodeId formula, Role role, bool in_init, const Kinds& kinds) {
  const Graph& graph = term_.graph();
  const auto& names = term_.free_names();
  const Labelling labelling = canonical_labelling(graph);
  std::vector<u32> position(graph.colours.size());
  for (u32 i = 0; i < position.size(); ++i) position[labelling.order[i]] = i;
  Known known{table_->find(labelling.certificate), std::vector<u32>(names.size())};
  std::iota(known.slot_sources.begin(), known.slot_sources.end(), 0U);
  const auto colour_of = [&](u32 source) { return labelling.refined[names[source].second]; };
  std::ranges::sort(known.slot_sources, {},
                    [&](u32 source) { return std::pair(colour_of(source), position[names[source].second]); });
  if (known.shape != nullptr) return known;

  Shape shape{labelling.certificate, 0, role, Symmetry::rigid, weight_of(store, formula, role, in_init, kinds),
              size32(graph.edges)};
  shape.kinds.reserve(names.size() + 1);
  shape.orbits.reserve(names.size() + 1);
  shape.graph.colours.reserve(graph.colours.size() + 1);
  shape.graph.edges.reserve(graph.edges.size());
  std::vector<u32> renumbered(graph.colours.size(), std::numeric_limits<u32>::max());
  if (shape.in_event()) {
    shape.kinds.push_back(in_init ? SymbolKind::init : SymbolKind::event);
    shape.orbits.push_back(shape.graph.add_vertex(0));
  }
  for (std::size_t i = 0; i < names.size(); ++i) {
    const auto [name, vertex] = names[known.slot_sources[i]];
    const bool continues_orbit = i > 0 && colour_of(known.slot_sources[i]) == colour_of(known.slot_sources[i - 1]);
    shape.orbits.push_back(continues_orbit ? shape.orbits.back() : shape.slot_count());
    shape.kinds.push_back(kinds[name]);
    renumbered[vertex] = shape.graph.add_vertex(graph.colours[vertex]);
  }
  for (const u32 vertex : labelling.order)
    if (renumbered[vertex] == std::numeric_limits<u32>::max())
      renumbered[vertex] = shape.graph.add_vertex(graph.colours[vertex]);
  for (const Edge& edge : graph.edges)
    shape.graph.edges.push_back({renumbered[edge.from], renumbered[edge.to], edge.label});
  shape.skeleton = skeleton_of(shape.graph, shape.slot_count());
  shape.symmetry = symmetry_of(shape);
  if (shape.symmetry == Symmetry::tangled)
    std::ranges::sort(shape.graph.edges);
  else
    shape.graph = {};
  known.shape = table_->intern(std::move(shape));
  return known;
}

const Shape* Normaliser::normalise(Store& store, Clause clause, bool in_init, const Kinds& kinds,
                                   std::vector<NameId>& slots) {
  const NodeId formula = rewrite(store, clause.formula, annotations_);
  const TermGraph::ColourOf colour_of = [&](NameId name) { return first_kind_colour + static_cast<u8>(kinds[name]); };
  term_.reset(first_role_colour + u64{static_cast<u8>(clause.role)} * 2 + (in_init ? 1 : 0));
  term_.attach(store, formula, 0, colour_of);
  for (const NodeId assigned : assigned_by(store, clause.formula)) term_.attach(store, assigned, 1, colour_of);

  const auto [entry, is_new] = known_.try_emplace(term_.hash_as_built());
  if (is_new) entry.value() = analyse(store, formula, clause.role, in_init, kinds);

  slots.clear();
  if (entry->second.shape->in_event()) slots.push_back(none<NameId>);
  for (const u32 source : entry->second.slot_sources) slots.push_back(term_.free_names()[source].first);
  return entry->second.shape;
}

} // namespace evtclone
