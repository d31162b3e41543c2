// Something that states clauses, and may hand some of them over to modules: a component, or the body of a module.
#pragma once

#include "evt/specification.h"
#include "normalise/digest.h"

namespace evtclone {

enum class HolderId : u32 {};

/// The `general` view has a hole for each largest sub-expression that no event can change. `n < 5` and `n < d + 1` are
/// then both `n < □`, and matching in that view is anti-unification.
enum class View : u8 { concrete, general };

struct HeldSymbol {
  NameId name = none<NameId>;
  SymbolKind kind = SymbolKind::constant;
  TypeId type = Types::unknown;
  NodeId expression = none<NodeId>; ///< what a hole stands for
  u64 identity = 0;                 ///< equal, in any holder, for the same name or expression with the same sorts
  Words words;                      ///< of its name
  u32 mentions = 0;                 ///< clauses that use it, whether or not a module may take them
  bool must_stay_open = false;      ///< a parameter that an extension or a witness needs under its name
};

struct HeldClause {
  Role role = Role::guard;
  std::array<NodeId, 2> formulas{}; ///< in each view
  u32 source = 0;                   ///< its position among the component's or the module's clauses
  bool available = true;
};

class Holder {
public:
  Holder(Store& store, bool is_machine) : store_(&store), is_machine_(is_machine) {}

  Store& store() const { return *store_; }
  const Unit& unit(View view) const { return units_[static_cast<u8>(view)]; }
  NodeId formula(UnitClause clause, View view) const { return clauses[clause].formulas[static_cast<u8>(view)]; }

  /// For the matcher, to which a hole's expression is its name.
  HashedName hashed_name(UnitSymbol symbol) const { return {symbols[symbol].identity, symbols[symbol].words}; }

  UnitSymbol add_symbol(NameId name, SymbolKind kind, TypeId type);
  /// `used` are the symbols of the clause's free names.
  void add_clause(Clause clause, u32 source, UnitSymbol event, std::span<const UnitSymbol> used,
                  Normaliser& normaliser);

  IdVector<UnitSymbol, HeldSymbol> symbols;
  IdVector<UnitClause, HeldClause> clauses;
  std::map<NameId, UnitSymbol> globals; ///< its sets, constants and variables
  std::vector<Spec> instances;

private:
  bool is_rigid(NodeId formula, BoundScope<bool>& bound) const;
  NodeId with_holes(NodeId formula, u32 keep_depth, BoundScope<bool>& bound);
  NodeId hole_for(NodeId expression);

  Store* store_;
  bool is_machine_;
  std::array<Unit, 2> units_;
  IdVector<NameId, SymbolKind> kinds_;
  IdVector<NameId, UnitSymbol> by_name_;
  u32 holes_in_clause_ = 0;
};

/// A holder of the component's clauses, as far as a module can take them: not variants, which belong to their machine,
/// nor clauses that are broken, exempt or (unless asked for) generated. `symbols` gets the project's symbol for each of
/// the holder's, holes aside.
Holder hold_component(Project& project, ComponentId id, bool include_generated, Normaliser& normaliser,
                      std::map<UnitSymbol, SymbolId>& symbols);

} // namespace evtclone
