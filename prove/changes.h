// Which obligations an edit touches.
#pragma once

#include "prove/obligations.h"

namespace evtclone {

/// The obligations of one version of a model.
struct ModelObligations {
  Store& store;
  std::span<StepObligations> steps;
};

/// Keeps those of `now` that are new or changed, and counts the others as `unchanged`. An obligation is unchanged if it
/// has the goal of one of `before`, and still has each of that one's hypotheses that could bear on it. So it is true if
/// that one was.
void keep_changed_obligations(ModelObligations now, ModelObligations before);

} // namespace evtclone
