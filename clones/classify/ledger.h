// A union-find over all clauses of a corpus, whose sets are clauses known to be copies of one another. A set of three
// is one original and two duplicated clauses, each with the cause of the class that added it. So none is counted twice.
#pragma once

#include "base/union_find.h"
#include "clones/mine/catalogue.h"

namespace evtclone {

class Ledger {
public:
  explicit Ledger(const Catalogue& catalogue);

  /// How many of the member's clauses are not yet known to be copies of the original's.
  u32 news(const CloneClass& clone, const Member& original, const Member& member);
  /// Equal for two members whose clauses are all known to be copies of one another's.
  u64 origin_of(const Member& member);
  /// How many of its clauses are in a twin that was entered.
  u32 in_twins(const Member& member) const;
  /// Whether its whole component was entered as a copy.
  bool is_copied(const Member& member) const;

  /// Joins the clauses of each member with its original's, and if that adds any, those of the echoes. Returns how many
  /// clauses become duplicated.
  u32 enter(const CloneClass& clone);

  /// For each clause of a component; nothing if it is not duplicated.
  std::span<const std::optional<Cause>> causes(Site component) const {
    return std::span(causes_).subspan(catalogue_.first_clause(component), catalogue_.clauses(component).size());
  }

private:
  template <class Visit> void for_each_pair(const Member& original, const Member& member, Visit visit) const;
  u32 enter_project(ProjectId project);

  const Catalogue& catalogue_;
  UnionFind copies_;
  std::vector<std::optional<Cause>> causes_;
  std::vector<bool> in_twin_;
  std::vector<bool> in_copied_component_;
};

} // namespace evtclone
