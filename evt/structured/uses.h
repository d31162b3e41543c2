// Writes out `use` and `uses`: a module's text joins its host's, with the arguments in place of the parameters.
// An event of the module and the host's event of that name become one block, under one ∃.
#pragma once

#include "evt/structured/flatten.h"

namespace evtclone {

bool uses_a_module(const BasicSpec& spec);

/// `event` is the one that says `uses`, or `none`.
template <class Visit> void for_each_use(const BasicSpec& spec, Visit visit) {
  for (const Use& use : spec.uses) visit(use, none<NameId>);
  for (const EventBlock& block : spec.events)
    for (const Use& use : block.uses) visit(use, block.event);
}

struct Formal {
  NameId name = none<NameId>;
  SymbolKind kind = SymbolKind::constant;
  u32 offset = 0;
};

/// The parameters that take an argument, in order. A sort takes none if it follows from the sort of another parameter.
std::vector<Formal> formals_of(const Store& store, const BasicSpec& formal);
/// What the brackets say of the arguments: their axioms, and `n ∈ ℕ` for `[vars n : ℕ]`.
std::vector<NodeId> formal_laws_of(Store& store, const BasicSpec& formal, const Signature& signature);

/// Its functions throw `SpecError`.
class UseExpander {
public:
  using Lookup = std::function<const SpecDefinition&(const Use&)>;
  UseExpander(Store& store, const FlatDocument& flat, Lookup lookup)
      : store_(store), flat_(flat), lookup_(std::move(lookup)) {}

  /// The sorts, constants and variables that the host's modules declare for it, and then its own. The modules need not
  /// be flat yet.
  BasicSpec declarations_of(const BasicSpec& host) const;
  /// The host with all that its modules say. `declared` is its signature, with those declarations.
  BasicSpec expand(const BasicSpec& host, const Signature& declared) const;

private:
  BasicSpec declared_by(const Use& use) const;

  Store& store_;
  const FlatDocument& flat_;
  Lookup lookup_;
};

} // namespace evtclone
