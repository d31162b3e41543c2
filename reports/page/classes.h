// A class with its leading members, as the page's `CloneClass`.
#pragma once

#include "reports/formats/scan_json.h"

namespace evtclone {

/// Adds all but `copies` to the object that is being written.
void write_class(JsonWriter& out, const ClassDetail& detail, std::string_view command);

} // namespace evtclone
