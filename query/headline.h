// What a class is, in one line: "4 events of m2 twice: ML↔IL, a↔c".
#pragma once

#include "query/class_detail.h"

namespace evtclone {

/// So many members need their morphisms.
inline constexpr std::size_t members_in_title = 4;

std::string headline_of(const ClassDetail& detail);

} // namespace evtclone
