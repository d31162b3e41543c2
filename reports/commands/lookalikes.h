// What `find` prints.
#pragma once

#include "query/lookalikes.h"
#include "query/suggesting.h"
#include "reports/terminal.h"

namespace evtclone {

std::string lookalikes_text(const Lookalikes& lookalikes, const Style& style);

/// Those of several subjects make one list.
std::string lookalikes_json(std::span<const Lookalikes> all);

using ModuleMatches = IdVector<ProjectId, std::vector<ModuleMatch>>;
/// Every place that fits, as a line to paste; then so many of the near ones.
std::string module_matches_text(const Database& database, const ModuleMatches& matches, u32 most_near,
                                const Style& style);
std::string module_matches_json(const Database& database, const ModuleMatches& matches);

} // namespace evtclone
