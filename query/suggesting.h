// Loads the projects of a database, and asks modularise/ for their suggestions.
#pragma once

#include "modularise/suggest/suggest.h"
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
/// A restated class gets `extended`, and any other a module. Classes that share a project make one group. Throws
/// `Failure` if one gives nothing.
std::vector<SuggestedGroup> suggest_for_classes(const Database& database, std::span<const StoredClass> classes,
                                                SuggestOptions options);

/// What its modules are given, and it lacks, is the first component of that name in the database.
std::unique_ptr<Library> read_library(const Database& database, const std::string& path, std::string text);

/// For each project, where the modules of this name fit, or nearly; all of them if the name is empty.
IdVector<ProjectId, std::vector<ModuleMatch>> find_modules(const Database& database, const Library& library,
                                                           std::string_view name, const StepListener& step);

} // namespace evtclone
