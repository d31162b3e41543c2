// Is a plan one idea? It is trimmed to what belongs together, and refused if a modeller would rather keep the copies.
#pragma once

#include "modularise/plan.h"

namespace evtclone {

/// False if nothing worth having is left.
bool make_coherent(Plan& plan);

/// Whether a twin has the life of the variables that it changes, but for those that its instances borrow from each
/// other. One that can clear a flag but not set it is half an idea.
bool is_whole(const Plan& plan);

/// The fewest tokens that the plan's module must save to be worth the reader's detour.
i64 least_saving(const Plan& plan);

} // namespace evtclone
