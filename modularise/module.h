// A generic specification, extracted from the instances of a plan.
#pragma once

#include "modularise/parameter_names.h"

namespace evtclone {

class Module {
public:
  Module(const Plan& plan, std::string name);

  const Plan& plan() const { return plan_; }
  const std::string& name() const { return name_; }
  Store& store() { return store_; }
  /// False if the instances' clauses, though equal up to renaming, have no common typing.
  bool is_well_sorted() const { return well_sorted_; }
  /// Whether it needs an operator or a type of its project's theories.
  bool uses_theory() const { return uses_theory_; }
  /// Whether it has to declare names after `given`, since its hosts each have their own.
  bool lists_names() const;
  /// What an instance gives it: its formal parameters in order, then its words.
  std::vector<std::string> parameters() const;

  /// The hosts whose declarations must stand apart, for it to be `given` them.
  const std::vector<ComponentId>& split_hosts() const { return split_hosts_; }
  /// The specifications that it is `given` by name, each with the declarations that it needs from there.
  std::vector<std::pair<std::string, BasicSpec>> borrowed();

  SpecDefinition definition();
  /// What the instance at this position does to its host.
  Handover handover(u32 position) const;

private:
  /// Where the module has a name from.
  enum class Source : u8 { formal, named_spec, listed, body, elsewhere };
  struct Entry {
    NameId name = none<NameId>;
    SymbolKind kind = SymbolKind::constant;
    TypeId sort = Types::unknown;
    NodeId set = none<NodeId>; ///< for a declaration that says more than a sort
    Source source = Source::elsewhere;
    std::optional<u32> column;
    ComponentId origin = none<ComponentId>;
  };
  struct BodyClause : Clause {
    std::optional<u32> event; ///< a column
    std::vector<u32> uses;    ///< entries
  };

  u32 add_kept(NameId name, SymbolKind kind, TypeId sort);
  void add_entries();
  void copy_clauses();
  void infer_sorts();
  void add_sorts_of_entries();
  void place_entries();
  void fold_memberships();
  std::optional<NodeId> common_set(const Entry& entry) const;
  std::string_view name_in(const Instance& instance, const Entry& entry) const;
  void declare(BasicSpec& spec, const Entry& entry);
  BasicSpec declarations(Source source);
  EventBlock event_block(u32 column) const;
  NodeId argument(const Instance& instance, const Entry& entry) const;
  std::vector<const Entry*> formals_in_order() const;

  Plan plan_;
  Interface interface_;
  std::string name_;
  Store store_;
  std::vector<Entry> entries_;
  std::vector<std::optional<u32>> entry_at_; ///< for each column; none for a hole that is the same everywhere
  std::vector<BodyClause> clauses_;
  std::vector<std::pair<ComponentId, std::string>> givens_;
  std::vector<ComponentId> split_hosts_;
  NameSet names_;
  bool well_sorted_ = true;
  bool uses_theory_ = false;
};

} // namespace evtclone
