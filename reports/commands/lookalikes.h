// What `find` prints.
#pragma once

#include "query/lookalikes.h"
#include "reports/terminal.h"

namespace evtclone {

std::string lookalikes_text(const Lookalikes& lookalikes, const Style& style);

} // namespace evtclone
