// Drift, or an inconsistent change: a guard was edited in lend_book, but not in its copy lend_disc.
#pragma once

#include "clones/changes/history.h"

namespace evtclone {

/// A clause that was changed, removed (there is none after) or inserted (there was none before).
struct ClauseEdit {
  std::optional<ClauseAt> before; ///< in the baseline
  std::optional<ClauseAt> after;
};

/// Places are today's.
struct Drift {
  struct Edited {
    EventAt event;
    std::vector<ClauseEdit> edits;
  };
  std::vector<Edited> edited;
  std::vector<Passage> twins; ///< in each, the clauses that correspond to edited ones; all of it for an insertion
};

/// Edits that left the same twins behind are one drift. In the order of the sources.
std::vector<Drift> find_drift(const Edition& before, const Edition& now, const History& history,
                              const DetectionOptions& options);

} // namespace evtclone
