// A translation that shows CamilleX's inclusions as the imports that they are.
#pragma once

#include "evt/structured/specification.h"
#include "ingest/project.h"

namespace evtclone {

/// Like `translate_project`, but an included machine is imported: its prefix becomes a `with`, and each
/// synchronisation an `and`. Where that would mean something else, the included text stays written out.
Document translate_with_inclusions(Project& project, std::optional<ComponentId> only, u32 max_nesting);

} // namespace evtclone
