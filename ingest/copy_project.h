// Writes a project to a new folder, with some of its files changed.
#pragma once

#include "ingest/discover.h"

#include <filesystem>

namespace evtclone {

/// Copies everything in and below the project's folder but version control and other litter. `changed` replaces or adds
/// files by name. A project in an archive must have been discovered with all its members.
void copy_project(const ProjectFolder& folder, const std::map<std::string, std::string>& changed,
                  const std::filesystem::path& target);

/// Whether writing to `target` could touch the project's own folder.
bool overlaps_project(const ProjectFolder& folder, const std::filesystem::path& target);

} // namespace evtclone
