// A module's name, from what its instances share and where they differ.
#pragma once

#include "modularise/apply/interface.h"
#include "modularise/name/wishes.h"

namespace evtclone {

std::string name_module(const Pattern& pattern, const Interface& interface, const NameSet& taken);

} // namespace evtclone
