// The metrics of a whole database.
#pragma once

#include "clones/classify/element_counts.h"
#include "clones/classify/frequent.h"
#include "query/workspace.h"

namespace evtclone {

struct Metrics {
  IdVector<ProjectId, ProjectMetrics> projects;
  std::vector<Quartiles> quartiles;
  std::vector<FrequentPattern> clause_patterns;
  std::vector<FrequentPattern> event_patterns;
  std::vector<FrequentPattern> idioms; ///< the role of each is its class's id
};

Metrics compute_metrics(Workspace& workspace, u32 patterns);

} // namespace evtclone
