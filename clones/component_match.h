// The best match that can be found quickly between what is left of two components.
#pragma once

#include "clones/overlay.h"

namespace evtclone {

/// Some clauses of a component, sorted by shape.
struct ComponentRest {
  const SortedComponent& component;
  std::span<const Host::Use> clauses;
};

/// `ceiling` is the number of shapes that the two have in common.
Match match_components(const ComponentRest& first, const ComponentRest& second, u32 ceiling, Matcher& matcher);

} // namespace evtclone
