// Pairs of projects for the page: their evidence, and which lines of their texts correspond.
#pragma once

#include "reports/page/library.h"

namespace evtclone {

/// A `PairDetail` (web/types.d.ts) for each of the leading pairs, as far as the budget goes. Offers their texts.
Json pair_details_json(Workspace& workspace, std::span<const ProjectPair> pairs, TextLibrary& library);

} // namespace evtclone
