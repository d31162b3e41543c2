// Names for a module and its parameters, from what its instances share and where they differ.
#pragma once

#include "modularise/interface.h"

namespace evtclone {

using NameSet = std::set<std::string, std::less<>>;

/// A name for each column that is an argument, the most important first.
/// `taken` has the names that the module keeps, and gets the new ones.
std::vector<std::pair<u32, std::string>> name_parameters(const Plan& plan, const Interface& interface, NameSet& taken);

/// Whether the model's own names say what the module is about. One that cannot be named is seldom an idea.
bool has_telling_name(const Plan& plan);
std::string name_module(const Plan& plan, const NameSet& taken);

/// The first of the wishes that is an identifier, and free; failing that, the first with a number.
std::string first_free(std::span<const std::string> wishes, const std::function<bool(const std::string&)>& is_taken);

} // namespace evtclone
