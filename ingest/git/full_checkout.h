// The models that a gate judges: those that a full checkout of the work tree has.
#pragma once

#include "ingest/find/discover.h"

namespace evtclone {

/// Throws `Failure`, which says what to fetch, if a sparse checkout or a submodule leaves out models below the path.
void require_checked_out(const std::string& path);

/// As `discover`, but without what git ignores. A path in which git ignores every model was named for those, so they
/// count. It requires the paths to be checked out.
Discovery discover_in_checkout(std::vector<std::string> paths, const DiscoveryOptions& options);

} // namespace evtclone
