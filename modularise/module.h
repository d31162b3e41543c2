// A generic specification, extracted from the instances of a plan.
#pragma once

#include "modularise/plan.h"

namespace evtclone {

class Module {
public:
  /// Names the module, apart from the `taken` names, and gives it the most general sorts.
  /// `holder_names` says what each instance's holder is called.
  Module(const Holders& holders, const Plan& plan, std::span<const std::string_view> holder_names,
         std::set<std::string, std::less<>>& taken);

  const std::string& name() const { return name_; }
  /// False if the instances' clauses, though equal up to renaming, have no common typing.
  bool is_well_sorted() const { return well_sorted_; }
  /// Whether it needs an operator or a type of its project's theories.
  bool uses_theory() const { return uses_theory_ || !store_.theory.empty(); }
  /// The names of its formal parameters.
  std::vector<std::string> parameters() const;

  /// The instantiation, in the holder's store, that says what the instance's clauses say.
  Spec instantiate(const Holder& holder, const Instance& instance) const;
  /// The instance's event parameters that the module binds itself.
  std::vector<UnitSymbol> closed_parameters(const Instance& instance) const;

  /// Its body as a holder, so that it may use further modules in turn.
  Holder hold(Normaliser& normaliser);
  /// The definition, less the clauses that `body` has handed on.
  SpecDefinition definition(const Holder& body);
  Store& store() { return store_; }

private:
  struct Entry {
    NameId name = none<NameId>;
    SymbolKind kind = SymbolKind::constant;
    TypeId sort = Types::unknown;
    bool is_formal = false;
    bool is_closed = false;
    u32 event = Plan::fixed;    ///< of an event parameter
    u32 position = Plan::fixed; ///< among the instances' symbols
  };
  struct BodyClause : Clause {
    u32 event = Plan::fixed;
    std::vector<u32> uses; ///< entries
  };

  u32 add_fixed(const Holder& holder, UnitSymbol symbol);
  void name_symbols(const Holders& holders, const Plan& plan);
  void copy_clauses(const Holder& holder, const Plan& plan);
  void close_parameters(const Holders& holders, const Plan& plan);
  void infer_sorts();
  void declare_given_sorts();
  std::string suggest_name(std::span<const std::string_view> holder_names) const;
  BasicSpec declarations(bool formal);

  Store store_;
  std::string name_;
  std::vector<Entry> entries_;
  std::vector<u32> entry_at_; ///< for each position; `fixed` for a hole that is the same everywhere
  std::map<UnitSymbol, u32> fixed_entries_;
  std::vector<BodyClause> clauses_;
  std::set<std::string, std::less<>> names_;
  std::set<std::string, std::less<>> theory_names_;
  bool has_telling_events_ = true;
  bool well_sorted_ = true;
  bool uses_theory_ = false;
};

} // namespace evtclone
