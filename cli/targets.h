// What a command may replace. An input, a model or a database, never. Any other file with --force, or if evtclone wrote
// it and its hash proves it unchanged; a file that has the new content already is left alone. A refusal is a
// `UsageError`, and then nothing has been written.
#pragma once

#include "base/output.h"
#include "cli/command.h"

namespace evtclone {

/// Refuses early those targets among the parsed arguments that no result could replace.
void check_targets(std::span<const Argument> arguments);

/// Writes files into a folder; or one, whose path is empty, to the target itself, which may be a device or a pipe.
void write_results(const std::filesystem::path& target, std::vector<OutputFile> files, bool force,
                   Target kind = Target::result);

/// Makes the folder hold these files, whose paths are relative to it, and none of an earlier `suggest`.
/// `input` is a file that the run has read, if any. Returns the earlier ones that stay because somebody changed them.
std::vector<std::string> replace_suggestions(const std::filesystem::path& folder, std::vector<OutputFile> files,
                                             const std::string& input, bool force);

} // namespace evtclone
