// EVT signatures ⟨S, Ω, Π, E, V⟩.
#pragma once

#include "formula/store.h"

#include <map>
#include <optional>
#include <set>

namespace evtclone {

/// In the order of the paper's poset.
enum class Status : u8 { ordinary, anticipated, convergent };

/// What a renaming must keep. `operation` is an operator of a theory, and `init` the event `Init`.
enum class SymbolKind : u8 { set, constant, variable, parameter, event, init, operation };

std::string_view to_string(Status status);
std::string_view to_string(SymbolKind kind);

/// The paper's `Init` goes by Rodin's name, which no other event can have.
inline constexpr std::string_view init_label = "INITIALISATION";

struct Signature {
  std::set<NameId> sorts;                     ///< S, less the built-in ℤ and BOOL
  std::map<NameId, TypeId> constants;         ///< the nullary part of Ω
  std::map<NameId, TheoryOperator> operators; ///< the rest of Ω, and Π
  std::map<NameId, Status> events;            ///< E
  std::map<NameId, TypeId> variables;         ///< V

  /// Events have a name space of their own; this looks in the other.
  std::optional<SymbolKind> kind_of(NameId name) const;
  /// The type of a sort, constant or variable used as an expression.
  TypeId type_of(Types& types, NameId name) const;
  bool operator==(const Signature&) const = default;
};

/// The comorphism ρ on signatures: a first-order signature gains `Init`. On sentences it changes nothing,
/// since a presentation's axioms already range over all its events.
Signature embed_first_order(Store& store, Signature context);

/// Adds `other` to `sum`, with the supremum of statuses. Throws `Failure` if a name has two kinds or sorts.
void unite(const Store& store, Signature& sum, const Signature& other);

} // namespace evtclone
