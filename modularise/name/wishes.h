// A name is the first free one of a list of wishes. These are the wishes that modules and their parameters both have.
#pragma once

#include "modularise/apply/pattern.h"

namespace evtclone {

using NameSet = std::set<std::string, std::less<>>;
using Wishes = std::vector<std::string>; ///< the best first; an empty one is passed over

/// The first of the wishes that is an identifier, and free; failing that, the first with a number.
std::string first_free(std::span<const std::string> wishes, const std::function<bool(const std::string&)>& is_taken);

/// Those that the formula has, bound or free.
void add_names_in(const Store& store, NodeId formula, NameSet& names);

/// Empty if it is too short.
std::string if_telling(const std::string& name);
/// Empty if a part is.
std::string compound(std::string_view first, std::string_view second);

/// `flag`, `count`, or the carrier set's name.
std::string name_for_sort(const Pattern& pattern, u32 column);
/// `object` if the module says `x ∈ objects → …` of its subject or, with `Op::subset_equal`, `x ⊆ objects`.
std::string owner_of(const Pattern& pattern, u32 subject, Op relation);
/// `reset_flag`. `known` has the names of the parameters so far.
std::string name_for_effect(const Pattern& pattern, u32 event, const std::map<u32, std::string>& known);

} // namespace evtclone
