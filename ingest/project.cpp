#include "ingest/project.h"

#include "base/error.h"
#include "base/text.h"

#include <fmt/core.h>

namespace evtclone {

void Project::report(ComponentId component, EventId event, ElementId at, Code code, std::string message) {
  const Element& element = source(component).elements[at];
  const bool is_event = element.kind == ElementKind::event;
  std::string place = event != none<EventId> ? std::string(store.names[components[component].events[event].name])
                                             : (is_event ? element.label : "");
  diagnostics.push_back({source(component).file, element.line, std::move(place), is_event ? "" : element.label, code,
                         std::move(message)});
  if (info(code).severity != Severity::note) components[component].is_faulty[at] = true;
}

std::vector<Diagnostic> unread_files(const Project& project) {
  std::vector<Diagnostic> losses = lost_files(project.diagnostics);
  std::erase_if(losses, [&](const Diagnostic& loss) {
    return loss.code != Code::namesake && std::ranges::count(project.sources, loss.file, &SourceComponent::file) > 0;
  });
  return losses;
}

ComponentId find_component(const Project& project, std::string_view name) {
  std::vector<std::string> names;
  for (const ComponentKind kind : {ComponentKind::machine, ComponentKind::context})
    for (const ComponentId id : project.components.ids()) {
      if (project.components[id].kind != kind) continue;
      if (project.source(id).name == name || project.source(id).file == name) return id;
      names.push_back(project.source(id).name);
    }
  throw UsageError(fmt::format("the project has no component '{}'{}", name, did_you_mean(name, names)));
}

} // namespace evtclone
