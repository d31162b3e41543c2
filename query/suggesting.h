// Loads the projects of a database, and asks modularise/ for their suggestions.
#pragma once

#include "modularise/suggest.h"
#include "query/workspace.h"

namespace evtclone {

/// Projects that share modules. Byte-identical projects are groups of their own with the same suggestions.
struct SuggestedGroup {
  std::vector<ProjectId> projects;
  std::shared_ptr<const Suggestions> suggestions;
  bool is_copy = false;
};

/// Told on any thread that one of `total` steps is done.
using StepListener = std::function<void(std::string_view activity, std::size_t total)>;

/// With a workspace, the projects are copied from there, so that a report that shows them too reads each once.
std::vector<SuggestedGroup> suggest_within_projects(const Database& database, std::span<const ProjectId> projects,
                                                    const SuggestOptions& options, const StepListener& step,
                                                    Workspace* workspace = nullptr);
/// One library for one project of each family of copies.
SuggestedGroup suggest_across_projects(const Database& database, SuggestOptions options);
/// A restated class gets `extended`, and any other a module. Throws `Failure` if that changes nothing.
SuggestedGroup suggest_for_class(const Database& database, const StoredClass& clone, SuggestOptions options);

} // namespace evtclone
