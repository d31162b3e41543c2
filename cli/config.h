// evtclone.toml. Its keys are the long names of the flags that say what counts as a clone and what the gate allows.
// It may come with a project from anywhere, so it cannot name a file outside its own folder to be written.
#pragma once

#include "cli/command.h"

namespace evtclone {

/// Reads `named`, or else evtclone.toml in `folder` or the working directory, if there is one. Sets those of the
/// arguments that it has a key for, and returns them. Throws `UsageError` for a key or value that no command takes.
std::vector<const Argument*> apply_config(const std::string& named, const std::string& folder,
                                          std::span<const Argument* const> arguments);

} // namespace evtclone
