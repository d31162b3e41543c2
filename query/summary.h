// The counts and the short lists with which summaries of a scan open.
#pragma once

#include "db/database.h"

namespace evtclone {

struct ClassCounts {
  u64 shown = 0;
  u64 total = 0;
};
ClassCounts count_classes(std::span<const ClassTally> tally);

/// The pairs that share enough for a report to name them.
std::vector<ProjectPair> worth_naming(std::vector<ProjectPair> pairs);

/// Those with duplication inside them, most first; of byte-identical projects only the first.
std::vector<ProjectId> projects_by_duplication(const Database& database);

} // namespace evtclone
