#include "query/workspace.h"

#include "base/error.h"
#include "base/parallel.h"
#include "base/text.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {

Workspace::Workspace(const Database& database)
    : database_(database), normalisers_(thread_count(), Normaliser(shapes_)) {
  for (const StoredProject& project : database.projects()) contents_[project.content];
}

std::unique_ptr<NormalProject> Workspace::adopt(Project project) {
  return std::make_unique<NormalProject>(std::move(project), normalisers_[current_thread()]);
}

Workspace::Loaded& Workspace::loaded(ProjectId id) {
  const ContentId content = database_.projects()[id].content;
  Loaded& entry = contents_.at(content);
  const std::scoped_lock lock(entry.loading);
  if (!entry.project) {
    entry.left_out = database_.left_out(content);
    entry.project = adopt(database_.load(content));
  }
  return entry;
}

const NormalProject& Workspace::project(ProjectId id) { return *loaded(id).project; }

std::shared_ptr<const NormalProject> Workspace::borrow(ProjectId id) {
  const ContentId content = database_.projects()[id].content;
  Loaded& entry = contents_.at(content);
  const std::scoped_lock lock(entry.loading);
  return entry.project ? entry.project : adopt(database_.load(content));
}

Selection Workspace::whole(ProjectId project, ComponentId component, EventId event) {
  const Loaded& entry = loaded(project);
  return {entry.project.get(), entry.project->clauses_of(component, event, entry.left_out)};
}

Selection Workspace::listed(ProjectId project, ComponentId component, std::span<const ClauseId> clauses) {
  const NormalProject& normal = this->project(project);
  return {&normal, normal.clauses_at(component, clauses)};
}

Selection Workspace::of_member(const StoredClass& clone, const StoredMember& member) {
  if (clone.unit != UnitKind::fragment) return whole(member.project, member.component, member.event);
  Selection selection = listed(member.project, member.component, member.clauses);
  std::ranges::sort(selection.clauses);
  return selection;
}

std::optional<StoredClass> class_with_id(const Database& database, const std::string& id) {
  if (id.size() < shortest_id) return std::nullopt;
  std::vector<StoredClass> found = database.classes_with_id_prefix(to_lower_ascii(id));
  if (found.size() > 1)
    throw UsageError(
        fmt::format("several ids start with '{}', such as {} and {}; give more digits", id, found[0].id, found[1].id));
  return found.empty() ? std::nullopt : std::optional(std::move(found[0]));
}

} // namespace evtclone
