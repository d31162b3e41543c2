#include "normalise/rewrite.h"

#include "evt/sentence.h"

#include <algorithm>

namespace evtclone {
namespace {

class Rewriter {
public:
  Rewriter(Store& store, Annotations annotations) : store_(store), annotations_(annotations) {
    constexpr std::size_t usual_operands = 16;
    operands_.reserve(usual_operands);
  }

  NodeId run(NodeId formula) {
    const Node node = store_[formula];
    if (node.arity == 0) return node.op == Op::set_extension ? store_.make(Op::empty_set) : formula;
    if (annotations_ == Annotations::drop && node.op == Op::typed) return run(store_.child(formula, 0));
    if (annotations_ == Annotations::drop && node.op == Op::declaration)
      return store_.declaration(node.name, node.form);

    const bool reverses = node.op == Op::backward_composition;
    const Op op = reverses ? Op::forward_composition : node.op;
    const std::size_t base = operands_.size();
    for (u32 i = 0; i < node.arity; ++i) {
      const NodeId operand = run(store_.child(formula, reverses ? node.arity - 1 - i : i));
      const bool merges =
          store_.op(operand) == op && (info(op).has(trait::associative) || op == Op::forall || op == Op::exists);
      if (merges)
        operands_.insert(operands_.end(), store_.children(operand).begin(), store_.children(operand).end());
      else
        operands_.push_back(operand);
    }
    const std::span<const NodeId> operands = std::span(operands_).subspan(base);
    NodeId result = by_rule(op, operands);
    if (result == none<NodeId>) {
      const bool is_unchanged = op == node.op && std::ranges::equal(operands, store_.children(formula));
      result = is_unchanged ? formula : store_.add({op, node.form, node.name, node.offset}, operands);
    }
    operands_.resize(base);
    return result;
  }

private:
  NodeId negated(NodeId predicate) {
    const Op op = store_.op(predicate);
    if (op == Op::negation) return store_.child(predicate, 0);
    if (op != Op::less && op != Op::less_equal) return store_.make(Op::negation, {predicate});
    return store_.make(op == Op::less ? Op::less_equal : Op::less,
                       {store_.child(predicate, 1), store_.child(predicate, 0)});
  }

  NodeId by_rule(Op op, std::span<const NodeId> operands) {
    switch (op) {
    case Op::greater: return store_.make(Op::less, {operands[1], operands[0]});
    case Op::greater_equal: return store_.make(Op::less_equal, {operands[1], operands[0]});
    case Op::not_equal: return negated(store_.make(Op::equal, operands));
    case Op::not_member: return negated(store_.make(Op::member, operands));
    case Op::not_subset: return negated(store_.make(Op::subset, operands));
    case Op::not_subset_equal: return negated(store_.make(Op::subset_equal, operands));
    case Op::negation: return negated(operands[0]);
    case Op::unary_minus: {
      Node literal = store_[operands[0]];
      if (literal.op != Op::integer) return none<NodeId>;
      literal.form = literal.form == Form::negative || store_.names[literal.name] == "0" ? Form::plain : Form::negative;
      return store_.add(literal);
    }
    default: return none<NodeId>;
    }
  }

  Store& store_;
  Annotations annotations_;
  std::vector<NodeId> operands_;
};

} // namespace

NodeId rewrite(Store& store, NodeId formula, Annotations annotations) {
  return Rewriter(store, annotations).run(before_after(store, formula));
}

} // namespace evtclone
