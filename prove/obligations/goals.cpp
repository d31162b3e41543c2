#include "prove/obligations/goals.h"

#include "formula/well_definedness.h"

#include <fmt/core.h>

namespace evtclone {
namespace {

NodeId with_types(Store& store, const TypeScope& scope, NodeId formula) {
  const std::optional<TypedFormula> typed = annotate(store, scope, formula);
  return typed ? typed->formula : formula;
}

NodeId plainest(Store& store, const TypeScope& scope, NodeId typed) {
  const NodeId plain = without_annotations(store, typed);
  return annotate(store, scope, plain) || !annotate(store, scope, typed) ? plain : typed;
}

} // namespace

bool only_types(Store& store, const Signature& signature, NodeId predicate) {
  const Op op = store.op(predicate);
  return op == Op::truth || ((op == Op::member || op == Op::subset_equal) &&
                             sort_named_by(store, signature, store.child(predicate, 1)) != none<TypeId>);
}

std::optional<NodeId> definedness_goal(Store& store, const TypeScope& scope, NodeId formula) {
  const std::optional<TypedFormula> typed =
      is_always_defined(store, formula) ? std::nullopt : annotate(store, scope, formula);
  const NodeId condition = typed ? well_definedness(store, *typed) : store.make(Op::truth);
  return store.op(condition) == Op::truth ? std::nullopt : std::optional(plainest(store, scope, condition));
}

NodeId feasibility_goal(Store& store, const TypeScope& scope, NodeId action) {
  if (store.op(action) == Op::becomes_member) {
    const NodeId set = store.child(with_types(store, scope, action), 1);
    return plainest(store, scope, store.make(Op::not_equal, {set, store.make(Op::empty_set)}));
  }
  std::vector<Identifier> after;
  for (const NodeId target : assigned_by(store, action)) after.push_back({store[target].name, Form::primed});
  return existence_goal(store, scope, after, before_after(store, action));
}

NodeId existence_goal(Store& store, const TypeScope& scope, std::span<const Identifier> names, NodeId predicate) {
  std::vector<NodeId> declarations;
  for (const Identifier name : names)
    declarations.push_back(typed_declaration(store, name, scope.type_of(store.types, name.name)));
  return plainest(store, scope, quantify(store, Op::exists, declarations, with_types(store, scope, predicate)));
}

std::string variant_obligation_name(const Step& step, const Labelled& variant, std::string_view kind) {
  return step.variants.size() == 1 && variant.label == "vrn" ? std::string(kind)
                                                             : fmt::format("{}/{}", variant.label, kind);
}

} // namespace evtclone
