// What `metrics` prints.
#pragma once

#include "query/metrics.h"
#include "reports/json.h"
#include "reports/terminal.h"

namespace evtclone {

std::string metrics_text(const Database& database, const Metrics& metrics, u32 rows, const Style& style);
std::string metrics_csv(const Database& database, const Metrics& metrics);
std::string metrics_json(const Database& database, const Metrics& metrics);
/// The quartiles and the frequent patterns, which the page shows too.
Json metrics_summary_json(const Metrics& metrics);

} // namespace evtclone
