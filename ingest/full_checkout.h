// The models that a gate judges: those that a full checkout of the work tree has.
#pragma once

#include "ingest/discover.h"

namespace evtclone {

/// As `discover`, but without what git ignores. A path in which git ignores every model was named for those, so they
/// count. Throws `Failure`, which says what to fetch, if a sparse checkout or a submodule leaves models out.
Discovery discover_in_checkout(std::vector<std::string> paths, const DiscoveryOptions& options);

} // namespace evtclone
