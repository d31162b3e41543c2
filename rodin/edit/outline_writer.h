// Makes a project say what some outlines say, by the least change. To write a new project is to change an empty one.
#pragma once

#include "rodin/edit/component_file.h"

namespace evtclone {

/// The outlines' formulas are in `store`. Commits the workbench. Throws `SpecError`.
Provenance write_outlines(Workbench& workbench, Store& store, std::vector<ComponentOutline> outlines);

} // namespace evtclone
