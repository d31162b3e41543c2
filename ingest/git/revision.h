// The models as a git revision has them, read in memory. The working tree and the index are left alone.
#pragma once

#include "ingest/find/discover.h"
#include "ingest/snapshot.h"

namespace evtclone {

/// Takes the revision's files below these paths, and those that have left the working tree since, which may have moved
/// there. `project_folders` are where a scan of the paths found projects; links may have led it outside them.
/// `base_tree` says which commit is read. Throws `Failure` if a path is in no repository, or that lacks history.
Snapshot read_revision(const std::string& revision, std::span<const std::string> paths,
                       std::span<const std::string> project_folders, const DiscoveryOptions& options);

/// What one project was at the revision: the one in its folder, or else, of those that have moved, the one with most
/// components of the same names. It is empty if there was none.
SourceProject earlier_project(const std::string& revision, const std::string& folder,
                              std::span<const SourceComponent> now, const Limits& limits);

} // namespace evtclone
