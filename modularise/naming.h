// A module's name, from what its instances share and where they differ.
#pragma once

#include "modularise/wishes.h"

namespace evtclone {

/// Whether the model's own names say what the module is about. One that cannot be named is seldom an idea.
bool has_telling_name(const Plan& plan);
std::string name_module(const Plan& plan, const NameSet& taken);

} // namespace evtclone
