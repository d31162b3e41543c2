// Rodin's static rules that an event's proof obligations rely on. A .evt text has had no other check of them.
#pragma once

#include "prove/steps/step.h"

namespace evtclone {

/// Why the event's actions do not say what it assigns; nothing if they do.
std::optional<std::string> fault_in_actions(const Store& store, const StepEvent& event,
                                            const std::set<NameId>& variables);

/// Of the event, and of those that it refines. The step must be typed.
std::optional<std::string> fault_in_event(const Store& store, const Step& step, const StepEvent& event);

} // namespace evtclone
