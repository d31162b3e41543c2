#include "formula/annotation.h"

#include <algorithm>
#include <tsl/robin_set.h>

namespace evtclone {
namespace {

class Annotator {
public:
  explicit Annotator(Store& store) : store_(store) {}

  /// False if a type is left open.
  bool take_types(TypeInference& inference, const TypeInference::NodeTerms& terms) {
    for (const auto& [node, term] : terms) {
      const TypeId type = types_[node] = inference.solve(term);
      if (!store_.types[type].complete) return false;
      store_.types.for_each_name(type, [&](NameId name) { type_names_.insert(name); });
    }
    return true;
  }

  TypedFormula run(NodeId formula) {
    result_.formula = annotated(formula);
    return std::move(result_);
  }

private:
  /// A bound name that hides a carrier set would capture it in an annotation, and gets another.
  NodeId declare(NodeId declaration) {
    const Identifier name = identifier_of(store_[declaration]);
    NameId spelt = name.name;
    if (type_names_.contains(spelt)) {
      std::string text(store_.names[spelt]);
      while (store_.names.find(text) != none<NameId>) text += '_';
      spelt = store_.names.intern(text);
    }
    bound_.bind(name, spelt);
    return typed_declaration(store_, {spelt, name.form}, types_.at(declaration));
  }

  NodeId annotated(NodeId formula) {
    Node node = store_[formula];
    if (node.op == Op::typed) return annotated(store_.child(formula, 0));
    if (const NameId* spelt = node.op == Op::identifier ? bound_.find(identifier_of(node)) : nullptr)
      node.name = *spelt;
    const u32 declared = store_.declaration_count(formula);
    std::vector<NodeId> children = store_.copy_children(formula);
    for (u32 i = 0; i < node.arity; ++i) children[i] = i < declared ? declare(children[i]) : annotated(children[i]);
    bound_.unbind(declared);
    if (node.op == Op::set_extension && node.arity == 0) node.op = Op::empty_set;
    NodeId result = store_.add(node, children);
    if (info(node.op).has(trait::generic))
      result = store_.make(Op::typed, {result, type_expression(store_, types_.at(formula))});
    if (const auto type = types_.find(formula); type != types_.end()) result_.types[result] = type->second;
    return result;
  }

  Store& store_;
  tsl::robin_map<NodeId, TypeId> types_;
  tsl::robin_set<NameId> type_names_;
  BoundScope<NameId> bound_;
  TypedFormula result_;
};

bool has_opaque_part(const Store& store, NodeId formula) {
  return store.op(formula) == Op::opaque ||
         std::ranges::any_of(store.children(formula), [&](NodeId child) { return has_opaque_part(store, child); });
}

} // namespace

std::optional<TypedFormula> annotate(Store& store, TypeInference& inference, NodeId formula) {
  if (has_opaque_part(store, formula)) return std::nullopt;
  // A node that is shared may have two types, so each place gets its own.
  const NodeId tree = import_formula(store, store, formula);
  TypeInference::NodeTerms terms;
  Annotator annotator(store);
  if (inference.check(tree, &terms) || !annotator.take_types(inference, terms)) return std::nullopt;
  return annotator.run(tree);
}

NodeId without_annotations(Store& store, NodeId formula) {
  const Node node = store[formula];
  if (node.arity == 0) return formula;
  if (node.op == Op::declaration) return store.declaration(node.name, node.form);
  if (node.op == Op::typed) return store.child(formula, 0);
  std::vector<NodeId> children = store.copy_children(formula);
  for (NodeId& child : children) child = without_annotations(store, child);
  return store.add(node, children);
}

NodeId typed_declaration(Store& store, Identifier name, TypeId type) {
  const NodeId expression = type_expression(store, type);
  if (expression == none<NodeId>) return store.declaration(name.name, name.form);
  return store.add({Op::declaration, name.form, name.name}, std::array{expression});
}

} // namespace evtclone
