// Owner of one project's formulas, names and types. Nodes are immutable and may be shared between formulas.
// Bound identifiers keep their names; `substitute` avoids capture.
#pragma once

#include "formula/names.h"
#include "formula/operators.h"
#include "formula/types.h"

#include <functional>
#include <initializer_list>
#include <span>

namespace evtclone {

enum class NodeId : u32 {};

/// How a node was written, where its operator leaves a choice.
enum class Form : u8 {
  plain,
  primed,    ///< identifier, declaration: x'
  negative,  ///< integer: −1
  implicit,  ///< comprehension, ⋃, ⋂: {E ∣ P}
  lambda,    ///< comprehension: λx·P ∣ E
  infix,     ///< theory operator: a plus b
  pointwise, ///< becomes_equal: f(x) ≔ E, held as f ≔ f <+ {x ↦ E}
};

struct Node {
  Op op = Op::truth;
  Form form = Form::plain;
  NameId name = none<NameId>; ///< of an identifier or declaration; an integer's digits; an opaque formula's text
  u32 offset = 0;             ///< byte position in the text it was parsed from
  u32 first_child = 0;
  u32 arity = 0;
};

/// An operator that a theory adds to the language. Datatypes, constructors and destructors are operators too.
struct TheoryOperator {
  bool predicate = false;
  bool infix = false;
  bool associative = false;
  std::vector<TypeId> arguments; ///< may hold type variables and unknown types, as may the result
  TypeId result = Types::unknown;
  bool operator==(const TheoryOperator&) const = default;
};

class Store {
public:
  Names names;
  Types types;
  tsl::robin_map<NameId, TheoryOperator> theory;

  const Node& operator[](NodeId node) const { return nodes_[node]; }
  Op op(NodeId node) const { return nodes_[node].op; }
  NodeId child(NodeId node, u32 position) const { return children_[nodes_[node].first_child + position]; }
  /// Valid until the next node is added; code that builds while it walks uses `child` or `copy_children`.
  std::span<const NodeId> children(NodeId node) const {
    return std::span(children_).subspan(nodes_[node].first_child, nodes_[node].arity);
  }
  std::vector<NodeId> copy_children(NodeId node) const { return {children(node).begin(), children(node).end()}; }
  /// How many of the first children are declarations.
  u32 declaration_count(NodeId node) const {
    if (info(op(node)).syntax != Syntax::binder) return 0;
    return nodes_[node].arity - (info(op(node)).has(trait::predicate) ? 1 : 2);
  }

  /// Adds `node` with these children, which must not point into the store.
  NodeId add(Node node, std::span<const NodeId> operands = {}) { return add(node, operands, std::identity()); }
  template <class Operand, class NodeOf> NodeId add(Node node, std::span<const Operand> operands, NodeOf node_of) {
    node.first_child = size32(children_);
    node.arity = size32(operands);
    for (const Operand& operand : operands) children_.push_back(std::invoke(node_of, operand));
    return nodes_.add(node);
  }
  NodeId make(Op op, std::span<const NodeId> operands) { return add({.op = op}, operands); }
  NodeId make(Op op, std::initializer_list<NodeId> operands = {}) { return make(op, std::span(operands)); }
  NodeId identifier(NameId name, Form form = Form::plain) { return add({Op::identifier, form, name}); }
  NodeId declaration(NameId name, Form form = Form::plain) { return add({Op::declaration, form, name}); }
  /// Stands for a formula that did not parse.
  NodeId opaque(std::string_view text) { return add({Op::opaque, Form::plain, names.intern(text)}); }

  const TheoryOperator* theory_operator(NameId name) const {
    const auto found = theory.find(name);
    return found == theory.end() ? nullptr : &found->second;
  }
  std::string print_type(TypeId type) const { return evtclone::print_type(types, names, type); }

private:
  IdVector<NodeId, Node> nodes_;
  std::vector<NodeId> children_;
};

} // namespace evtclone
