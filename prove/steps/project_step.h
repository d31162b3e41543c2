// Makes a `Step`, the input for proof obligations, of each machine and context of a Rodin project.
#pragma once

#include "prove/steps/step.h"

namespace evtclone {

Step step_of(Project& project, ComponentId id);

/// Of these components and of the contexts that they see or extend, each after those that it refers to.
std::vector<Step> steps_with_contexts(Project& project, std::span<const ComponentId> components);

/// Of every component, and one with a gap for each file that was not read.
std::vector<Step> steps_of_project(Project& project);

} // namespace evtclone
