// Comma-separated values that a spreadsheet opens safely.
#pragma once

#include <string>
#include <vector>

namespace evtclone {

/// A line of CSV. A field that a spreadsheet would run as a formula gets a leading apostrophe.
std::string csv_row(const std::vector<std::string>& fields);

} // namespace evtclone
