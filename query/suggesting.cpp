#include "query/suggesting.h"

#include "base/error.h"
#include "base/parallel.h"
#include "query/class_detail.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

using Suggest = std::function<Suggestions(std::span<Project* const>, Normaliser&)>;

SuggestedGroup suggest_together(const Database& database, std::vector<ProjectId> ids, const Suggest& suggest) {
  std::vector<Project> projects(ids.size());
  run_parallel(size32(ids), [&](u32 i, u32) { projects[i] = database.load(database.projects()[ids[i]].content); });
  std::vector<Project*> pointers;
  pointers.reserve(projects.size());
  for (Project& project : projects) pointers.push_back(&project);
  ShapeTable shapes;
  Normaliser normaliser(shapes, Annotations::keep);
  return {std::move(ids), std::make_shared<Suggestions>(suggest(pointers, normaliser))};
}

/// For each clause of the first member, its counterpart in each member, where all have one.
std::map<UnitClause, std::vector<UnitClause>> aligned_rows(Workspace& workspace, const StoredClass& clone) {
  std::map<UnitClause, std::vector<UnitClause>> rows;
  Matcher matcher;
  for (const UnitClause clause : workspace.of_member(clone, clone.members[0]).clauses) rows[clause] = {clause};
  for (const StoredMember& member : std::span(clone.members).subspan(1)) {
    const Match match = align_member(workspace, clone, member, matcher);
    for (u32 i = 0; i < match.size(); ++i) rows[match.from[i]].push_back(match.to[i]);
  }
  std::erase_if(rows, [&](const auto& row) { return row.second.size() < clone.members.size(); });
  return rows;
}

/// A clause can go into one instance only.
StoredClass without_overlaps(StoredClass clone) {
  std::set<std::tuple<ProjectId, ComponentId, ClauseId>> used;
  std::vector<StoredMember> kept;
  for (StoredMember& member : clone.members) {
    const auto is_used = [&](ClauseId clause) { return used.contains({member.project, member.component, clause}); };
    if (std::ranges::any_of(member.clauses, is_used)) continue;
    for (const ClauseId clause : member.clauses) used.emplace(member.project, member.component, clause);
    kept.push_back(std::move(member));
  }
  clone.members = std::move(kept);
  return clone;
}

std::string_view reason_for(Refusal refusal) {
  switch (refusal) {
  case Refusal::no_renaming: return "no renaming of names and constants takes the first member to another";
  case Refusal::sorts:
    return "its members differ in sorts that cannot be arguments, or use a theory in several projects";
  case Refusal::no_clause: break;
  }
  return "each clause that all its members have is a declaration, a variant or a witness, has a diagnostic, "
         "or differs in a theory's operator";
}

} // namespace

std::vector<SuggestedGroup> suggest_within_projects(const Database& database, std::span<const ProjectId> projects,
                                                    const SuggestOptions& options, const StepListener& step,
                                                    Workspace* workspace) {
  std::map<ContentId, u32> first_with;
  std::vector<u32> distinct;
  for (u32 i = 0; i < projects.size(); ++i)
    if (first_with.try_emplace(database.projects()[projects[i]].content, i).second) distinct.push_back(i);
  std::vector<SuggestedGroup> groups(projects.size());
  ShapeTable shapes;
  std::vector<Normaliser> normalisers(thread_count(), Normaliser(shapes, Annotations::keep));
  const auto cost = [&](u32 i) { return database.projects()[projects[distinct[i]]].clauses; };
  run_largest_first(size32(distinct), cost, [&](u32 i, u32 thread) {
    const ProjectId id = projects[distinct[i]];
    Project project = workspace != nullptr ? Project(workspace->project(id).project())
                                           : database.load(database.projects()[id].content);
    groups[distinct[i]].suggestions =
        std::make_shared<Suggestions>(suggest_modules(std::array{&project}, options, normalisers[thread]));
    step("Looking for modules in project", distinct.size());
  });
  for (u32 i = 0; i < projects.size(); ++i) {
    const u32 first = first_with.at(database.projects()[projects[i]].content);
    groups[i] = {{projects[i]}, groups[first].suggestions, first != i};
  }
  return groups;
}

SuggestedGroup suggest_across_projects(const Database& database, SuggestOptions options) {
  std::vector<ProjectId> independent;
  for (const ProjectId id : database.projects().ids())
    if (database.projects()[id].figures.family == id) independent.push_back(id);
  options.across_projects = true;
  return suggest_together(database, std::move(independent),
                          [&](std::span<Project* const> projects, Normaliser& normaliser) {
                            return suggest_modules(projects, options, normaliser);
                          });
}

SuggestedGroup suggest_for_class(const Database& database, const StoredClass& whole_class, SuggestOptions options) {
  const StoredClass clone = without_overlaps(whole_class);
  Workspace workspace(database);
  const std::set<ProjectId> involved = projects_of(clone);
  std::vector<ProjectId> projects(involved.begin(), involved.end());

  options.include_generated = true;
  if (clone.cause == Cause::restated) {
    SuggestedGroup group =
        suggest_together(database, projects, [&](std::span<Project* const> loaded, Normaliser& normaliser) {
          return suggest_extensions(loaded, options, normaliser);
        });
    if (group.suggestions->savings.by_extension > 0 || group.suggestions->internal_error) return group;
  }

  // A module lives in one component of each member, so a class of projects gives one for each component.
  std::map<std::vector<ComponentId>, std::vector<ForcedOccurrence>> by_components;
  for (const auto& entry : aligned_rows(workspace, clone)) {
    std::vector<std::pair<ComponentId, ClauseId>> sources;
    std::vector<ComponentId> components;
    for (std::size_t i = 0; i < clone.members.size(); ++i)
      components.push_back(
          sources.emplace_back(workspace.project(clone.members[i].project).source_of(entry.second[i])).first);
    std::vector<ForcedOccurrence>& occurrences = by_components[components];
    occurrences.resize(clone.members.size());
    for (std::size_t i = 0; i < clone.members.size(); ++i) {
      occurrences[i].project =
          static_cast<u32>(std::ranges::lower_bound(projects, clone.members[i].project) - projects.begin());
      occurrences[i].component = components[i];
      occurrences[i].matched.push_back(sources[i].second);
    }
  }
  std::vector<std::vector<ForcedOccurrence>> forced;
  for (auto& entry : by_components) forced.push_back(std::move(entry.second));
  for (std::size_t i = 0; i < clone.members.size() && clone.type == CloneType::near && !forced.empty(); ++i) {
    const Selection whole = workspace.of_member(clone, clone.members[i]);
    for (const UnitClause clause : whole.clauses) forced[0][i].whole.push_back(whole.project->source_of(clause).second);
  }

  SuggestedGroup group =
      suggest_together(database, std::move(projects), [&](std::span<Project* const> loaded, Normaliser& normaliser) {
        return force_modules(loaded, options, normaliser, forced);
      });
  if (!group.suggestions->modules.empty() || group.suggestions->internal_error) return group;
  // The obstacle may lie in a member that is equal only by chance.
  if (count_unlisted(whole_class) > 0 && count_unlisted(whole_class) + 2 <= whole_class.members.size()) {
    StoredClass listed = whole_class;
    listed.members.clear();
    std::ranges::copy_if(whole_class.members, std::back_inserter(listed.members),
                         [&](const StoredMember& member) { return is_listed(whole_class, member); });
    return suggest_for_class(database, listed, options);
  }
  throw Failure(fmt::format("class {} gives no module: {}", clone.id,
                            reason_for(group.suggestions->refusal.value_or(Refusal::no_clause))));
}

} // namespace evtclone
