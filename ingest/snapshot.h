// What some models said at one time. A gate compares the present with it.
#pragma once

#include "ingest/source.h"

namespace evtclone {

/// Paths are as reached from the working folder.
struct Snapshot {
  struct Folder {
    std::string path;
    std::vector<SourceComponent> components;
  };
  std::vector<Folder> projects;
  std::vector<std::string> lost_files; ///< that could not be read
};

} // namespace evtclone
