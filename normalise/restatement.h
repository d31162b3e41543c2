// What a refinement restates: the clauses that repeat, name for name and up to the normal form, one that it could have
// inherited. If `m1.lend` refines `m0.lend`, its guard `0 < n` restates `n > 0` there, or in an event that `m0.lend`
// extends. The clone report, `suggest` and `refactor` all go by this.
#pragma once

#include "ingest/project.h"

namespace evtclone {

/// Equal for clauses with one role and one normal form. A clause whose key is 0 takes no part.
using ClauseKeys = IdVector<ComponentId, IdVector<ClauseId, u64>>;

class Restatements {
public:
  Restatements(const Project& project, ClauseKeys keys);

  u64 key(ClauseRef clause) const { return keys_[clause.component][clause.clause]; }
  /// The nearest clause that it restates, if any. That of an invariant or a variant is in any machine above.
  std::optional<ClauseRef> original(ClauseRef clause) const {
    const ClauseRef found = originals_[clause.component][clause.clause];
    return found.component == none<ComponentId> ? std::nullopt : std::optional(found);
  }
  /// The guards and actions of the refined events that this one does not restate. It must not be extended.
  std::vector<ClauseRef> dropped_by(EventRef event) const;

private:
  const Project& project_;
  ClauseKeys keys_;
  IdVector<ComponentId, IdVector<ClauseId, ClauseRef>> originals_;
};

} // namespace evtclone
