#include "formula/well_definedness.h"

#include <algorithm>
#include <tsl/robin_set.h>

namespace evtclone {
namespace {

class Conditions {
public:
  Conditions(Store& store, const TypedFormula& typed) : store_(store), types_(typed.types) {}

  using List = std::vector<NodeId>;

  void add(NodeId formula, List& list) {
    const Op op = store_.op(formula);
    const List children = store_.copy_children(formula);
    if (op == Op::conjunction || op == Op::disjunction) return add_in_turn(op, children, list);
    if (op == Op::implication) return add_in_turn(Op::conjunction, children, list);
    if (op == Op::typed) return;
    if (op == Op::becomes_such_that) {
      List after;
      for (const NodeId target : std::span(children).first(children.size() - 1))
        after.push_back(typed_declaration(store_, {store_[target].name, Form::primed}, types_.at(target)));
      return add_for_all(after, {&children.back(), 1}, list);
    }
    const u32 declared = store_.declaration_count(formula);
    if (declared > 0)
      add_for_all(std::span(children).first(declared), std::span(children).subspan(declared), list);
    else
      for (const NodeId child : children) add(child, list);
    if (!is_partial(op)) return;
    for (const NodeId condition : own_conditions(formula, children))
      if (alternatives_ > 0 || learn(condition)) list.push_back(condition);
  }

private:
  /// What is said under one binder says nothing of a namesake under another.
  Hash key_of(NodeId predicate) const {
    Hasher key;
    key.add(tree_hash(store_, predicate));
    for (const Identifier name : free_identifiers(store_, predicate))
      key.add(binders_.find(name) == nullptr ? 0 : *binders_.find(name));
    return key.finish();
  }

  /// False if it was known.
  bool learn(NodeId predicate) {
    const Hash key = key_of(predicate);
    return known_.insert(key).second && (learnt_.push_back(key), true);
  }
  void forget_from(std::size_t count) {
    for (; learnt_.size() > count; learnt_.pop_back()) known_.erase(learnt_.back());
  }

  /// `A ∧ B` needs what A does, and `A ⇒` what B does; for `A ∨ B` that is `A ∨`. A long run is halved, so that its
  /// condition stays shallow.
  void add_in_turn(Op op, std::span<const NodeId> parts, List& list) {
    if (parts.size() == 1) return add(parts[0], list);
    const std::span<const NodeId> before = parts.first(parts.size() / 2);
    add_in_turn(op, before, list);
    const NodeId premise = before.size() == 1 ? before[0] : store_.make(op, before);
    const std::size_t known = learnt_.size();
    // Rodin simplifies nothing within a disjunction.
    const u32 outer = std::exchange(alternatives_, alternatives_ + (op == Op::disjunction ? 1 : 0));
    if (op == Op::conjunction)
      for (const NodeId conjunct : conjuncts(store_, premise)) learn(conjunct);
    List later;
    add_in_turn(op, parts.subspan(before.size()), later);
    alternatives_ = outer;
    forget_from(known);
    if (!later.empty())
      list.push_back(store_.make(op == Op::conjunction ? Op::implication : op, {premise, conjoin(store_, later)}));
  }

  /// The parts are a predicate, and perhaps an expression that counts where that holds.
  void add_for_all(std::span<const NodeId> declarations, std::span<const NodeId> parts, List& list) {
    const std::size_t known = learnt_.size();
    for (const NodeId declaration : declarations) binders_.bind(identifier_of(store_[declaration]), ++binder_count_);
    List inner;
    add_in_turn(Op::conjunction, parts, inner);
    binders_.unbind(size32(declarations));
    forget_from(known);
    if (!inner.empty()) list.push_back(quantify(store_, Op::forall, declarations, conjoin(store_, inner)));
  }

  NodeId zero() { return store_.add({Op::integer, Form::plain, store_.names.intern("0")}); }
  NodeId is_natural(NodeId number) { return store_.make(Op::less_equal, {zero(), number}); }
  NodeId has_member(NodeId set) {
    const NodeId empty = store_.make(Op::typed, {store_.make(Op::empty_set), type_expression(store_, types_.at(set))});
    return store_.make(Op::not_equal, {set, empty});
  }

