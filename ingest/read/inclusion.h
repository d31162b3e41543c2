// CamilleX's `includes` and `synchronises`.
#pragma once

#include "ingest/source.h"

namespace evtclone {

/// Writes into each machine what it includes, as CamilleX does when it generates Rodin's file: the other machine's own
/// variables and invariants, and each synchronised event's own elements, with the prefix before variables, parameters
/// and labels. The new elements are `generated` and `ignored`, since nobody copied them.
void expand_inclusions(SourceProject& project);

} // namespace evtclone
