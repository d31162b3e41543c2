#include "cli/named_unit.h"

#include "base/error.h"
#include "base/files.h"
#include "base/text.h"
#include "ingest/read/file_kind.h"

#include <algorithm>
#include <filesystem>
#include <fmt/core.h>

namespace evtclone {

NamedUnit::NamedUnit(const std::string& argument, const Limits& limits, const Normalise& normalise,
                     const Console& console) {
  std::size_t mark = argument.find('#');
  while (mark != std::string::npos && !holds_components(classify(argument.substr(0, mark))))
    mark = argument.find('#', mark + 1);
  OpenedProject opened = open_project(argument.substr(0, mark), {.limits = limits}, console);
  subject_.project_path = opened.location.folder.path;
  subject_.component = opened.named_component().value_or(none<ComponentId>);
  project_ = normalise(std::move(opened.project));
  if (mark != std::string::npos) subject_.event = event_named(argument.substr(mark + 1));
  subject_ = narrowed_to(subject_.event);
}

Subject NamedUnit::narrowed_to(EventId event, const LeftOut& left_out) const {
  std::vector<UnitClause> kept = project_->clauses_of(subject_.component, event, left_out);
  if (kept.empty()) kept = project_->clauses_of(subject_.component, event);
  return {{project_.get(), std::move(kept)}, subject_.project_path, subject_.component, event};
}

std::optional<ContentId> NamedUnit::content_in(const Database& database) const {
  // The scan may have run in another folder, from which its paths start.
  const std::string path = from_here(subject_.project_path);
  const std::string absolute = (std::filesystem::current_path() / path / "").lexically_normal().string();
  const auto may_be_here = [&](std::string_view stored) {
    if (from_here(stored) == path) return true;
    while (stored.starts_with("../")) stored.remove_prefix(3);
    return stored == "." || stored == ".." || absolute.ends_with(fmt::format("/{}/", stored));
  };
  const auto are_alike = [](const SourceComponent& stored, const SourceComponent& read) {
    return std::ranges::equal(stored.elements, read.elements, [](Element old, const Element& now) {
      old.padded_label = now.padded_label; // it is not stored
      return old == now;
    });
  };
  for (const StoredProject& stored : database.projects())
    if (may_be_here(stored.path) && std::ranges::equal(database.sources(stored.content), project().sources, are_alike))
      return stored.content;
  return std::nullopt;
}

EventId NamedUnit::event_named(const std::string& label) const {
  const Component& machine = project().components[subject_.component];
  std::vector<std::string> labels;
  for (const EventId event : machine.events.ids())
    if (labels.emplace_back(project().store.names[machine.events[event].name]) == label) return event;
  if (label == "Init") return event_named(std::string(init_label));
  throw UsageError(fmt::format("{} has no event '{}'{}", project().source(subject_.component).file, label,
                               did_you_mean(label, labels)));
}

} // namespace evtclone
