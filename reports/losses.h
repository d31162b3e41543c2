// How every output names the files that could not be read.
#pragma once

#include "db/database.h"
#include "reports/terminal.h"

namespace evtclone {

/// "m.bum:12: the XML is cut short"
std::string describe_loss(const Diagnostic& loss);
/// The files that could not be read, for a terminal; empty if there are none.
std::string loss_lines(const Database& database, std::size_t rows, const Style& style);

} // namespace evtclone
