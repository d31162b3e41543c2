// A quick match, not always the largest, between the clauses of two components that an overlay has not yet paired.
#pragma once

#include "clones/classes.h"
#include "clones/projects/overlay.h"

#include <mutex>
#include <tsl/robin_set.h>

namespace evtclone {

/// Some clauses of a component, sorted by shape.
struct ComponentRest {
  const SortedComponent& component;
  std::span<const IndexedUnit::Use> clauses;
};

/// `ceiling` is the number of shapes that the two have in common.
Match match_components(const ComponentRest& first, const ComponentRest& second, u32 ceiling, Matcher& matcher);

/// Versions of a project have most components in common, so the overlays of one corpus come to the same match again and
/// again. Threads may share this. Two that ask at once both search, and get the same.
class SharedMatches {
public:
  explicit SharedMatches(const Corpus& corpus);

  /// What `match_components` gives.
  Match match(const ComponentRest& first, const ComponentRest& second, u32 ceiling, Matcher& matcher);

private:
  tsl::robin_set<Hash> repeated_; ///< the fingerprints of components that several distinct projects have
  std::mutex mutex_;
  tsl::robin_map<Hash, Match> known_; ///< only the matches of those
};

} // namespace evtclone
