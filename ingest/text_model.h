// The text notations: Camille and rossi (.eventb) and CamilleX (.bumx, .bucx). One reader takes their union.
#pragma once

#include "ingest/source.h"

namespace evtclone {

/// Reads every component in the UTF-8 text. What it cannot read becomes a diagnostic, and it carries on after that.
std::vector<SourceComponent> read_text_model(std::string_view text, const std::string& file,
                                             std::vector<Diagnostic>& diagnostics);

} // namespace evtclone
