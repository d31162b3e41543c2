// What `refines` prints.
#pragma once

#include "evt/refinement.h"
#include "reports/terminal.h"

namespace evtclone {

std::string refinement_text(const Store& store, const FlatRefinement& step, const RefinementResult& result,
                            const Bounds& bounds, const Style& style);

inline constexpr std::string_view own_sentences_note =
    "\nChecked on the concrete machine's own sentences, with Event-B's frame added (unassigned variables keep their\n"
    "values) and the abstract invariants assumed before each event.\n";

} // namespace evtclone
