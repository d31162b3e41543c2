// Which proof obligations are new or changed since an earlier version of the model, for `refines --since`.
#pragma once

#include "prove/decide/prover.h"

namespace evtclone {

/// The obligations of one version of a model.
struct ModelObligations {
  Store& store;
  std::span<StepObligations> steps;
};

/// An obligation of `now` is unchanged if it has the goal of one of `before`, and still has each of that one's
/// hypotheses that could bear on it. So it is true if that one was.
void mark_unchanged_obligations(ModelObligations now, ModelObligations before, const ProverOptions& options);

} // namespace evtclone
