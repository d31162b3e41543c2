// The page's projects, each with its components, their events and all their metrics.
#pragma once

#include "query/metrics.h"
#include "reports/page/library.h"

namespace evtclone {

/// How the page refers to a project, a component or a text that may be absent.
template <Handle Id> i64 index_or_minus_one(Id id) { return id == none<Id> ? -1 : i64{index_of(id)}; }

/// A list, in the database's order. Without `with_events`, no component lists its events.
void write_projects(JsonWriter& out, const Database& database, const Metrics& metrics, const TextLibrary& library,
                    bool with_events);

} // namespace evtclone
