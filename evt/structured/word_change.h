// What `ML ↦ IL` does to a name: ML_out1 becomes IL_out1, ml_tl becomes il_tl, and html stays.
#pragma once

#include "evt/structured/specification.h"

namespace evtclone {

/// Whether they are equal but for the case of ASCII letters.
bool is_same_word(std::string_view left, std::string_view right);

/// All changes apply at once, from the left; where two fit, the first listed. A change matches whole words in any
/// case, and what it writes follows the case that it found: lower, upper or capitalised. A word that
/// is left out takes its separator along: without `east`, door_east, east_door and eastDoor all become door.
std::string with_words_changed(std::string_view name, std::span<const WordChange> changes);

} // namespace evtclone
