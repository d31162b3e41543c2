// The miner finds pairs, so a class may end before the copying does. One that has won its turn is completed here.
#pragma once

#include "clones/classify/ledger.h"

namespace evtclone {

/// For the classes of one project.
class Completer {
public:
  Completer(const Catalogue& catalogue, Ledger& ledger, u32 min_clauses)
      : catalogue_(catalogue), ledger_(ledger), min_clauses_(min_clauses) {}

  /// The family with its siblings, which are other events of its machine that are like the family's original; nothing
  /// if there are none. If all hold the whole core, that is the class's fragment. Otherwise
  /// the class is a near miss around the original, and each member has what it shares with that.
  std::optional<CloneClass> with_siblings(const CloneClass& family);

  /// Gives a fragment the other clauses that match in the events that it pairs. The search leaves out those that are
  /// restated, and may leave out those that use no tie.
  void add_clauses(CloneClass& fragment);

private:
  std::vector<Member> siblings_of(const CloneClass& family, MemberId original, std::span<const UnitClause> core);
  std::vector<SectionId> likely_siblings(Site original, std::span<const UnitClause> core, u32 needed) const;
  std::map<UnitClause, UnitClause> further_pairs(const Member& first, const Member& other,
                                                 const std::map<Site, u32>& users);
  void make_fragment(CloneClass& clone) const;
  void make_near(CloneClass& clone, MemberId centre) const;
  const IndexedUnit& indexed(Site site) const { return catalogue_.mined()[catalogue_.mined_of(site)]->indexed(); }

  const Catalogue& catalogue_;
  Ledger& ledger_;
  u32 min_clauses_;
  Matcher matcher_;
};

} // namespace evtclone
