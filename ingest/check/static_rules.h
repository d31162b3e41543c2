// The rules of Rodin's static checker that do not matter to what a model means: labels, the scopes of variables,
// assignments, INITIALISATION, merges and witnesses. Those about the order of typing are in resolve.cpp.
#pragma once

#include "ingest/project.h"

namespace evtclone {

/// Reports each element that Rodin would reject, and settles which events are accurate. Nothing is left out for it.
void check_static_rules(Project& project);

} // namespace evtclone
