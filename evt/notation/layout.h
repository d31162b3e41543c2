// The length in tokens of a printed specification, by which `suggest` chooses, and the breaking of its long lines.
#pragma once

#include "formula/store.h"

namespace evtclone {

/// Its tokens: words, strings and other symbols. Brackets, commas, semicolons and comments do not count.
u32 length_of(std::string_view text);
u32 formula_length(const Store& store, NodeId formula);

/// The same text within `page_width` columns, unless one name or string is too long for that. A formula breaks after
/// its loosest operator, where the notation lets it run on.
std::string with_short_lines(std::string_view text);

} // namespace evtclone
