// What some names have in common, and where they differ.
#pragma once

#include "modularise/apply/rewording.h"

namespace evtclone {

inline constexpr std::size_t least_letters = 3; ///< of a name that says something by itself

/// Whether the name could be any event's.
bool is_vague(std::string_view name);

/// The words that all the names have, as the first spells them: `open_door` for open_front_door and open_rear_door.
/// Numbers and words such as `to` stay only between others. Empty if no telling word is left.
/// So many names as `exceptions` may lack a word.
std::string shared_name(std::span<const std::string_view> names, u32 exceptions = 0);

/// The words that all the names start with, on the same terms.
std::string shared_start(std::span<const std::string_view> names);

/// A letter and a number that all the names have together: `M1` for M1Diagram and M1_rules.
std::string shared_label(std::span<const std::string_view> names);

/// The letters that the names end with, if they may be a word: `line` for hline and vline.
std::string shared_ending(std::span<const std::string_view> names);

/// Less a plural's s, where that is safe: `lane` for lanes, but `boxes` and `status` stay.
std::string singular(std::string name);

/// The last number among its words, if any.
std::string_view number_in(std::string_view name);

/// The words of all the parts, in lower case and with `_` between them. Empty if a part is.
std::string phrase(std::initializer_list<std::string_view> parts);

/// `create_file_or_folder` for create_file and create_folder. Empty unless each has one telling word of its own.
std::string either_of(std::string_view one, std::string_view other);

/// The text with whatever cannot be in an identifier replaced.
std::string as_identifier(std::string_view text);

} // namespace evtclone
