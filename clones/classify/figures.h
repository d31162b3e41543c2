// Counts the ledger's duplicated clauses by cause, for a project and for the corpus.
#pragma once

#include "clones/classify/ledger.h"

namespace evtclone {

/// The ledger is that of one project alone. Leaves `family` and `shared` open.
ProjectFigures own_figures(const Catalogue& catalogue, const Ledger& ledger);

/// Fills in the figures of the corpus, and each project's share of them.
void add_corpus_figures(const Catalogue& catalogue, const Ledger& ledger, Clones& clones);

} // namespace evtclone
