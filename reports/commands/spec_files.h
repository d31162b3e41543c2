// The names of the files that `suggest` writes.
#pragma once

#include <span>
#include <string>
#include <vector>

namespace evtclone {

/// A distinct stem for each project's path: `alice-bridge` for submissions/alice/work/bridge, among other submissions.
/// It has the first folder in which the paths differ, the last, and as many between them as tell it apart. It holds
/// letters, digits, `-` and `_` alone, so that no path can steer it.
std::vector<std::string> file_stems_for(std::span<const std::string> paths);

} // namespace evtclone
