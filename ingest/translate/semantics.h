// What a project means, computed directly: the paper's functions D (signatures) and S (sentences), with what
// refinement imports. `verify` compares texts with this, so it uses neither translate.h nor the flattener.
// docs/architecture.md says what they have in common.
#pragma once

#include "evt/presentation.h"
#include "ingest/project.h"

namespace evtclone {

/// The presentation of each component. Refined-away events are simply absent.
IdVector<ComponentId, Presentation> presentations_of(Project& project);

/// The signature of the project's theories.
Signature theory_signature(const Project& project);

} // namespace evtclone
