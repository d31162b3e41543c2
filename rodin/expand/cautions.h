// Warnings where Rodin will read an expanded project otherwise than EVT reads its text. EVT conjoins an event with the
// one that it refines, and lets a variable that it does not assign take any value; Event-B does neither.
#pragma once

#include "ingest/translate/outline.h"

namespace evtclone {

/// Each is a sentence that starts with its file.
std::set<std::string> cautions_about(const Project& project);

/// Of the events that the outlines add to the project's machines, those that all instances of a module share. Whoever
/// adds an event to a module mostly wants one for each instance.
std::vector<std::string> cautions_about_additions(const Project& project, const Store& store,
                                                  std::span<const ComponentOutline> outlines);

} // namespace evtclone