  /// `∃b·∀x·x ∈ S ⇒ b ≤ x`. That a finite set has a bound is said too, since a solver would not find out.
  NodeId has_bound(NodeId set, Op order) {
    const std::vector<Identifier> taken = free_identifiers(store_, set);
    const auto unused = [&](std::string text) {
      while (std::ranges::count(taken, store_.names.find(text), &Identifier::name) > 0) text += '_';
      return store_.names.intern(text);
    };
    const NameId bound = unused("b");
    const NameId member = unused("x");
    const NodeId keeps =
        store_.make(Op::implication, {store_.make(Op::member, {store_.identifier(member), set}),
                                      store_.make(order, {store_.identifier(bound), store_.identifier(member)})});
    const NodeId bounds = store_.make(Op::forall, {store_.declaration(member), keeps});
    return store_.make(Op::disjunction,
                       {store_.make(Op::finite, {set}), store_.make(Op::exists, {store_.declaration(bound), bounds})});
  }

  List application_conditions(NodeId function, NodeId argument) {
    const Op op = store_.op(store_.op(function) == Op::typed ? store_.child(function, 0) : function);
    if (op >= Op::identity && op <= Op::successor) return {};
    const Type pair = store_.types[store_.types[types_.at(function)].left];
    const NodeId functions =
        store_.make(Op::partial_function, {type_expression(store_, pair.left), type_expression(store_, pair.right)});
    return {store_.make(Op::member, {argument, store_.make(Op::domain, {function})}),
            store_.make(Op::member, {function, functions})};
  }

  List theory_conditions(NodeId call) {
    const bool is_predicate = store_.op(call) == Op::theory_predicate;
    if (!is_predicate && store_.types[types_.at(call)].kind == TypeKind::power) {
      // `List(S)` names a datatype, and is always defined.
      Type head = store_.types[store_.types[types_.at(call)].left];
      while (head.kind == TypeKind::applied) head = store_.types[head.left];
      if (head.name == store_[store_.child(call, 0)].name) return {};
    }
    return {store_.make(Op::theory_predicate, {store_.identifier(store_.names.intern(theory_condition)),
                                               is_predicate ? store_.make(Op::bool_of, {call}) : call})};
  }

  /// Of a partial operator, given that its operands are well defined.
  List own_conditions(NodeId formula, const List& operands) {
    switch (store_.op(formula)) {
    case Op::apply: return application_conditions(operands[0], operands[1]);
    case Op::cardinality: return {store_.make(Op::finite, {operands[0]})};
    case Op::divide: return {store_.make(Op::not_equal, {operands[1], zero()})};
    case Op::modulo: return {is_natural(operands[0]), store_.make(Op::less, {zero(), operands[1]})};
    case Op::power: return {is_natural(operands[0]), is_natural(operands[1])};
    case Op::minimum: return {has_member(operands[0]), has_bound(operands[0], Op::less_equal)};
    case Op::maximum: return {has_member(operands[0]), has_bound(operands[0], Op::greater_equal)};
    case Op::general_intersection: return {has_member(operands[0])};
    case Op::quantified_intersection: {
      const u32 declared = store_.declaration_count(formula);
      return {quantify(store_, Op::exists, std::span(operands).first(declared), operands[declared])};
    }
    default: return theory_conditions(formula);
    }
  }

  Store& store_;
  const tsl::robin_map<NodeId, TypeId>& types_;
  tsl::robin_set<Hash> known_; ///< premises, and conditions that are asked already
  std::vector<Hash> learnt_;   ///< the same, in order
  BoundScope<u32> binders_;
  u32 binder_count_ = 0;
  u32 alternatives_ = 0; ///< the disjunctions around the present place
};

} // namespace

bool is_partial(Op op) {
  using enum Op;
  constexpr std::array partial{apply,
                               cardinality,
                               divide,
                               modulo,
                               power,
                               minimum,
                               maximum,
                               general_intersection,
                               quantified_intersection,
                               theory_expression,
                               theory_predicate,
                               opaque};
  return std::ranges::count(partial, op) > 0;
}

bool is_always_defined(const Store& store, NodeId formula) {
  return !is_partial(store.op(formula)) &&
         std::ranges::all_of(store.children(formula), [&](NodeId child) { return is_always_defined(store, child); });
}

NodeId well_definedness(Store& store, const TypedFormula& formula) {
  Conditions::List list;
  Conditions(store, formula).add(formula.formula, list);
  return conjoin(store, list);
}

} // namespace evtclone
