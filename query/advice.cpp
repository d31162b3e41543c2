#include "query/advice.h"

#include "rodin/refactor/extension_plan.h"

namespace evtclone {

Adviser::Adviser(Workspace& workspace, u64 most_clauses)
    : workspace_(workspace), may_seek_(database().facts().corpus.clauses <= most_clauses) {}

Adviser::Adviser(Workspace& workspace, std::span<const SuggestedGroup> known) : workspace_(workspace) {
  for (const SuggestedGroup& group : known)
    suggestions_[database().projects()[group.projects[0]].content] = group.suggestions;
}

const std::set<ComponentId>& Adviser::extendable_machines(ProjectId project) {
  const auto [machines, is_new] = extendable_.try_emplace(project);
  if (is_new) {
    const NormalProject& normal = workspace_.project(project);
    const Restatements restatements = find_restatements(normal.project(), normal.normal());
    for (const auto& planned : plan_extensions(normal.project(), restatements, Labels::keep, false).extended)
      machines->second.insert(planned.event.machine);
  }
  return machines->second;
}

const Suggestions* Adviser::suggestions_for(ProjectId project) {
  std::shared_ptr<const Suggestions>& known = suggestions_[database().projects()[project].content];
  if (known == nullptr && may_seek_) {
    const SuggestOptions options{.max_nesting = database().facts().limits.max_nesting};
    const auto ignore = [](std::string_view, std::size_t) {};
    known = suggest_within_projects(database(), {&project, 1}, options, ignore, &workspace_)[0].suggestions;
  }
  return known.get();
}

Advice Adviser::advise(const StoredClass& clone) {
  if (clone.cause == Cause::idiom) return {};
  const StoredMember& copy = clone.members[1];
  if (clone.cause == Cause::restated && extendable_machines(copy.project).contains(copy.component))
    return {Remedy::refactor};
  const auto repeated = std::ranges::find_if(clone.members, [&](const StoredMember& member) {
    return std::ranges::count(clone.members, member.project, &StoredMember::project) > 1;
  });
  if (repeated == clone.members.end() || (clone.cause == Cause::variant && copy.project != clone.members[0].project))
    return {Remedy::compare};
  const Suggestions* suggestions = suggestions_for(repeated->project);
  if (suggestions == nullptr) return {Remedy::unknown};

  std::vector<ClauseRef> clauses;
  for (const StoredMember& member : clone.members)
    if (member.project == repeated->project)
      for (const UnitClause clause : workspace_.of_member(clone, member).clauses) {
        const auto [component, source] = workspace_.project(member.project).source_of(clause);
        clauses.push_back({component, source});
      }
  if (clone.cause == Cause::restated &&
      std::ranges::any_of(clauses, [&](ClauseRef one) { return suggestions->projects[0].inherits(one); }))
    return {Remedy::extend, nullptr, suggestions->savings.by_extension};
  Advice best;
  // It must take as many clauses as one member has: half of two members, say.
  std::ptrdiff_t most = std::ptrdiff_t{clone.size} - 1;
  for (const SuggestedModule& module : suggestions->modules) {
    const auto taken = std::ranges::count_if(clauses, [&](ClauseRef one) { return module.removes.contains({0, one}); });
    if (taken > most) most = taken, best = {Remedy::module, &module, module.saving};
  }
  return best;
}

} // namespace evtclone
