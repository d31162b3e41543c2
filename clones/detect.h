// Finds the clone classes of a corpus.
#pragma once

#include "clones/memo.h"

namespace evtclone {

/// Told when a pass has ended, with its name and what it counted.
using PassListener = std::function<void(std::string_view pass, u64 count)>;

Clones detect_clones(const Corpus& corpus, const DetectionOptions& options, Memo* memo = nullptr,
                     const PassListener& passed = {});

} // namespace evtclone
