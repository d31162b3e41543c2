// Type inference against a signature.
#pragma once

#include "evt/signature.h"
#include "formula/annotation.h"

namespace evtclone {

/// Declares the formula's free names with the sorts that the signature gives them.
void declare_free_names(TypeInference& inference, Store& store, const Signature& signature, NodeId formula);

/// What gives the free names of a formula their types.
struct TypeScope {
  const Signature& signature;
  const std::map<NameId, TypeId>& parameters; ///< of the event that it is in

  TypeId type_of(Types& types, NameId name) const {
    const auto parameter = parameters.find(name);
    return parameter == parameters.end() ? signature.type_of(types, name) : parameter->second;
  }
};
inline const std::map<NameId, TypeId> no_parameters;

/// Nothing if the formula is not well typed there, or has a name that is not declared.
std::optional<TypedFormula> annotate(Store& store, const TypeScope& scope, NodeId formula);

/// Equal for formulas that Rodin takes as equal, even in different stores: the same tree but for bound names, with the
/// same type everywhere, whether it is written or inferred.
Hash typed_hash(Store& store, const TypeScope& scope, NodeId formula);

/// The type of an expression; unknown if it is ill typed.
TypeId type_in(Store& store, const Signature& signature, NodeId expression);

/// The sort that an expression names, if it is built from the signature's sorts alone; otherwise `none`.
TypeId sort_named_by(Store& store, const Signature& signature, NodeId expression);

/// The sort of a set's members, if the set alone settles it; otherwise `none`.
TypeId sort_of_members(Store& store, const Signature& signature, NodeId set);

/// What a clause `x ∈ S` says of x.
struct Membership {
  NameId name = none<NameId>;
  TypeId sort = none<TypeId>; ///< that S names, or `none` if it is some other set
};
/// Nothing for any other formula.
std::optional<Membership> membership_in(Store& store, const Signature& signature, NodeId clause);
/// Whether it is `x ∈ T` for the sort T that the signature gives x, or that `types` gives a parameter.
bool repeats_declaration(Store& store, const Signature& signature, NodeId clause);
bool repeats_type(Store& store, const Signature& signature, const std::map<NameId, TypeId>& types, NodeId clause);
/// The clause `name ∈ type`. The type must be complete.
NodeId typing_clause(Store& store, NameId name, TypeId type);

/// What the formulas together make of an event's parameters; incomplete where they leave something open.
std::map<NameId, TypeId> parameter_types(Store& store, const Signature& signature, std::span<const NameId> parameters,
                                         std::span<const NodeId> formulas);

/// Signatures hold whole sorts or none: a type with an unknown part counts as unknown.
inline TypeId whole_or_unknown(const Types& types, TypeId type) { return types[type].complete ? type : Types::unknown; }

} // namespace evtclone
