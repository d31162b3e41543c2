// The gate for a baseline of format 1, which holds no models, only counts of each class's copies and of each shape's.
#pragma once

#include "clones/changes/new_copies.h"

namespace evtclone {

struct CountedBaseline {
  std::map<std::string, u64> copies; ///< by class id
  std::map<u64, u64> duplicated;     ///< clauses, by shape
};

/// The events and components that have gained an equal copy.
std::vector<NewCopy> find_grown_classes(const Edition& now, const CountedBaseline& baseline,
                                        const DetectionOptions& options);

} // namespace evtclone
