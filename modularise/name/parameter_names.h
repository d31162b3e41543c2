// Names for a module's parameters, from what the arguments share and from the part that they play.
#pragma once

#include "modularise/apply/interface.h"
#include "modularise/name/wishes.h"

namespace evtclone {

/// A name for each column that is an argument, the most important first.
/// `taken` has the names that the module keeps, and gets the new ones.
std::vector<std::pair<u32, std::string>> name_parameters(const Pattern& pattern, const Interface& interface,
                                                         NameSet& taken);

} // namespace evtclone
