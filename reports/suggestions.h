// `suggest` for the projects of a database: running it, and writing what it gives.
#pragma once

#include "modularise/suggest.h"
#include "reports/terminal.h"
#include "reports/workspace.h"

#include <filesystem>

namespace evtclone {

/// Projects that share modules. Byte-identical projects are groups of their own with the same suggestions.
struct SuggestedGroup {
  std::vector<ProjectId> projects;
  std::shared_ptr<const Suggestions> suggestions;
  bool is_copy = false;
};

std::vector<SuggestedGroup> suggest_within_projects(const Database& database, std::span<const ProjectId> projects,
                                                    const SuggestOptions& options);
/// One library for one project of each family of copies.
SuggestedGroup suggest_across_projects(const Database& database, SuggestOptions options);
/// Throws `Failure` if the class has no clause that a module can take.
SuggestedGroup suggest_for_class(const Database& database, const StoredClass& clone, SuggestOptions options);

/// Writes `suggestions.json`, a `.evt` file for each project, and the modules on their own.
void write_suggestions(const Database& database, std::span<const SuggestedGroup> groups,
                       const std::filesystem::path& folder);
std::string suggestions_summary(const Database& database, std::span<const SuggestedGroup> groups,
                                const std::string& folder, const Style& style);
/// A module with its instances, for `show`.
std::string module_text(const Database& database, const SuggestedGroup& group, const SuggestedModule& module,
                        const Style& style);

} // namespace evtclone
