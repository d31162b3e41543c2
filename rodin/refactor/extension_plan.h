// Which events `refactor` makes `extended`: those that restate all of their abstract event, less those to which Rodin
// would object.
//
// The inherited guards then come first, in the abstract order, in which Rodin has already typed them and found them
// well defined. That keeps every proof if each copy has the label and the formula of its original, and if no guard that
// rests on those before it gets other ones.
#pragma once

#include "ingest/check/event_parts.h"
#include "normalise/restatement.h"

namespace evtclone {

/// An event that repeats all of its abstract event, but cannot safely extend it.
struct LeftEvent {
  std::string file;
  std::string event;
  std::string reason;
};

enum class Labels : u8 {
  keep,
  may_change, ///< and so may the wording and the order of an event's guards and actions
};

struct ExtensionPlan {
  struct Extended {
    EventRef event;
    std::vector<std::pair<ElementId, std::string>> copies; ///< that it loses, each with the label of its original
  };
  std::vector<Extended> extended;
  std::vector<std::pair<ElementRef, std::string>> new_labels; ///< in place of those that are inherited now
  std::vector<LeftEvent> left;
};

ExtensionPlan plan_extensions(const Project& project, const Restatements& restatements, Labels labels,
                              bool include_generated);

} // namespace evtclone
