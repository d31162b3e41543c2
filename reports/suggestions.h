// What `suggest` writes and prints.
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

/// Writes `suggestions.json`, a `.evt` file for each project, and the modules on their own.
void write_suggestions(const Database& database, std::span<const SuggestedGroup> groups,
                       const std::filesystem::path& folder);
std::string suggestions_summary(const Database& database, std::span<const SuggestedGroup> groups, bool is_across,
                                const std::string& folder, const Style& style);
/// A module with its instances, and what they do to their hosts, for `show`.
std::string module_text(const Database& database, const SuggestedGroup& group, const SuggestedModule& module,
                        bool all_hosts, const Style& style);

} // namespace evtclone
