// Loads the projects of a database, and asks modularise/ for their suggestions.
#pragma once

#include "cli/console.h"
#include "reports/suggestions.h"

namespace evtclone {

/// With a workspace, the projects are copied from there, so that a report that shows them too reads each once.
std::vector<SuggestedGroup> suggest_within_projects(const Database& database, std::span<const ProjectId> projects,
                                                    const SuggestOptions& options, Progress& progress,
                                                    Workspace* workspace = nullptr);
/// One library for one project of each family of copies.
SuggestedGroup suggest_across_projects(const Database& database, SuggestOptions options);
/// A restated class gets `extended`, and any other a module. Throws `Failure` if that changes nothing.
SuggestedGroup suggest_for_class(const Database& database, const StoredClass& clone, SuggestOptions options);

} // namespace evtclone
