#include "formula/printer.h"

#include "formula/terms.h"

#include <algorithm>

namespace evtclone {
namespace {

class Printer {
public:
  Printer(const Store& store, const PrintOptions& options) : store_(store), options_(options) {}

  std::string run(NodeId formula) {
    print(formula);
    return std::move(out_);
  }

private:
  bool ascii() const { return options_.spelling == Spelling::ascii; }

  void symbol(Op op) {
    const OperatorInfo& row = info(op);
    const bool is_private_use = row.symbol.starts_with('\xEE');
    out_ += ascii() || (is_private_use && options_.spelling == Spelling::readable) ? row.ascii : row.symbol;
  }

  void spaced(Op op) {
    out_ += ' ';
    symbol(op);
    out_ += ' ';
  }

  /// A prefix symbol; a word such as `not` must stay apart from its operand.
  void leading(Op op) {
    symbol(op);
    if (ascii() && info(op).ascii.size() > 1) out_ += ' ';
  }

  Level level_of(NodeId formula) const {
    const Node& node = store_[formula];
    if (node.form == Form::negative) return Level::sum;
    if (node.form == Form::lambda) return Level::binder;
    // An infix theory operator is ranked against `↦` only, so anything tighter brackets it.
    if (node.form == Form::infix) return node.op == Op::theory_predicate ? Level::relation : Level::typed;
    return info(node.op).level;
  }

  void bracketed_if(bool needed, NodeId formula) {
    if (needed) out_ += '(';
    print(formula);
    if (needed) out_ += ')';
  }

  void at_least(Level level, NodeId formula) { bracketed_if(level_of(formula) < level, formula); }

  void list(std::span<const NodeId> items, std::string_view open = "", std::string_view close = "") {
    out_ += open;
    for (std::size_t i = 0; i < items.size(); ++i) {
      if (i > 0) out_ += ", ";
      print(items[i]);
    }
    out_ += close;
  }

  void name(const Node& node) {
    const bool is_bound = node.op == Op::declaration || bound_.find(identifier_of(node)) != nullptr;
    if (options_.write_name)
      out_ += options_.write_name(node.name, is_bound);
    else
      out_ += store_.names[node.name];
    if (node.form == Form::primed) out_ += '\'';
  }

  bool continues_chain(NodeId first, Op op) const {
    const Op inner = store_.op(first);
    if (info(inner).syntax != Syntax::infix) return op == Op::plus || op == Op::minus;
    return may_chain(inner, op) && !(inner == op && info(op).has(trait::nary));
  }

  void infix(Op op, std::span<const NodeId> operands) {
    const Level level = info(op).level;
    const Level first = level_of(operands[0]);
    bracketed_if(first < level || (first == level && !continues_chain(operands[0], op)), operands[0]);
    for (const NodeId operand : operands.subspan(1)) {
      spaced(op);
      bracketed_if(level_of(operand) <= level, operand);
    }
  }

  void pattern(NodeId item, std::span<const NodeId>& declarations) {
    if (store_.op(item) != Op::maplet) {
      print(declarations[0]);
      declarations = declarations.subspan(1);
      return;
    }
    pattern(store_.child(item, 0), declarations);
    spaced(Op::maplet);
    const bool nested = store_.op(store_.child(item, 1)) == Op::maplet;
    if (nested) out_ += '(';
    pattern(store_.child(item, 1), declarations);
    if (nested) out_ += ')';
  }

  /// Substitution can bring a free name into the member of `{E ∣ P}`, which that form would bind.
  bool binds_implicitly(NodeId binder, std::span<const NodeId> declarations) const {
    return store_[binder].form == Form::implicit &&
           std::ranges::equal(implicitly_bound(store_, store_.children(binder).back()), declarations, {}, {},
                              [&](NodeId declaration) { return identifier_of(store_[declaration]); });
  }

