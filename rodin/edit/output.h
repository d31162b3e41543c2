// Writes a project to a folder: all of it, or nothing.
#pragma once

#include "ingest/find/discover.h"
#include "rodin/edit/workbench.h"

#include <filesystem>

namespace evtclone {

/// Throws `UsageError` if the target overlaps the source, or is no empty folder and `force` is not given.
void check_target(const ProjectFolder* source, const std::string& target, bool force);

/// The file's path from the folder, if it is inside.
std::optional<std::string> path_below(const std::filesystem::path& folder, const std::filesystem::path& file);

/// Writes everything in and below the source's folder but version control and other litter, as the rewriting changes
/// it. `source` is null for a new project; one in an archive must have been discovered with all its members.
/// Returns the files that the target had besides. Throws `Failure`, and then the target is as it was.
std::vector<std::string> write_project(const ProjectFolder* source, const Rewriting& rewriting,
                                       const std::filesystem::path& target);

/// Eclipse's `.project`, without which Rodin does not take a folder for a project.
std::string project_descriptor(const std::filesystem::path& target);

} // namespace evtclone
