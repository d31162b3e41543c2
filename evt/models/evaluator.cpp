#include "evt/models/evaluator.h"

#include <algorithm>
#include <charconv>

namespace evtclone {
namespace {

using Result = std::optional<Value>;

bool is_builtin_function(Op op) { return op >= Op::identity && op <= Op::successor; }

} // namespace

void Evaluator::prepare(const Signature& signature, NodeId formula) {
  TypeInference inference(store_);
  declare_free_names(inference, store_, signature, formula);
  TypeInference::NodeTerms terms;
  // Two formulas could each give such a name another sort.
  const auto has_no_sort = [&](Identifier name) {
    return (signature.constants.contains(name.name) || signature.variables.contains(name.name)) &&
           !store_.types[signature.type_of(store_.types, name.name)].complete;
  };
  if (inference.check(formula, &terms) || std::ranges::any_of(free_identifiers(store_, formula), has_no_sort)) {
    ill_typed_.insert(formula);
    for (const NodeId conjunct : conjuncts(store_, formula)) ill_typed_.insert(conjunct);
    return;
  }
  for (const auto& [node, term] : terms)
    if (store_.op(node) == Op::declaration || is_builtin_function(store_.op(node)))
      types_[node] = inference.solve(term);
}

void Evaluator::prepare(const Signature& signature, NodeId formula, std::vector<NodeId>& list) {
  prepare(signature, formula);
  for (const NodeId conjunct : conjuncts(store_, formula)) list.push_back(conjunct);
}

std::vector<Unknown> Evaluator::unknowns_of(NodeId binder) const {
  std::vector<Unknown> unknowns;
  for (const NodeId declaration : store_.children(binder).first(store_.declaration_count(binder))) {
    const Identifier name = identifier_of(store_[declaration]);
    std::erase_if(unknowns, [&](const Unknown& earlier) { return earlier.name == name; });
    unknowns.push_back({name, types_.contains(declaration) ? types_.at(declaration) : Types::unknown});
  }
  return unknowns;
}

std::vector<NodeId> Evaluator::open_conjuncts(NodeId formula, std::vector<Unknown>& unknowns) const {
  if (store_.op(formula) != Op::exists || ill_typed_.contains(formula)) return conjuncts(store_, formula);
  for (const Unknown& unknown : unknowns_of(formula)) unknowns.push_back(unknown);
  return conjuncts(store_, store_.children(formula).back());
}

// Predicates

template <class Items, class Test> Truth Evaluator::for_all(const Items& items, Test test) {
  Truth truth = Truth::yes;
  for (const auto& item : items)
    if ((truth = std::min(truth, test(item))) == Truth::no) break;
  return truth;
}

Truth Evaluator::is_in_relations(const Value& relation, NodeId arrow) {
  const ArrowProperties wanted = properties_of(store_.op(arrow));
  Truth truth = Truth::yes;
  for (const bool is_source : {true, false}) {
    const NodeId side = store_.child(arrow, is_source ? 0 : 1);
    const Value used = apply_operator(is_source ? Op::domain : Op::range, {&relation, 1}, bounds_.max_set_size)
                           .value_or(Value::set({}));
    if ((is_source ? wanted.functional : wanted.injective) && used.members().size() != relation.members().size())
      return Truth::no;
    truth = std::min(truth, for_all(used.members(), [&](const Value& member) { return is_member(member, side); }));
    if (!(is_source ? wanted.total : wanted.surjective)) continue;
    const Result all = value_of(side);
    truth = std::min(truth, all ? truth_of(*all == used) : (is_finite(side) == Truth::no ? Truth::no : Truth::unknown));
  }
  return truth;
}

Truth Evaluator::is_member(const Value& member, NodeId set) {
  const Op op = store_.op(set);
  const auto in_child = [&](const Value& value, u32 position) { return is_member(value, store_.child(set, position)); };
  if (info(op).level == Level::arrow) return is_in_relations(member, set);
  if (is_builtin_function(op)) {
    const Result image = by_builtin(op, member.first());
    return image ? truth_of(*image == member.second()) : Truth::unknown;
  }
  switch (op) {
  case Op::integers: return Truth::yes;
  case Op::naturals: return truth_of(member.number() >= 0);
  case Op::naturals1: return truth_of(member.number() > 0);
  case Op::typed: return in_child(member, 0);
  case Op::converse: return in_child(Value::pair(member.second(), member.first()), 0);
  case Op::cartesian_product: return std::min(in_child(member.first(), 0), in_child(member.second(), 1));
  case Op::set_difference: return std::min(in_child(member, 0), negation(in_child(member, 1)));
  case Op::set_intersection: return for_all(store_.children(set), [&](NodeId part) { return is_member(member, part); });
  case Op::set_union:
    return negation(for_all(store_.children(set), [&](NodeId part) { return negation(is_member(member, part)); }));
  case Op::power_set:
  case Op::power_set1:
    return std::min(truth_of(op == Op::power_set || !member.members().empty()),
                    for_all(member.members(), [&](const Value& part) { return in_child(part, 0); }));
  case Op::interval: {
    const Result low = value_of(store_.child(set, 0));
    const Result high = value_of(store_.child(set, 1));
    return low && high ? truth_of(*low <= member && member <= *high) : Truth::unknown;
  }
  default: break;
  }
  if (const Result all = value_of(set)) return truth_of(all->contains(member));
  if (op != Op::comprehension) return Truth::unknown;
  // An infinite comprehension still has the members that a bounded search reaches.
  bool is_found = false;
  search(unknowns_of(set), conjuncts(store_, store_.child(set, store_.declaration_count(set))), [&](Truth truth) {
    is_found = truth == Truth::yes && value_of(store_.children(set).back()) == member;
    return !is_found;
  });
  return is_found ? Truth::yes : Truth::unknown;
}

Truth Evaluator::is_subset(NodeId left, NodeId right) {
  const std::optional<Listing> listing = list_set(left);
  if (!listing) return Truth::unknown;
  const Truth truth = for_all(listing->members, [&](const Value& member) { return is_member(member, right); });
  return listing->complete || store_.op(right) == Op::integers ? truth : std::min(truth, Truth::unknown);
}

Truth Evaluator::is_finite(NodeId set) {
  if (store_.op(set) >= Op::integers && store_.op(set) <= Op::naturals1) return Truth::no;
  return value_of(set) ? Truth::yes : Truth::unknown;
}

Truth Evaluator::is_partition(NodeId predicate) {
  std::vector<Value> all;
  for (const NodeId part : store_.children(predicate).subspan(1)) {
    const Result members = value_of(part);
    if (!members) return Truth::unknown;
    all.insert(all.end(), members->members().begin(), members->members().end());
  }
  const Result whole = value_of(store_.child(predicate, 0));
  return whole ? truth_of(whole->members().size() == all.size() && *whole == Value::set(all)) : Truth::unknown;
}

Truth Evaluator::compare(NodeId predicate) {
  const Op op = store_.op(predicate);
  const Result left = value_of(store_.child(predicate, 0));
  if (left && (op == Op::member || op == Op::not_member)) {
    const Truth truth = is_member(*left, store_.child(predicate, 1));
    return op == Op::member ? truth : negation(truth);
  }
  const Result right = left ? value_of(store_.child(predicate, 1)) : std::nullopt;
  if (!left || !right) return Truth::unknown;
  switch (op) {
  case Op::equal: return truth_of(*left == *right);
  case Op::not_equal: return truth_of(*left != *right);
  case Op::less: return truth_of(*left < *right);
  case Op::less_equal: return truth_of(*left <= *right);
  case Op::greater: return truth_of(*left > *right);
  default: return truth_of(*left >= *right);
  }
}

Truth Evaluator::quantified(NodeId predicate) {
  const bool is_universal = store_.op(predicate) == Op::forall;
  const NodeId body = store_.children(predicate).back();
  const bool has_premises = is_universal && store_.op(body) == Op::implication;
  const std::vector<NodeId> premises = is_universal && !has_premises
                                           ? std::vector<NodeId>{}
                                           : conjuncts(store_, has_premises ? store_.child(body, 0) : body);
  // Both search for a witness: of the body, or of its negation.
  Truth found = Truth::no;
  const bool complete = search(unknowns_of(predicate), premises, [&](Truth truth) {
    if (is_universal) truth = std::min(truth, negation(holds(has_premises ? store_.child(body, 1) : body)));
    return (found = std::max(found, truth)) != Truth::yes;
  });
  if (!complete) found = std::max(found, Truth::unknown);
  return is_universal ? negation(found) : found;
}

Truth Evaluator::holds(NodeId predicate) {
  ++steps_;
  if (exhausted() || (!ill_typed_.empty() && ill_typed_.contains(predicate))) return Truth::unknown;
  const Op op = store_.op(predicate);
  const std::span<const NodeId> operands = store_.children(predicate);
  switch (op) {
  case Op::truth:
  case Op::falsity: return truth_of(op == Op::truth);
  case Op::negation: return negation(holds(operands[0]));
  case Op::conjunction: return for_all(operands, [&](NodeId part) { return holds(part); });
  case Op::disjunction: return negation(for_all(operands, [&](NodeId part) { return negation(holds(part)); }));
  case Op::implication: {
    const Truth premise = holds(operands[0]);
    return premise == Truth::no ? Truth::yes : std::max(negation(premise), holds(operands[1]));
  }
  case Op::equivalence: {
    Truth truth = Truth::yes;
    for (const NodeId part : operands) {
      const Truth next = holds(part);
      truth = truth == Truth::unknown || next == Truth::unknown ? Truth::unknown : truth_of(truth == next);
    }
    return truth;
  }
  case Op::forall:
  case Op::exists: return quantified(predicate);
  case Op::subset_equal: return is_subset(operands[0], operands[1]);
  case Op::not_subset_equal: return negation(is_subset(operands[0], operands[1]));
  case Op::subset:
  case Op::not_subset: {
    const Truth truth = std::min(is_subset(operands[0], operands[1]), negation(is_subset(operands[1], operands[0])));
    return op == Op::subset ? truth : negation(truth);
  }
  case Op::finite: return is_finite(operands[0]);
  case Op::partition: return is_partition(predicate);
  default: return info(op).level == Level::relation ? compare(predicate) : Truth::unknown;
  }
}

// Expressions

Result Evaluator::by_builtin(Op function, const Value& argument) const {
  if (function == Op::identity) return argument;
  if (function == Op::projection1 || function == Op::projection2)
    return function == Op::projection1 ? argument.first() : argument.second();
  return apply_operator(function == Op::successor ? Op::plus : Op::minus, std::array{argument, Value(1)},
                        bounds_.max_set_size);
}

Result Evaluator::application(NodeId expression) {
  NodeId function = store_.child(expression, 0);
  if (store_.op(function) == Op::typed) function = store_.child(function, 0);
  const Result argument = value_of(store_.child(expression, 1));
  if (!argument) return std::nullopt;
  if (is_builtin_function(store_.op(function))) return by_builtin(store_.op(function), *argument);
  if (store_[function].form != Form::lambda) {
    const Result table = value_of(function);
    return table ? apply_operator(Op::apply, std::array{*table, *argument}, bounds_.max_set_size) : std::nullopt;
  }
  // A λ may have an infinite domain, so it is applied without being spelled out.
  const NodeId entry = store_.children(function).back();
  const u32 before = values_.size();
  const std::function<void(NodeId, const Value&)> bind = [&](NodeId pattern, const Value& value) {
    if (store_.op(pattern) != Op::maplet) return values_.bind(identifier_of(store_[pattern]), value);
    bind(store_.child(pattern, 0), value.first());
    bind(store_.child(pattern, 1), value.second());
  };
  bind(store_.child(entry, 0), *argument);
  Result image = holds(store_.child(function, store_.declaration_count(function))) == Truth::yes
                     ? value_of(store_.child(entry, 1))
                     : std::nullopt;
  values_.unbind(values_.size() - before);
  return image;
}

Result Evaluator::filtered(NodeId set, const std::function<Truth(const Value&)>& keep) {
  const Result all = value_of(set);
  if (!all) return std::nullopt;
  std::vector<Value> kept;
  for (const Value& member : all->members()) {
    const Truth truth = keep(member);
    if (truth == Truth::unknown) return std::nullopt;
    if (truth == Truth::yes) kept.push_back(member);
  }
  return Value::set(std::move(kept));
}

/// Operators with a finite result although one operand is infinite: `S ∩ ℕ`, `r ▷ ℕ1`, `S ◁ id`, `succ[S]`.
Result Evaluator::restricted(NodeId expression) {
  const Op op = store_.op(expression);
  const NodeId left = store_.child(expression, 0);
  const NodeId right = store_.child(expression, 1);
  const auto test = [&](NodeId set, bool keeps, auto part) {
    return [this, set, keeps, part](const Value& member) {
      return keeps ? is_member(part(member), set) : negation(is_member(part(member), set));
    };
  };
  const NodeId function = op == Op::image ? left : right;
  if ((op == Op::image || op == Op::domain_restriction) && is_builtin_function(store_.op(function))) {
    const Result domain = value_of(op == Op::image ? right : left);
    if (!domain) return std::nullopt;
    std::vector<Value> members;
    for (const Value& argument : domain->members()) {
      const Result image = by_builtin(store_.op(function), argument);
      if (!image) return std::nullopt;
      members.push_back(op == Op::image ? *image : Value::pair(argument, *image));
    }
    return Value::set(std::move(members));
  }
  switch (op) {
  case Op::set_intersection:
    for (const NodeId part : store_.children(expression))
      if (Result result = filtered(part, test(expression, true, std::identity()))) return result;
    return std::nullopt;
  case Op::set_difference: return filtered(left, test(right, false, std::identity()));
  case Op::domain_restriction:
  case Op::domain_subtraction:
    return filtered(right, test(left, op == Op::domain_restriction, std::mem_fn(&Value::first)));
  case Op::range_restriction:
  case Op::range_subtraction:
    return filtered(left, test(right, op == Op::range_restriction, std::mem_fn(&Value::second)));
  case Op::image: {
    const Result entries = filtered(left, test(right, true, std::mem_fn(&Value::first)));
    return entries ? apply_operator(Op::range, {&*entries, 1}, bounds_.max_set_size) : std::nullopt;
  }
  default: return std::nullopt;
  }
}

Result Evaluator::collected(NodeId binder) {
  std::vector<Value> members;
  bool is_known = true;
  const bool complete = search(
      unknowns_of(binder), conjuncts(store_, store_.child(binder, store_.declaration_count(binder))), [&](Truth truth) {
        const Result member = truth == Truth::yes ? value_of(store_.children(binder).back()) : std::nullopt;
        if (member) members.push_back(*member);
        return is_known = member && members.size() <= bounds_.max_set_size;
      });
  if (!complete || !is_known) return std::nullopt;
  const Value all = Value::set(std::move(members));
  if (store_.op(binder) == Op::comprehension) return all;
  return apply_operator(store_.op(binder) == Op::quantified_union ? Op::general_union : Op::general_intersection,
                        {&all, 1}, bounds_.max_set_size);
}

Result Evaluator::value_of(NodeId expression) {
  ++steps_;
  const Node& node = store_[expression];
  if (node.op == Op::identifier)
    if (const Value* bound = values_.find(identifier_of(node))) return *bound;
  if (node.op == Op::integer) {
    const std::string_view digits = store_.names[node.name];
    i64 number = 0;
    if (std::from_chars(digits.begin(), digits.end(), number).ec != std::errc()) return std::nullopt;
    return Value(node.form == Form::negative ? -number : number);
  }
  if (node.op == Op::identifier || is_builtin_function(node.op) || info(node.op).level == Level::arrow ||
      node.op == Op::power_set || node.op == Op::power_set1) {
    std::optional<Listing> listing = list_set(expression);
    return listing && listing->complete ? Result(Value::set(std::move(listing->members))) : std::nullopt;
  }
  if (node.op == Op::typed) return value_of(store_.child(expression, 0));
  if (node.op == Op::apply) return application(expression);
  if (info(node.op).syntax == Syntax::binder) return collected(expression);
  if (node.op == Op::bool_of) {
    const Truth truth = holds(store_.child(expression, 0));
    return truth == Truth::unknown ? std::nullopt : Result(Value(truth == Truth::yes ? 1 : 0));
  }
  std::vector<Value> operands;
  for (const NodeId operand : store_.children(expression)) {
    Result value = value_of(operand);
    if (!value) return node.arity >= 2 ? restricted(expression) : std::nullopt;
    charge_for(value->size());
    operands.push_back(std::move(*value));
  }
  Result result = apply_operator(node.op, operands, bounds_.max_set_size);
  charge_for(result ? result->size() : 0);
  return result;
}

} // namespace evtclone
