// Chooses modules that do not overlap: of the coherent plans, take the one that saves most, and repeat.
#pragma once

#include "modularise/module.h"

namespace evtclone {

struct Choice {
  std::unique_ptr<Module> module;
  i64 saving = 0; ///< tokens: what its hosts lose, less its own text
};

/// One occurrence of a clone class. Its clauses correspond by position to the other occurrences'.
struct ForcedOccurrence {
  u32 project = 0;
  ComponentId component = none<ComponentId>;
  std::vector<ClauseId> matched;
  std::vector<ClauseId> whole; ///< for a near miss, all its clauses: anti-unification may match more of them
};

/// Why some occurrences give no module.
enum class Refusal : u8 { no_clause, no_renaming, sorts };

/// It edits the drafts of its holders.
class Chooser {
public:
  explicit Chooser(const Holders& holders);

  /// With `across_projects`, a module must serve two projects.
  void choose_by_saving(bool across_projects);
  /// Makes one module of these occurrences, whatever it saves, or says why there is none.
  std::optional<Refusal> force(std::vector<ForcedOccurrence> occurrences);

  std::vector<Choice>& choices() { return choices_; }
  /// Whether a cap kept some plans from being tried.
  bool is_capped() const { return is_capped_; }

private:
  /// Nothing if the plan gives no module.
  std::optional<Choice> measure(const Plan& plan) const;
  std::optional<Choice> if_worth_having(const Plan& plan, bool across_projects) const;
  void take(Choice choice);
  const Holder& holder_of(const ForcedOccurrence& occurrence) const;

  const Holders& holders_;
  NameSet taken_names_;
  std::vector<Choice> choices_;
  bool is_capped_ = false;
};

} // namespace evtclone
