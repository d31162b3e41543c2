#include "evt/typing.h"

#include <algorithm>

namespace evtclone {

void declare_free_names(TypeInference& inference, Store& store, const Signature& signature, NodeId formula) {
  std::vector<NodeId> occurrences;
  append_free_occurrences(store, formula, occurrences);
  for (const NodeId occurrence : occurrences) {
    const NameId name = store[occurrence].name;
    inference.declare(name, inference.term_for(signature.type_of(store.types, name)));
  }
}

std::optional<TypedFormula> annotate(Store& store, const TypeScope& scope, NodeId formula) {
  TypeInference inference(store);
  for (const Identifier used : free_identifiers(store, formula)) {
    if (!scope.signature.kind_of(used.name) && !scope.parameters.contains(used.name) &&
        store.theory_operator(used.name) == nullptr)
      return std::nullopt;
    inference.declare(used.name, inference.term_for(scope.type_of(store.types, used.name)));
  }
  return annotate(store, inference, formula);
}

Hash typed_hash(Store& store, const TypeScope& scope, NodeId formula) {
  if (const std::optional<TypedFormula> typed = annotate(store, scope, formula)) formula = typed->formula;
  Hasher hash;
  hash.add(tree_hash(store, formula));
  for (const Identifier used : free_identifiers(store, formula))
    hash.add(store.print_type(scope.type_of(store.types, used.name)));
  return hash.finish();
}

TypeId type_in(Store& store, const Signature& signature, NodeId expression) {
  TypeInference inference(store);
  declare_free_names(inference, store, signature, expression);
  const TypeTerm term = inference.term_for();
  return inference.check_as(expression, term) ? Types::unknown : inference.solve(term);
}

TypeId sort_named_by(Store& store, const Signature& signature, NodeId expression) {
  const TypeId type = denoted_type(store, expression);
  if (type == none<TypeId>) return type;
  const auto is_sort = [&](Identifier name) {
    if (signature.sorts.contains(name.name)) return true;
    const TheoryOperator* extra = store.theory_operator(name.name);
    if (extra == nullptr || store.types[extra->result].kind != TypeKind::power) return false;
    TypeId head = store.types[extra->result].left;
    while (store.types[head].kind == TypeKind::applied) head = store.types[head].left;
    return store.types[head].name == name.name;
  };
  return std::ranges::all_of(free_identifiers(store, expression), is_sort) ? type : none<TypeId>;
}

TypeId sort_of_members(Store& store, const Signature& signature, NodeId set) {
  const Type type = store.types[type_in(store, signature, set)];
  return type.kind == TypeKind::power && type.complete ? type.left : none<TypeId>;
}

std::optional<Membership> membership_in(Store& store, const Signature& signature, NodeId clause) {
  if (store.op(clause) != Op::member || store.op(store.child(clause, 0)) != Op::identifier) return std::nullopt;
  const NameId name = store[store.child(clause, 0)].name;
  return Membership{name, sort_named_by(store, signature, store.child(clause, 1))};
}

NodeId typing_clause(Store& store, NameId name, TypeId type) {
  return store.make(Op::member, {store.identifier(name), type_expression(store, type)});
}

bool repeats_declaration(Store& store, const Signature& signature, NodeId clause) {
  const std::optional<Membership> stated = membership_in(store, signature, clause);
  return stated && stated->sort == signature.type_of(store.types, stated->name);
}

bool repeats_type(Store& store, const Signature& signature, const std::map<NameId, TypeId>& types, NodeId clause) {
  const std::optional<Membership> stated = membership_in(store, signature, clause);
  return stated && types.contains(stated->name) && stated->sort == types.at(stated->name);
}

std::map<NameId, TypeId> parameter_types(Store& store, const Signature& signature, std::span<const NameId> parameters,
                                         std::span<const NodeId> formulas) {
  std::map<NameId, TypeId> types;
  if (parameters.empty()) return types;
  TypeInference inference(store);
  for (const NodeId formula : formulas) declare_free_names(inference, store, signature, formula);
  for (const NameId name : parameters) inference.declare(name, inference.term_for());
  for (const NodeId formula : formulas) inference.check(formula);
  for (const NameId name : parameters) types[name] = inference.solve(inference.term_of(name));
  return types;
}

} // namespace evtclone
