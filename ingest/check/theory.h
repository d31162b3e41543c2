// Theories change a project's grammar: their datatypes and operators must be known before any formula is parsed.
#pragma once

#include "ingest/source.h"

namespace evtclone {

/// Adds the theory's types, constructors, destructors and operators to `store.theory`, with their profiles.
/// An operator whose types cannot be worked out is still added, with unknown types.
void declare_theory(Store& store, const SourceComponent& theory, std::vector<Diagnostic>& diagnostics);

} // namespace evtclone
