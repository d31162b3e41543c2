#include "query/suggesting.h"

#include "base/error.h"
#include "base/parallel.h"
#include "base/union_find.h"
#include "evt/notation/notation.h"
#include "ingest/translate/translate.h"
#include "query/class_detail.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

SuggestedGroup suggest_together(const Database& database, std::vector<ProjectId> ids, const SuggestOptions& options,
                                std::span<const WantedClass> wanted = {}) {
  std::vector<Project> projects(ids.size());
  run_parallel(size32(ids), [&](u32 i, u32) { projects[i] = database.load(database.projects()[ids[i]].content); });
  std::vector<Project*> pointers;
  pointers.reserve(projects.size());
  for (Project& project : projects) pointers.push_back(&project);
  ShapeTable shapes;
  Normaliser normaliser(options.library != nullptr ? options.library->shapes() : shapes, Annotations::keep);
  return {std::move(ids), std::make_shared<Suggestions>(suggest_modules(pointers, options, normaliser, wanted))};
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

/// Without the members that are equal only by chance, if two others are left.
StoredClass listed_part(const StoredClass& whole) {
  StoredClass clone = whole;
  if (count_unlisted(whole) + 2 > whole.members.size()) return clone;
  clone.members.clear();
  std::ranges::copy_if(whole.members, std::back_inserter(clone.members),
                       [&](const StoredMember& member) { return is_listed(whole, member); });
  return clone;
}

/// A module lives in one component of each member, so a class of projects has a part for each component.
WantedClass wanted_of(Workspace& workspace, const StoredClass& clone, std::span<const ProjectId> projects) {
  std::map<std::vector<ComponentId>, std::vector<WantedClass::Member>> parts;
  for (const auto& entry : aligned_rows(workspace, clone)) {
    std::vector<ClauseId> clauses;
    std::vector<ComponentId> components;
    for (std::size_t i = 0; i < clone.members.size(); ++i)
      std::tie(components.emplace_back(), clauses.emplace_back()) =
          workspace.project(clone.members[i].project).source_of(entry.second[i]);
    std::vector<WantedClass::Member>& members = parts[components];
    for (std::size_t i = 0; i < clone.members.size(); ++i) {
      if (members.size() == i)
        members.push_back(
            {static_cast<u32>(std::ranges::lower_bound(projects, clone.members[i].project) - projects.begin()),
             components[i]});
      members[i].clauses.push_back(clauses[i]);
    }
  }
  WantedClass wanted{clone.cause == Cause::restated};
  for (auto& entry : parts) wanted.parts.push_back(std::move(entry.second));
  return wanted;
}

std::string_view reason_for(Refusal refusal) {
  switch (refusal) {
  case Refusal::no_renaming: return "no renaming of names and constants takes the first member to another";
  case Refusal::sorts:
    return "its members differ in sorts that cannot be arguments, or use a theory in several projects";
  case Refusal::no_clause: break;
  }
  return "each clause that all its members have is a declaration or a variant, is taken, has a diagnostic, "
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
  std::vector<Normaliser> normalisers(
      thread_count(), Normaliser(options.library != nullptr ? options.library->shapes() : shapes, Annotations::keep));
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
  return suggest_together(database, std::move(independent), options);
}

std::vector<SuggestedGroup> suggest_for_classes(const Database& database, std::span<const StoredClass> classes,
                                                SuggestOptions options) {
  options.include_generated = true;
  std::vector<StoredClass> asked;
  UnionFind linked(size32(database.projects()));
  for (const StoredClass& clone : classes)
    for (const StoredMember& member : asked.emplace_back(without_overlaps(listed_part(clone))).members)
      linked.join(index_of(member.project), index_of(asked.back().members[0].project));
  std::map<u32, std::vector<const StoredClass*>> by_group;
  for (const StoredClass& clone : asked) by_group[linked.leader(index_of(clone.members[0].project))].push_back(&clone);

  Workspace workspace(database);
  std::vector<SuggestedGroup> groups;
  for (const auto& [leader, its] : by_group) {
    std::vector<ProjectId> projects = to_vector(database.projects().ids());
    std::erase_if(projects, [&, leader = leader](ProjectId id) { return linked.leader(index_of(id)) != leader; });
    std::vector<WantedClass> wanted;
    for (const StoredClass* clone : its) wanted.push_back(wanted_of(workspace, *clone, projects));
    const Suggestions& result =
        *groups.emplace_back(suggest_together(database, std::move(projects), options, wanted)).suggestions;
    for (std::size_t i = 0; i < its.size(); ++i)
      if (const std::optional<Refusal> refusal = result.refusals[i])
        throw Failure(fmt::format("class {} gives no module: {}", its[i]->id, reason_for(*refusal)));
  }
  return groups;
}

std::unique_ptr<Library> read_library(const Database& database, const std::string& path, std::string text) {
  return std::make_unique<Library>(
      path, std::move(text), database.facts().limits.max_nesting, [&](const std::string& name) {
        for (const ProjectId id : database.distinct_projects()) {
          const ContentId content = database.projects()[id].content;
          if (std::ranges::count(database.sources(content), name, &SourceComponent::name) == 0) continue;
          Project project = database.load(content);
          for (const ComponentId component : project.components.ids())
            if (project.source(component).name == name)
              return print_document(project.store, translate_project(project, component));
        }
        return std::string();
      });
}

IdVector<ProjectId, std::vector<ModuleMatch>> find_modules(const Database& database, const Library& library,
                                                           std::string_view name, const StepListener& step) {
  IdVector<ProjectId, std::vector<ModuleMatch>> matches(database.projects().size());
  std::vector<Normaliser> normalisers(thread_count(), Normaliser(library.shapes(), Annotations::keep));
  const std::vector<ProjectId> distinct = database.distinct_projects();
  run_parallel(size32(distinct), [&](u32 i, u32 thread) {
    Project project = database.load(database.projects()[distinct[i]].content);
    matches[distinct[i]] = match_modules(project, library, name, normalisers[thread]);
    step("Looking in project", distinct.size());
  });
  for (const ProjectId id : matches.ids())
    if (database.first_like(id) != id) matches[id] = matches[database.first_like(id)];
  return matches;
}

} // namespace evtclone
