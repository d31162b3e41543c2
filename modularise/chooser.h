// Chooses a compatible set of modules: take the one that saves most, rewrite, repeat.
#pragma once

#include "ingest/translate.h"
#include "modularise/module.h"

namespace evtclone {

struct ChoiceOptions {
  bool include_generated = false;
  bool across_projects = false; ///< then a module must serve two projects
};

/// Who holds some clauses: a component of one of the projects, or an earlier module.
struct Owner {
  u32 project = 0;
  ComponentId component = none<ComponentId>;
  u32 module = Plan::fixed;
};

struct Choice {
  struct Use {
    Owner owner;
    HolderId holder = none<HolderId>;
    u32 position = 0;          ///< among the holder's instances
    std::vector<u32> replaced; ///< the owner's clauses, ascending
  };
  std::unique_ptr<Module> module;
  HolderId body = none<HolderId>;
  Hash id;
  u32 size = 0;
  std::vector<Use> uses;

  i64 saving() const { return saving_of(uses.size(), size); }
};

/// One occurrence of a clone class. Its clauses correspond by position to the other occurrences'.
struct ForcedOccurrence {
  Owner owner;
  std::vector<ClauseId> matched;
  std::vector<ClauseId> whole; ///< for a near miss, all its clauses: anti-unification may match more of them
};

class Chooser {
public:
  Chooser(std::span<Project* const> projects, const ChoiceOptions& options, Normaliser& normaliser);

  void choose_by_saving();
  /// Makes one module of these occurrences, whatever it saves. False if they have no clause that a module can take.
  bool force(std::span<const ForcedOccurrence> occurrences);

  /// A module may use those after it.
  std::vector<Choice>& choices() { return choices_; }
  const Holders& holders() const { return holders_; }
  std::map<ComponentId, Replacement> replacements(u32 project) const;

private:
  struct Proposal {
    View view = View::concrete;
    std::vector<Instance> instances;
    std::optional<Plan> plan;
  };

  void propose(View view, std::vector<Proposal>& proposals);
  u32 choose_among(std::vector<Proposal> proposals);
  bool is_available(const Instance& instance) const;
  bool serves_enough(const Plan& plan) const;
  bool apply(const Plan& plan);
  HolderId holder_of(const Owner& owner) const;

  std::span<Project* const> projects_;
  ChoiceOptions options_;
  Normaliser& normaliser_;
  Matcher matcher_;
  Holders holders_;
  IdVector<HolderId, Owner> owners_;
  IdVector<HolderId, std::map<UnitSymbol, SymbolId>> project_symbols_;
  IdVector<HolderId, std::set<SymbolId>> closed_parameters_;
  std::vector<u32> first_holders_;
  std::set<std::string, std::less<>> taken_names_;
  std::vector<Choice> choices_;
};

} // namespace evtclone
