// The sources of some projects at the baseline, from a file or a git revision. The gate compares today's with them.
#pragma once

#include "ingest/source.h"

#include <map>

namespace evtclone {

/// Paths are as reached from the working folder.
struct Snapshot {
  struct Folder {
    std::string path;
    std::vector<SourceComponent> components;
  };
  std::vector<Folder> projects;
  std::vector<std::string> lost_files;                    ///< that could not be read
  std::map<std::string, std::string, std::less<>> causes; ///< of those losses, by file; a baseline's file has none
};

} // namespace evtclone
