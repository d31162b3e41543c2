// A diff of clauses between the baseline and today, which sees through renamings and moves.
#pragma once

#include "clones/changes/edition.h"

#include <map>

namespace evtclone {

enum class Age : u8 {
  known,    ///< it was there, perhaps elsewhere, under other names, or saying something else
  inserted, ///< it is new in an event or a component that was there
  added,    ///< its event or component is new
};

enum class Fate : u8 {
  gone,    ///< with its whole event or component
  kept,    ///< though it may have moved, and its symbols may have been renamed throughout
  changed, ///< another clause stands in its place
  removed, ///< from an event or a component that is still there
};

/// The vectors go by `Edition::number_of`.
struct History {
  struct Outcome {
    Fate fate = Fate::gone;
    ClauseAt heir; ///< if it was kept or changed
  };

  std::vector<Age> ages;
  std::vector<Outcome> outcomes;
  std::map<EventAt, EventAt> heirs; ///< of the baseline's events, and of what stands outside events
};

History trace_history(const Edition& before, const Edition& now);

} // namespace evtclone
