// The evaluator's search for values, which serves quantifiers, comprehensions and the refinement check alike.
//
// A plan orders the unknowns so that each takes its values from a conjunct where it can. For
// `n = a + b ∧ a ∈ 0‥2 ∧ b ∈ ℕ ∧ b < a` it lists a from its interval, b from 0 up to a, and computes n. Each conjunct
// is checked as soon as its unknowns have values. Only an unknown that nothing confines runs over its bounded type, and
// then the search is not complete.
#include "evt/models/evaluator.h"

#include <algorithm>

namespace evtclone {
namespace {

bool is_name(const Store& store, NodeId node, Identifier name) {
  return store.op(node) == Op::identifier && identifier_of(store[node]) == name;
}

/// The part of a pair that stands where the name stands in a pattern such as `x ↦ (y ↦ z)`.
const Value* part_at(const Store& store, NodeId pattern, Identifier name, const Value& value) {
  if (store.op(pattern) != Op::maplet) return is_name(store, pattern, name) ? &value : nullptr;
  const Value* left = part_at(store, store.child(pattern, 0), name, value.first());
  return left != nullptr ? left : part_at(store, store.child(pattern, 1), name, value.second());
}

bool is_in_pattern(const Store& store, NodeId pattern, Identifier name) {
  if (store.op(pattern) != Op::maplet) return is_name(store, pattern, name);
  return is_in_pattern(store, store.child(pattern, 0), name) || is_in_pattern(store, store.child(pattern, 1), name);
}

/// The operand of a conjunct that gives or bounds the name's values, or `none`.
NodeId giver(const Store& store, NodeId conjunct, Identifier name) {
  const Op op = store.op(conjunct);
  const bool is_symmetric = op == Op::equal || (op >= Op::less && op <= Op::greater_equal);
  if (!is_symmetric && op != Op::member && op != Op::subset && op != Op::subset_equal) return none<NodeId>;
  for (u32 side = 0; side < (is_symmetric ? 2 : 1); ++side)
    if (is_in_pattern(store, store.child(conjunct, side), name)) return store.child(conjunct, 1 - side);
  return none<NodeId>;
}

} // namespace

// Listing sets

Evaluator::Listing Evaluator::pairs(const Listing& left, const Listing& right) const {
  Listing result{{}, left.complete && right.complete};
  for (const Value& first : left.members)
    for (const Value& second : right.members) {
      if (result.members.size() == bounds_.max_set_size) return {std::move(result.members), false};
      result.members.push_back(Value::pair(first, second));
    }
  return result;
}

Evaluator::Listing Evaluator::subsets(const Listing& universe) const {
  Listing result{{Value::set({})}, universe.complete};
  for (const Value& member : universe.members) {
    if (result.members.size() * 2 > bounds_.max_set_size) return {std::move(result.members), false};
    for (std::size_t i = 0, count = result.members.size(); i < count; ++i) {
      std::vector<Value> larger(result.members[i].members().begin(), result.members[i].members().end());
      larger.push_back(member);
      result.members.push_back(Value::set(std::move(larger)));
    }
  }
  return result;
}

Evaluator::Listing Evaluator::functions(const Listing& domain, const Listing& range, bool total) {
  std::vector<std::vector<Value>> tables(1);
  bool complete = domain.complete && range.complete;
  for (const Value& argument : domain.members) {
    std::vector<std::vector<Value>> longer = total ? std::vector<std::vector<Value>>() : tables;
    for (const std::vector<Value>& table : tables)
      for (const Value& image : range.members) {
        complete = complete && longer.size() < bounds_.max_set_size;
        if (longer.size() < bounds_.max_set_size) longer.emplace_back(table).push_back(Value::pair(argument, image));
      }
    tables = std::move(longer);
    for (const std::vector<Value>& table : tables) charge_for(4 + table.size());
    if (exhausted()) return {{}, false};
  }
  Listing result{{}, complete};
  for (std::vector<Value>& table : tables) result.members.push_back(Value::set(std::move(table)));
  return result;
}

Evaluator::Listing Evaluator::list_type(TypeId type) {
  const Type shape = store_.types[type];
  if (shape.kind == TypeKind::power) return subsets(list_type(shape.left));
  if (shape.kind == TypeKind::product) return pairs(list_type(shape.left), list_type(shape.right));
  const bool is_carrier = shape.kind == TypeKind::given && carriers_.contains(shape.name);
  Listing result{{}, is_carrier || shape.kind == TypeKind::boolean};
  const i64 size = is_carrier ? carriers_.at(shape.name) : (shape.kind == TypeKind::boolean ? 2 : 0);
  for (i64 element = 0; element < size; ++element) result.members.emplace_back(element);
  // Small magnitudes first, which makes counterexamples small.
  for (i64 number = 0; shape.kind == TypeKind::integer && number <= bounds_.max_integer;
       number = number > 0 ? -number : 1 - number)
    result.members.emplace_back(number);
  return result;
}

std::optional<Evaluator::Listing> Evaluator::list_set(NodeId set) {
  const Node& node = store_[set];
  std::optional<Listing> result;
  const auto child = [&](u32 position) { return list_set(store_.child(set, position)); };
  if (node.op == Op::identifier && values_.find(identifier_of(node)) == nullptr)
    return carriers_.contains(node.name) ? std::optional(list_type(store_.types.given(node.name))) : std::nullopt;
  if (node.op >= Op::integers && node.op <= Op::naturals1) {
    result = list_type(Types::integer);
  } else if (node.op >= Op::identity && node.op <= Op::successor) {
    if (types_.contains(set)) result = list_type(store_.types[types_.at(set)].left);
  } else if (node.op == Op::power_set || node.op == Op::power_set1) {
    if (const std::optional<Listing> universe = child(0)) result = subsets(*universe);
  } else if (node.op == Op::cartesian_product || info(node.op).level == Level::arrow) {
    const std::optional<Listing> left = child(0);
    const std::optional<Listing> right = child(1);
    if (!left || !right) return std::nullopt;
    if (node.op == Op::cartesian_product) return pairs(*left, *right);
    const ArrowProperties arrow = properties_of(node.op);
    result = arrow.functional ? functions(*left, *right, arrow.total) : subsets(pairs(*left, *right));
  } else if (const std::optional<Value> value = value_of(set)) {
    return Listing{{value->members().begin(), value->members().end()}};
  }
  if (!result) return std::nullopt;
  steps_ += result->members.size();
  std::erase_if(result->members, [&](const Value& member) {
    charge_for(member.size());
    const Truth truth = exhausted() ? Truth::unknown : is_member(member, set);
    result->complete = result->complete && truth != Truth::unknown;
    return truth != Truth::yes;
  });
  return result;
}

// Values for one unknown

std::optional<Evaluator::Listing> Evaluator::listing_from(const Unknown& unknown, NodeId conjunct) {
  const Op op = store_.op(conjunct);
  const NodeId source = giver(store_, conjunct, unknown.name);
  const NodeId pattern = store_.child(conjunct, store_.child(conjunct, 0) == source ? 1 : 0);
  std::optional<Listing> listing;
  if (op == Op::equal) {
    if (const std::optional<Value> value = value_of(source)) listing = {{*value}};
  } else if (op >= Op::member) {
    listing = list_set(source);
    if (listing && op != Op::member) listing = subsets(*listing);
  }
  if (!listing || store_.op(pattern) != Op::maplet) return listing;
  for (Value& member : listing->members) member = Value(*part_at(store_, pattern, unknown.name, member));
  const Value distinct = Value::set(std::move(listing->members));
  return Listing{{distinct.members().begin(), distinct.members().end()}, listing->complete};
}

std::optional<Evaluator::Listing> Evaluator::integer_range(const Unknown& unknown, const Step& step) {
  std::optional<i64> low;
  std::optional<i64> high;
  for (const NodeId conjunct : step.sources) {
    const Op op = store_.op(conjunct);
    const NodeId source = giver(store_, conjunct, unknown.name);
    const bool is_on_left = is_name(store_, store_.child(conjunct, 0), unknown.name);
    if (op == Op::member && is_on_left && (store_.op(source) == Op::naturals || store_.op(source) == Op::naturals1))
      low = std::max(low.value_or(0), i64{0});
    const std::optional<Value> bound = op >= Op::less && op <= Op::greater_equal ? value_of(source) : std::nullopt;
    if (bound && (op == Op::less || op == Op::less_equal) == is_on_left)
      high = std::min(high.value_or(bound->number()), bound->number());
    else if (bound)
      low = std::max(low.value_or(bound->number()), bound->number());
  }
  if (!low && !high) return std::nullopt;
  // With one bound only, a window next to it is as good as the window around 0.
  const auto beyond = [&](i64 bound, Op op) {
    return apply_operator(op, std::array{Value(bound), Value(bounds_.max_integer)}, 0).value_or(Value(bound));
  };
  const Value first = low ? Value(*low) : beyond(std::min<i64>(*high, 0), Op::minus);
  const Value last = high ? Value(*high) : beyond(std::max<i64>(*low, 0), Op::plus);
  const std::optional<Value> range = apply_operator(Op::interval, std::array{first, last}, bounds_.max_set_size);
  if (!range) return std::nullopt;
  return Listing{{range->members().begin(), range->members().end()}, low && high};
}

Evaluator::Listing Evaluator::candidates(const Unknown& unknown, const Step& step) {
  std::optional<Listing> best;
  const auto consider = [&](std::optional<Listing> listing) {
    if (listing &&
        (!best || (listing->complete && (!best->complete || listing->members.size() < best->members.size()))))
      best = std::move(listing);
    return best && best->complete && best->members.size() <= 1;
  };
  for (const NodeId conjunct : step.sources)
    if (store_.op(conjunct) == Op::equal && consider(listing_from(unknown, conjunct))) return std::move(*best);
  if (unknown.type == Types::integer) consider(integer_range(unknown, step));
  for (const NodeId conjunct : step.sources)
    if (store_.op(conjunct) != Op::equal && consider(listing_from(unknown, conjunct))) break;
  return best ? std::move(*best) : list_type(unknown.type);
}

// Plans

Evaluator::Plan Evaluator::make_plan(std::span<const Unknown> unknowns, std::span<const NodeId> conjuncts) const {
  std::set<Identifier> open;
  for (const Unknown& unknown : unknowns) open.insert(unknown.name);
  const auto is_closed = [&](NodeId formula) {
    return std::ranges::none_of(free_identifiers(store_, formula),
                                [&](Identifier name) { return open.contains(name); });
  };
  std::vector<NodeId> waiting(conjuncts.begin(), conjuncts.end());
  const auto take_closed = [&](std::vector<NodeId>& checks) {
    std::erase_if(waiting, [&](NodeId conjunct) { return is_closed(conjunct) && (checks.push_back(conjunct), true); });
  };
  Plan plan;
  take_closed(plan.checks);
  while (!open.empty()) {
    // Best is an unknown that an equation gives now. Worst is one that an equation could give later.
    Step best;
    int best_rank = std::numeric_limits<int>::min();
    for (std::size_t i = 0; i < unknowns.size(); ++i) {
      if (!open.contains(unknowns[i].name)) continue;
      Step step{i};
      bool is_given = false;
      bool is_given_later = false;
      for (const NodeId conjunct : waiting) {
        const NodeId source = ill_typed_.contains(conjunct) ? none<NodeId> : giver(store_, conjunct, unknowns[i].name);
        if (source == none<NodeId> || mentions(store_, source, unknowns[i].name)) continue;
        if (is_closed(source)) step.sources.push_back(conjunct);
        (is_closed(source) ? is_given : is_given_later) |= store_.op(conjunct) == Op::equal;
      }
      const int rank = is_given ? 8
                                : (is_given_later ? -4 : 0) + (step.sources.empty() ? 0 : 1) -
                                      (unknowns[i].name.form == Form::primed ? 2 : 0);
      if (rank > best_rank) best_rank = rank, best = std::move(step);
    }
    open.erase(unknowns[best.unknown].name);
    take_closed(best.checks);
    plan.steps.push_back(std::move(best));
  }
  return plan;
}

/// False if the visitor or the budget stopped it.
bool Evaluator::run_plan(std::span<const Unknown> unknowns, const Plan& plan, std::size_t position, Truth so_far,
                         const Visit& visit, bool& complete) {
  for (const NodeId check : position == 0 ? plan.checks : plan.steps[position - 1].checks)
    if ((so_far = std::min(so_far, holds(check))) == Truth::no) return true;
  if (++steps_ > bounds_.max_steps) return complete = false;
  if (position == plan.steps.size()) return visit(so_far);
  const Unknown& unknown = unknowns[plan.steps[position].unknown];
  const Listing listing = candidates(unknown, plan.steps[position]);
  complete = complete && listing.complete;
  for (const Value& value : listing.members) charge_for(3 + value.size());
  for (const Value& value : listing.members) {
    values_.bind(unknown.name, value);
    const bool goes_on = run_plan(unknowns, plan, position + 1, so_far, visit, complete);
    values_.unbind(1);
    if (!goes_on) return false;
  }
  return true;
}

bool Evaluator::search(std::span<const Unknown> unknowns, std::span<const NodeId> conjuncts, const Visit& visit) {
  std::pair<std::vector<Identifier>, std::vector<NodeId>> key({}, {conjuncts.begin(), conjuncts.end()});
  for (const Unknown& unknown : unknowns) key.first.push_back(unknown.name);
  const auto [entry, is_new] = plans_.try_emplace(std::move(key));
  if (is_new) entry->second = make_plan(unknowns, conjuncts);
  bool complete = true;
  run_plan(unknowns, entry->second, 0, Truth::yes, visit, complete);
  return complete;
}

} // namespace evtclone
