#include "reports/page/projects.h"

namespace evtclone {
namespace {

/// Each metric that is not zero: its number, and then its value.
void write_values(JsonWriter& out, const MetricValues& values) {
  out.begin_list();
  for (u32 metric = 0; metric < metric_names.size(); ++metric)
    if (const u32 value = values[std::size_t{metric}].value_or(0); value > 0) out.number(metric).number(value);
  out.end_list();
}

void write_component(JsonWriter& out, const ComponentMetrics& component, PageTextId text, bool with_events) {
  out.begin_list().text(component.name).number(component.kind == ComponentKind::machine ? 1 : 0);
  out.number(index_or_minus_one(component.abstraction)).begin_list();
  for (const ComponentId context : component.contexts) out.number(index_of(context));
  write_values(out.end_list(), component.values);
  out.begin_list();
  for (const EventMetrics& event : std::span(component.events).first(with_events ? component.events.size() : 0)) {
    write_values(out.begin_list().text(event.name), event.values);
    out.end_list();
  }
  out.end_list().number(index_or_minus_one(text)).text(component.file).end_list();
}

} // namespace

void write_projects(JsonWriter& out, const Database& database, const Metrics& metrics, const TextLibrary& library,
                    bool with_events) {
  out.begin_list();
  for (const ProjectId id : metrics.projects.ids()) {
    const StoredProject& stored = database.projects()[id];
    out.begin_object().key("path").text(stored.path).key("family").number(index_of(stored.figures.family));
    write_values(out.key("values"), metrics.projects[id].values);
    out.key("components").begin_list();
    for (u32 position = 0; const ComponentMetrics& component : metrics.projects[id].components)
      write_component(out, component, library.id_of({id, id_at<ComponentId>(position++)}), with_events);
    out.end_list().end_object();
  }
  out.end_list();
}

} // namespace evtclone
