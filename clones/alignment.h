// Clones in the authors' own terms: which clause and which symbol corresponds to which, and what looks like a slip.
#pragma once

#include "clones/matcher.h"
#include "normalise/digest.h"

namespace evtclone {

/// A project with its normal form, ready for queries. Its unit's symbols are the project's.
class NormalProject {
public:
  NormalProject(Project resolved, Normaliser& normaliser);
  NormalProject(const NormalProject&) = delete;
  NormalProject& operator=(const NormalProject&) = delete;
  ~NormalProject() = default;

  const Project& project() const { return project_; }
  const ProjectUnit& normal() const { return normal_; }
  const Unit& unit() const { return normal_.unit; }
  const Host& host() const { return host_; }

  UnitClause clause_at(ComponentId component, ClauseId clause) const {
    return normal_.clauses[component][index_of(clause)];
  }
  std::pair<ComponentId, ClauseId> source_of(UnitClause clause) const;
  const StatedClause& stated(UnitClause clause) const;
  static SymbolId symbol_of(UnitSymbol symbol) { return id_at<SymbolId>(index_of(symbol)); }

  /// The distinct clauses of an event, of a component if the event is `none`, or of the project if that is `none` too.
  std::vector<UnitClause> clauses_of(ComponentId component, EventId event) const;

private:
  Project project_;
  ProjectUnit normal_;
  Host host_;
};

struct Selection {
  const NormalProject* project = nullptr;
  std::vector<UnitClause> clauses;
};

/// Both throw `Failure` if applying the morphism does not take each clause to its partner; that would be a bug.
/// Where there is a choice, the morphism keeps names.
Match align_equal(const Selection& from, const Selection& to, Matcher& matcher);
/// The largest match found; empty if it has fewer than `at_least` clauses.
Match align_best(const Selection& from, const Selection& to, u32 at_least, Matcher& matcher);

/// One name that breaks an otherwise consistent renaming.
struct Slip {
  bool in_from = false; ///< which of the two sides has it
  UnitClause clause = none<UnitClause>;
  UnitClause counterpart = none<UnitClause>; ///< the other side's clause that it would match
  SymbolId written = none<SymbolId>;
  SymbolId meant = none<SymbolId>;
  bool left_behind = false; ///< the other side's name for `meant` is written: the likeliest kind of slip
};

std::vector<Slip> find_slips(const Selection& from, const Selection& to, const Match& match);

/// The clauses of the selection that are not among `matched`.
std::vector<UnitClause> unmatched(const Selection& selection, std::vector<UnitClause> matched);

} // namespace evtclone
