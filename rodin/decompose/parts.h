// The parts of a decomposition as Rodin machines.
#pragma once

#include "modularise/decompose/decompose.h"
#include "rodin/edit/workbench.h"

namespace evtclone {

struct WrittenParts {
  std::vector<std::string> machines;
  u32 external_events = 0;
  u32 shared_parameters = 0;         ///< that carry a variable's value to another part
  std::vector<std::string> left_out; ///< the invariants that no one part has all the variables of
};

/// Adds a machine for each part to the workbench, whose project is the same as `project`. Read back, the parts are
/// checked to recompose to the machine. Throws `UsageError` if the partition cuts an action, and `Failure` if the
/// machine has a fault.
WrittenParts write_parts(Workbench& workbench, Project& project, ComponentId machine, Sharing sharing,
                         const Partition& partition);

} // namespace evtclone
