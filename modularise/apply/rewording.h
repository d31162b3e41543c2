// Which change of words takes some names to others: `ML ↦ IL` for ML_out, IL_out and ml_tl, il_tl.
#pragma once

#include "base/words.h"
#include "evt/structured/word_change.h"

namespace evtclone {

using NamePair = std::pair<std::string_view, std::string_view>;

/// Without numbers, single letters, and words such as `evt` or `to`.
Words telling_words(const Words& words);

/// The words in which two names differ: `ML ↦ IL` for ML_out and IL_out, and `without east` for door_east and door.
/// None if the second only adds words, or if they have none in common.
std::vector<WordChange> difference_of(std::string_view from, std::string_view to);

/// At most three changes that explain most of the pairs, and leave the fixed names alone. Each explains two pairs, or
/// is half of a swap.
std::vector<WordChange> changes_between(std::span<const NamePair> pairs, std::span<const std::string_view> fixed);

/// The change of this word that takes one name to the other, if there is one.
std::optional<WordChange> change_of(const std::string& word, NamePair pair);

} // namespace evtclone
