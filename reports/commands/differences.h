// What `verify` prints about a text that does not mean the project.
#pragma once

#include "modularise/verify/verify.h"
#include "reports/terminal.h"

namespace evtclone {

/// A line for each difference. One that several machines have, as through `extended`, stands once.
std::string differences_text(std::span<const Difference> differences, const Style& style);

} // namespace evtclone
