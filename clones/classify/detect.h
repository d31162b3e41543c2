// Finds the clone classes of a corpus.
#pragma once

#include "clones/mine/memo.h"

namespace evtclone {

/// Told when a pass has ended, with its name and what it counted.
using PassListener = std::function<void(std::string_view pass, u64 count)>;

/// Searches, and returns the rest of the work: the competition and the ranking, which keep few threads busy. The
/// arguments must last until that has been called, once.
std::function<Clones()> search_for_clones(const Corpus& corpus, const DetectionOptions& options, Memo* memo,
                                          const PassListener& passed);

Clones detect_clones(const Corpus& corpus, const DetectionOptions& options);

} // namespace evtclone
