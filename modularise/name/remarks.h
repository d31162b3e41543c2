// Names from what the authors wrote beside their clauses: labels such as `@no_overflow`, and short comments.
#pragma once

#include "modularise/draft/draft.h"

namespace evtclone {

/// The component's line that a module's line stands for in its first instance.
LineRef source_of(LineRef line);

/// The words that most of these lines have in their labels, or else in their comments. Empty if they have none.
std::string shared_remark(std::span<const LineRef> lines);
/// The same for the comments of the events that they are in.
std::string shared_event_remark(std::span<const LineRef> lines);

} // namespace evtclone
