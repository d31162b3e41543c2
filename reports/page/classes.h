// Writes a class and its first few members as JSON for the HTML report: `CloneClass` in web/types.d.ts.
#pragma once

#include "reports/formats/scan_json.h"

namespace evtclone {

/// Adds all but `copies` to the object that is being written.
void write_class(JsonWriter& out, const ClassDetail& detail);

} // namespace evtclone
