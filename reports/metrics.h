// The metrics of a whole database, and their formats.
#pragma once

#include "clones/element_counts.h"
#include "clones/patterns.h"
#include "reports/terminal.h"
#include "reports/workspace.h"

namespace evtclone {

struct Metrics {
  IdVector<ProjectId, ProjectMetrics> projects;
  std::vector<Quartiles> quartiles;
  std::vector<FrequentPattern> clause_patterns;
  std::vector<FrequentPattern> event_patterns;
  std::vector<FrequentPattern> idioms; ///< the role of each is its class's id
};

Metrics compute_metrics(Workspace& workspace, u32 patterns);

std::string metrics_text(const Database& database, const Metrics& metrics, u32 rows, const Style& style);
std::string metrics_csv(const Database& database, const Metrics& metrics);
std::string metrics_json(const Database& database, const Metrics& metrics);

} // namespace evtclone
