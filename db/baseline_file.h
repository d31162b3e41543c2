// The baseline on disk. docs/ci.md describes both formats.
#pragma once

#include "clones/changes/class_counts.h"
#include "ingest/snapshot.h"

#include <variant>

namespace evtclone {

using Baseline = std::variant<CountedBaseline, Snapshot>;

/// In format 2, with one line for each element and no line numbers, so that it merges and diffs as the models do.
std::string baseline_text(const Snapshot& snapshot);

/// Throws `Failure` with the cause and its line.
Baseline read_baseline(const std::string& path);

} // namespace evtclone
