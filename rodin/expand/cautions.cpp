#include "rodin/expand/cautions.h"

#include "ingest/check/event_parts.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

void add_event_cautions(const Project& project, ComponentId id, EventId event_id, std::set<std::string>& cautions) {
  const Component& machine = project.components[id];
  const Event& event = machine.events[event_id];
  const std::string_view name = project.store.names[event.name];
  const auto add = [&](const std::string& text) {
    cautions.insert(fmt::format("{}#{}: {}", project.source(id).file, name, text));
  };
  if (event.status_in_rodin != event.status)
    add("it counts as ordinary, since it refines an ordinary event or the machine has no variant");
  std::set<std::string> witnesses = needed_witnesses(project, id, event_id);
  for (const ElementId child : event.children)
    if (const Element& element = project.source(id).elements[child]; element.kind == ElementKind::witness)
      witnesses.erase(element.label);
  for (const std::string& label : witnesses) add(fmt::format("it lacks a witness for {}", label));

  const std::set<NameId> assigned = assigned_in(project, id, event_id);
  const std::set<NameId> above = event.refines.empty() || event.extended
                                     ? std::set<NameId>()
                                     : assigned_in(project, machine.abstraction, event.refines[0]);
  for (const SymbolId symbol : machine.declared) {
    const NameId variable = project.symbols[symbol].name;
    if (assigned.contains(variable)) continue;
    if (above.contains(variable))
      add(fmt::format("it does not assign {}, as the abstract event does; 'extended' would", project.name(symbol)));
    else if (name == init_label)
      add(fmt::format("{} starts with any value", project.name(symbol)));
  }
}

} // namespace

std::set<std::string> cautions_about(const Project& project) {
  std::set<std::string> cautions;
  for (const ComponentId id : project.components.ids()) {
    const Component& machine = project.components[id];
    std::set<EventId> refined;
    for (const EventId event : machine.events.ids()) {
      add_event_cautions(project, id, event, cautions);
      refined.insert(machine.events[event].refines.begin(), machine.events[event].refines.end());
    }
    const NameId init = project.store.names.find(init_label);
    if (machine.kind == ComponentKind::machine && std::ranges::count(machine.events, init, &Event::name) == 0)
      cautions.insert(project.source(id).file + ": there is no INITIALISATION");
    if (machine.abstraction == none<ComponentId>) continue;
    for (const EventId event : project.components[machine.abstraction].events.ids())
      if (!refined.contains(event) && project.abstract_event(machine, event).name != init)
        cautions.insert(fmt::format("{0}: nothing refines {1}, so it cannot happen; 'event {1} extended' would keep it",
                                    project.source(id).file,
                                    project.store.names[project.abstract_event(machine, event).name]));
  }
  return cautions;
}

std::vector<std::string> cautions_about_additions(const Project& project, const Store& store,
                                                  std::span<const ComponentOutline> outlines) {
  std::vector<std::string> cautions;
  for (const ComponentId id : project.components.ids())
    for (const ComponentOutline& outline : outlines) {
      if (outline.kind != project.components[id].kind || outline.name != project.source(id).name) continue;
      for (const EventOutline& event : outline.events) {
        const std::string_view name = store.names[event.name];
        if (event.joins_instances && name != init_label &&
            std::ranges::count(project.components[id].events, project.store.names.find(name), &Event::name) == 0)
          cautions.push_back(fmt::format("{}#{}: it is one event for all instances of its module; for one each, put a "
                                         "word of the module in its name, or make it a parameter",
                                         project.source(id).file, name));
      }
    }
  return cautions;
}

} // namespace evtclone
