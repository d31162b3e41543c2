// The clauses of one component that a module could take, in the form that the miner and the matcher need.
#pragma once

#include "clones/match/matcher.h"
#include "modularise/draft.h"
#include "normalise/digest.h"

namespace evtclone {

enum class HolderId : u32 {};

/// The `general` view has a hole for each largest sub-expression that no event can change. `n < 5` and `n < d + 1` are
/// then both `n < □`, and matching in that view is anti-unification.
enum class View : u8 { concrete, general };

inline bool has_sort(SymbolKind kind) { return kind == SymbolKind::constant || kind == SymbolKind::variable; }

struct HeldSymbol {
  NameId name = none<NameId>;
  SymbolKind kind = SymbolKind::constant;
  TypeId type = Types::unknown;
  NodeId expression = none<NodeId>; ///< what a hole stands for
  u64 identity = 0;                 ///< equal, in any holder, for the same name or expression with the same sorts
  Words words;                      ///< of its name
  EventId event = none<EventId>;    ///< if it is one
};

struct HeldClause {
  Role role = Role::guard;
  std::array<NodeId, 2> formulas{}; ///< in each view
  ClauseId source = none<ClauseId>;
  EventId event = none<EventId>;
  u32 length = 0;
};

/// It leaves out what the draft does not write (inherited clauses, and types that stand in declarations); variants and
/// witnesses, which belong to their refinement step; and what is broken, exempt or (unless asked for) generated.
class Holder {
public:
  /// `project` is the draft's position among those that may share modules, and `position` the component's in its order.
  Holder(Draft& draft, u32 project, u32 position, bool include_generated, Normaliser& normaliser);
  Holder(const Holder&) = delete;
  Holder& operator=(const Holder&) = delete;
  ~Holder() = default;

  Draft& draft() const { return *draft_; }
  Store& store() const { return *store_; }
  u32 project() const { return project_; }
  u32 position() const { return position_; }
  ComponentId component() const { return component_; }
  const Component& source() const { return draft_->project().components[component_]; }
  const std::string& component_name() const { return draft_->project().source(component_).name; }

  const Unit& unit(View view) const { return units_.at(static_cast<u8>(view)); }
  const IndexedUnit& host(View view) const { return hosts_.at(static_cast<u8>(view)); }
  NodeId formula(UnitClause clause, View view) const { return clauses[clause].formulas.at(static_cast<u8>(view)); }
  /// Whether no module has taken it yet.
  bool is_available(UnitClause clause) const { return draft_->is_written({component_, clauses[clause].source}); }
  bool assigns(UnitClause clause, NameId variable) const;
  /// Its clauses that could be the image of one of those under the guide, in order.
  std::vector<UnitClause> clauses_like(const Holder& other, std::span<const UnitClause> theirs, View view,
                                       const Guide& guide) const;
  /// The clauses that the event wrote before any module took one.
  u32 event_size(EventId event) const { return event_sizes_[event]; }

  /// Whether its event refines that one of a machine above it, directly or not. False for `Init` and for `none`.
  bool refines(EventId event, const Holder& above, EventId abstract) const;

  /// Of a symbol, or of the expression that a hole stands for.
  TypeId sort_of(UnitSymbol symbol) const;
  /// Empty for a hole that is more than a name.
  std::string_view name(UnitSymbol symbol) const;
  /// For the matcher, to which a hole's expression is its name.
  HashedName hashed_name(UnitSymbol symbol) const { return {symbols[symbol].identity, symbols[symbol].words}; }

  IdVector<UnitSymbol, HeldSymbol> symbols;
  IdVector<UnitClause, HeldClause> clauses;
  std::map<NameId, UnitSymbol> globals; ///< its sets, constants and variables

private:
  UnitSymbol add_symbol(const Symbol& symbol);
  /// `used` are the symbols of the clause's free names.
  void add_clause(ClauseId id, UnitSymbol event, std::span<const UnitSymbol> used, Normaliser& normaliser);
  bool is_rigid(NodeId formula, BoundScope<bool>& bound) const;
  NodeId with_holes(NodeId formula, u32 keep_depth, BoundScope<bool>& bound);
  NodeId hole_for(NodeId expression);

  Draft* draft_;
  Store* store_;
  u32 project_;
  u32 position_;
  ComponentId component_;
  bool is_machine_;
  IdVector<EventId, u32> event_sizes_;
  std::array<Unit, 2> units_;
  std::array<IndexedUnit, 2> hosts_;
  IdVector<NameId, SymbolKind> kinds_;
  IdVector<NameId, UnitSymbol> by_name_;
  u32 holes_in_clause_ = 0;
};

/// Each after those that it imports.
using Holders = IdVector<HolderId, std::unique_ptr<Holder>>;

} // namespace evtclone
