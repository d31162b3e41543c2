// Names for modules and their parameters, taken from what the instances share.
#pragma once

#include "evt/sentence.h"

namespace evtclone {

/// The longest run of words that all the names, or else most of them, have: `tl_green` for ML_tl_green and IL_tl_green.
/// Empty if there is none that would do as an identifier.
std::string shared_name(std::vector<std::string_view> names);

/// What to call a symbol whose instances share no name: `flag`, `count`, `items`.
std::string name_for_sort(const Store& store, SymbolKind kind, TypeId sort);

/// What to call an event with these clauses, if its instances share no name: `increase`, `remove`, `check`.
std::string name_for_event(const Store& store, std::span<const Clause> clauses);

/// What some clauses do to their busiest variable, or else what the first is about: `counter`, `reset_flag`,
/// `check_count`.
std::string name_for_behaviour(const Store& store, std::span<const Clause> clauses);

/// The text with whatever cannot be in an identifier replaced.
std::string as_identifier(std::string_view text);

/// The stem if it is not taken, else `other_stem` (for parameters) or `stem_2` and so on. It is then taken.
std::string take_name(std::set<std::string, std::less<>>& taken, const std::string& stem, bool is_parameter);

} // namespace evtclone
