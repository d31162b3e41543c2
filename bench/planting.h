// Plants mutated copies of a corpus's units, for the quality benchmark.
#pragma once

#include "bench/mutations.h"
#include "ingest/project.h"

#include <filesystem>

namespace evtclone {

struct ReadProject {
  std::string path;
  Project project;
};

/// Writes about `count` plants of each kind into `folder`, and returns a table of them:
/// kind, least size, and for the original and the plant each a file and its events (separated by `|`).
std::string plant(std::span<const ReadProject> corpus, const std::filesystem::path& folder, u32 count, u64 seed);

} // namespace evtclone
