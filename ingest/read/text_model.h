// The text notations: Camille and rossi (.eventb, .txt) and CamilleX (.bumx, .bucx). One reader takes their union.
#pragma once

#include "ingest/source.h"

namespace evtclone {

/// Reads every component in the UTF-8 text. What it cannot read becomes a diagnostic, and it carries on after that.
std::vector<SourceComponent> read_text_model(std::string_view text, const std::string& file,
                                             std::vector<Diagnostic>& diagnostics);

/// Tells a model from prose, from classical B and from Rodin's pretty print, by the start of the text.
bool starts_like_model(std::string_view text);

/// `refines open wide` names two events, unless there is one of that name. So this needs all of a project.
void join_spaced_references(std::span<SourceComponent> components);

} // namespace evtclone