  void binder(NodeId formula) {
    const Node& node = store_[formula];
    const u32 declared = store_.declaration_count(formula);
    std::span<const NodeId> declarations = store_.children(formula).first(declared);
    const NodeId condition = store_.child(formula, declared);
    NodeId member = store_.children(formula).back();
    const bool braced = node.op == Op::comprehension && node.form != Form::lambda;
    const std::string_view bar = ascii() ? " | " : " ∣ ";

    for (const NodeId declaration : declarations) bound_.bind(identifier_of(store_[declaration]), true);
    if (braced)
      out_ += '{';
    else
      leading(node.op);
    if (binds_implicitly(formula, declarations)) {
      at_least(Level::pair, member);
      out_ += bar;
      print(condition);
    } else {
      if (node.form == Form::lambda) {
        pattern(store_.child(member, 0), declarations);
        member = store_.child(member, 1);
      } else {
        list(declarations);
      }
      out_ += ascii() ? ". " : "·";
      print(condition);
      if (!info(node.op).has(trait::predicate)) {
        out_ += bar;
        print(member);
      }
    }
    if (braced) out_ += '}';
    bound_.unbind(declared);
  }

  void assignment(const Node& node, std::span<const NodeId> parts) {
    if (node.form == Form::pointwise) {
      const NodeId entry = store_.child(store_.child(parts[1], 1), 0);
      print(parts[0]);
      bracketed_if(true, store_.child(entry, 0));
      spaced(node.op);
      print(store_.child(entry, 1));
      return;
    }
    const std::size_t assigned = node.op == Op::becomes_equal ? parts.size() / 2 : parts.size() - 1;
    list(parts.first(assigned));
    spaced(node.op);
    list(parts.subspan(assigned));
  }

  void theory_call(const Node& node, std::span<const NodeId> parts) {
    if (node.form != Form::infix) {
      print(parts[0]);
      if (parts.size() > 1) list(parts.subspan(1), "(", ")");
      return;
    }
    for (std::size_t i = 1; i < parts.size(); ++i) {
      if (i > 1) list(parts.first(1), " ", " ");
      at_least(node.op == Op::theory_predicate ? Level::pair : Level::postfix, parts[i]);
    }
  }

  void leaf(const Node& node, std::span<const NodeId> children) {
    if (node.op == Op::identifier || node.op == Op::declaration) {
      name(node);
      if (children.empty()) return;
      spaced(Op::typed);
      at_least(Level::arrow, children[0]);
      return;
    }
    if (node.form == Form::negative) symbol(Op::minus);
    if (node.op == Op::opaque && options_.write_opaque)
      out_ += options_.write_opaque(node.name);
    else
      out_ += store_.names[node.name];
  }

  void postfix(Op op, std::span<const NodeId> operands) {
    at_least(Level::postfix, operands[0]);
    if (op == Op::converse)
      symbol(op);
    else
      list(operands.subspan(1), op == Op::apply ? "(" : "[", op == Op::apply ? ")" : "]");
  }

  void prefix(Op op, NodeId operand) {
    leading(op);
    if (op == Op::negation)
      at_least(Level::negation, operand);
    else
      bracketed_if(level_of(operand) < Level::product || store_.op(operand) == Op::integer, operand);
  }

  void print(NodeId formula) {
    const Node& node = store_[formula];
    const std::span<const NodeId> children = store_.children(formula);
    switch (info(node.op).syntax) {
    case Syntax::leaf: return leaf(node, children);
    case Syntax::atom: return symbol(node.op);
    case Syntax::word: symbol(node.op); return list(children, "(", ")");
    case Syntax::prefix: return prefix(node.op, children[0]);
    case Syntax::infix: return infix(node.op, children);
    case Syntax::postfix: return postfix(node.op, children);
    case Syntax::binder: return binder(formula);
    case Syntax::assignment: return assignment(node, children);
    case Syntax::special: return node.op == Op::set_extension ? list(children, "{", "}") : theory_call(node, children);
    }
  }

  const Store& store_;
  const PrintOptions& options_;
  BoundScope<bool> bound_;
  std::string out_;
};

} // namespace

std::string print_formula(const Store& store, NodeId formula, const PrintOptions& options) {
  return Printer(store, options).run(formula);
}

} // namespace evtclone
