// Members of a class next to one another in the terminal, for `show` and `compare`.
#pragma once

#include "query/class_detail.h"
#include "reports/terminal.h"

namespace evtclone {

/// The first member beside another, with the renaming and any slips below.
std::string side_by_side(const ClassDetail& detail, const MemberDetail& member, const Style& style);

/// The class's echoes; empty if it has none.
std::string echo_listing(const ClassDetail& detail, u32 max_lines, const Style& style);

/// What the marks between the columns mean.
std::string side_by_side_legend(const Style& style);

} // namespace evtclone
