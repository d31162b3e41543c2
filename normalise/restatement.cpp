#include "normalise/restatement.h"

#include "base/hashed.h"
#include "ingest/check/event_parts.h"

namespace evtclone {

Restatements::Restatements(const Project& project, ClauseKeys keys) : project_(project), keys_(std::move(keys)) {
  tsl::robin_map<u64, ClauseRef> above;
  const auto offer = [&](ClauseRef clause) {
    if (key(clause) != 0) above.try_emplace(key(clause), clause);
  };
  for (const ComponentId id : project.components.ids()) {
    const Component& machine = project.components[id];
    IdVector<ClauseId, ClauseRef>& originals = originals_.emplace_back(machine.clauses.size());
    if (machine.abstraction == none<ComponentId>) continue;
    const auto look_up = [&](ClauseId clause) {
      if (const auto found = above.find(key({id, clause})); found != above.end()) originals[clause] = found->second;
    };
    above = {};
    for (const ComponentId abstract : abstractions_of(project.components, id))
      for (const ClauseId clause : project.components[abstract].clauses_outside_events()) offer({abstract, clause});
    for (const ClauseId clause : machine.clauses_outside_events()) look_up(clause);
    above = {};
    for (const EventId event : machine.events.ids()) {
      if (machine.events[event].extended) continue;
      above.clear();
      for (const EventRef abstract : events_above(project, {id, event}))
        for (const ClauseId clause : project.event(abstract).clauses) offer({abstract.machine, clause});
      for (const ClauseId clause : machine.events[event].clauses) look_up(clause);
    }
  }
}

std::vector<ClauseRef> Restatements::dropped_by(EventRef event) const {
  HashSet own(project_.event(event).clauses.size());
  for (const ClauseId clause : project_.event(event).clauses) own.insert(key({event.machine, clause}));
  std::vector<ClauseRef> dropped;
  for (const EventRef abstract : events_above(project_, event))
    for (const ClauseId id : project_.event(abstract).clauses)
      if (const ClauseRef clause{abstract.machine, id};
          project_.clause(clause).role != Role::witness && !own.contains(key(clause)))
        dropped.push_back(clause);
  return dropped;
}

} // namespace evtclone
