// What `refines --with-import` prints.
#pragma once

#include "evt/models/refinement.h"
#include "reports/terminal.h"

namespace evtclone {

std::string refinement_text(const Store& store, const FlatRefinement& step, const RefinementResult& result,
                            const Bounds& bounds, const Style& style);

} // namespace evtclone
