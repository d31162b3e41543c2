// Do the parts of a decomposition, as their files have them, make up the machine?
#pragma once

#include "ingest/project.h"
#include "ingest/translate/outline.h"

namespace evtclone {

/// The shared parameters that stand for variables, by name.
using Carriers = std::map<std::string, std::string>;

/// Joins the parts' events of each name, and compares them with the machine's. An external event may say less, but must
/// do the same to its part's variables. Nothing if all is well.
std::optional<std::string> recomposition_fault(Project& project, std::string_view machine,
                                               std::span<const std::string> parts, const Carriers& carriers);

} // namespace evtclone
