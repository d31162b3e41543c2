// What `refactor` prints.
#pragma once

#include "modularise/refactor.h"
#include "reports/terminal.h"

namespace evtclone {

std::string refactoring_diff(const Refactoring& refactoring, const Style& style);
/// `folder` is where it was written, or empty for a dry run, which lists every event that was left.
std::string refactoring_summary(const Refactoring& refactoring, const std::string& folder, const Style& style);

} // namespace evtclone
