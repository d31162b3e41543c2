// Which classes matter: relations, folding, ranking and the duplication figures.
#pragma once

#include "clones/catalogue.h"

namespace evtclone {

/// Labels, folds and sorts `clones.classes`, and fills in the figures.
void assess(const Catalogue& catalogue, Clones& clones);

} // namespace evtclone
