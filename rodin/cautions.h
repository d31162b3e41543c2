// What Rodin accepts, but takes otherwise than the author of a text is likely to mean. EVT conjoins an event with the
// one that it refines, and leaves a variable free that it does not assign; Event-B does neither.
#pragma once

#include "ingest/project.h"

namespace evtclone {

/// Each is a sentence that starts with its file.
std::set<std::string> cautions_about(const Project& project);

} // namespace evtclone
