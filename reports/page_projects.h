// The page's projects, each with its components, their events and all their metrics.
#pragma once

#include "reports/metrics.h"
#include "reports/page_library.h"

namespace evtclone {

/// A list, in the database's order. Without `with_events`, no component lists its events.
void write_projects(JsonWriter& out, const Database& database, const Metrics& metrics, const TextLibrary& library,
                    bool with_events);

} // namespace evtclone
