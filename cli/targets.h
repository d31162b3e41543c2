// What a command may replace. An input, a model or a database, never. Without --force, only what evtclone wrote and
// nobody has changed since. Each check throws `UsageError`.
#pragma once

#include "base/output.h"
#include "cli/command.h"

namespace evtclone {

/// Checks the files that the parsed arguments name as targets, before any work is done.
void check_targets(std::span<const Argument> arguments);

/// Writes these files, whose paths are relative to the folder.
void write_into(const std::filesystem::path& folder, std::vector<OutputFile> files, bool force);

/// Makes the folder hold these files, whose paths are relative to it, and none of an earlier `suggest`.
/// Returns the earlier ones that stay because somebody changed them.
std::vector<std::string> replace_suggestions(const std::filesystem::path& named, std::vector<OutputFile> files,
                                             bool force);

} // namespace evtclone
