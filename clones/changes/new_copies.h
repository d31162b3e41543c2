// The gate's question: is some of what was added since the baseline a copy?
#pragma once

#include "clones/changes/history.h"

namespace evtclone {

struct NewCopy {
  Hash class_id;
  Cause cause = Cause::variant;
  UnitKind unit = UnitKind::fragment; ///< a fragment if only a part of the class's member is new
  CloneType type = CloneType::renamed;
  Passage original; ///< its clauses correspond by position to the copy's
  Passage copy;
  bool is_verbatim = false;
  /// Further equal units, if the baseline cannot tell which one is the copy.
  std::vector<Passage> suspects;
};

/// Each new clause is named once, in the largest copy that holds it. In the order of the sources.
std::vector<NewCopy> find_new_copies(const Edition& now, std::span<const Age> ages, const DetectionOptions& options);

} // namespace evtclone
