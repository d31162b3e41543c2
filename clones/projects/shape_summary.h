// The shapes of each event and component of a project, without symbols. `find` reads these to rule most units out.
#pragma once

#include "clones/classes.h"

namespace evtclone {

struct ShapeSummary {
  struct Part {
    ComponentId component = none<ComponentId>;
    EventId event = none<EventId>;
    u64 form = 0;
    u32 first_key = 0;
    u32 last_key = 0;
  };

  std::vector<Part> sections; ///< those of one component are consecutive
  std::vector<u32> keys;      ///< sorted within each section
};

ShapeSummary summary_of(const ProjectDigest& digest);
std::string encode_summary(const ShapeSummary& summary);
ShapeSummary decode_summary(std::string_view bytes);

struct Prospect {
  ComponentId component = none<ComponentId>;
  EventId event = none<EventId>;
  double bound = 0; ///< its similarity can be no higher
  u64 form = 0;     ///< equal for units that are equal up to renaming
};

/// The events, or else the components, whose shapes would allow this similarity to a unit with these sorted keys.
std::vector<Prospect> prospects_in(const ShapeSummary& summary, std::span<const u32> keys, bool is_event,
                                   double similarity);

} // namespace evtclone
