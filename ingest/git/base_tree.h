// Finds the repository and the commit that --since compares with: usually the merge base of HEAD and the revision.
// Where a shallow or partial clone cannot tell, these throw `Failure`, which says what to fetch.
#pragma once

#include "ingest/git/git_tree.h"

namespace evtclone {

/// The top of the work tree in which a revision is looked up for this path. A submodule's files belong to its
/// superproject, unless the working folder is inside the submodule.
std::string deciding_work_tree(const std::string& path);

/// Where HEAD, with all that is being merged into it, branched off the revision. Without a common history, the
/// revision.
GitTree base_tree(const std::string& top, const std::string& revision);

/// The bytes of one file at its baseline; nothing if it did not exist there.
std::optional<std::string> read_at_base(const std::string& revision, const std::string& file);

} // namespace evtclone
