// The CI gate: limits on duplication, and a baseline of known clones.
#pragma once

#include "reports/workspace.h"

namespace evtclone {

struct GateOptions {
  std::optional<double> max_percent;
  std::optional<u32> max_clauses;
  std::string baseline; ///< a file, or empty
  bool update_baseline = false;
};

struct GateResult {
  bool passed = true;
  std::string message; ///< lines for the user; empty if no check was asked for
};

/// Throws `Failure` if the baseline cannot be read or written.
GateResult run_gate(const Database& database, const GateOptions& options);

} // namespace evtclone
