// Ranks the pairs of projects of a corpus by how much of one is copied in the other, for `evtclone pairs`.
#pragma once

#include "clones/mine/memo.h"
#include "clones/projects/overlay.h"

namespace evtclone {

EVTCLONE_FIELDS(PairFigures, shared, smaller, matched, larger)

struct ProjectPair {
  ProjectId first = none<ProjectId>; ///< the lower number
  ProjectId second = none<ProjectId>;
  PairFigures figures;
  /// The third project with which either has most copied, and how much; `none` if there is no such pair.
  ProjectId next = none<ProjectId>;
  PairFigures with_next;
};

struct ProjectPairs {
  std::vector<ProjectPair> pairs; ///< most copied first
  PairFigures usual;              ///< of the pair with the median `copied`, among all or a sample
  bool is_complete = true;        ///< every pair was compared
};

/// Leaves out the pairs that have nothing copied and are less than half similar.
ProjectPairs find_pairs(const Corpus& corpus, Memo* memo = nullptr);

} // namespace evtclone
