// --help, the man page, shell completions and docs/commands.md, all from the commands' own descriptions.
#pragma once

#include "cli/command.h"

namespace evtclone {

std::string general_help();
std::string command_help(const CommandInfo& info);
std::string usage_line(const CommandInfo& info);
/// "FILE", or "text|json"
std::string value_name(const Argument& argument);

/// `kind` is man, markdown, bash or zsh.
std::string generated_manual(const std::string& kind);

} // namespace evtclone
