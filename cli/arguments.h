// From the command line to a command that is ready to run.
#pragma once

#include "cli/command.h"

namespace evtclone {

/// The chosen command with its arguments filled in, or null if help or the version was asked for and has been printed.
/// Throws `UsageError`, with the nearest name for a mistyped one.
Command* parse_arguments(const Commands& commands, CommonOptions& common, std::vector<std::string> words);

} // namespace evtclone
