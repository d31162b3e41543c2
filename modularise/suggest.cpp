#include "modularise/suggest.h"

#include "base/parallel.h"
#include "base/text.h"
#include "evt/notation.h"
#include "modularise/verify.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

SuggestedInstance describe_use(std::span<Project* const> projects, Chooser& chooser, const Choice::Use& use) {
  const Holder& holder = chooser.holders()[use.holder];
  SuggestedInstance instance{.project = use.owner.project,
                             .text = print_spec(holder.store(), holder.instances[use.position])};
  if (use.owner.module != Plan::fixed) {
    instance.component = chooser.choices()[use.owner.module].module->name();
    return instance;
  }
  const Project& project = *projects[use.owner.project];
  const Component& component = project.components[use.owner.component];
  instance.component = project.source(use.owner.component).name;
  instance.file = project.source(use.owner.component).file;
  for (const u32 replaced : use.replaced) {
    const EventId event = component.clauses[id_at<ClauseId>(replaced)].event;
    const Element& element = project.element(use.owner.component, id_at<ClauseId>(replaced));
    instance.replaces.push_back(
        {event == none<EventId> ? "" : std::string(project.store.names[component.events[event].name]), element.label,
         element.line});
  }
  return instance;
}

/// "m3.ML_out, m3.ML_in, m4 and 2 more"
std::string list_places(const SuggestedModule& module) {
  constexpr std::size_t room = 70;
  std::string text;
  std::set<std::string> seen;
  std::size_t listed = 0;
  for (; listed < module.instances.size() && text.size() < room; ++listed) {
    const SuggestedInstance& instance = module.instances[listed];
    std::set<std::string_view> events;
    for (const ReplacedClause& clause : instance.replaces) events.insert(clause.event);
    const bool is_one_event = events.size() == 1 && !events.begin()->empty();
    const std::string place = instance.component + (is_one_event ? "." + std::string(*events.begin()) : "");
    if (seen.insert(place).second) text += (listed > 0 ? ", " : "") + place;
  }
  return listed == module.instances.size() ? text
                                           : fmt::format("{} and {} more", text, module.instances.size() - listed);
}

std::vector<SuggestedModule> describe_modules(std::span<Project* const> projects, Chooser& chooser) {
  std::vector<SuggestedModule> modules;
  for (Choice& choice : chooser.choices()) {
    SuggestedModule module{"", choice.module->name(), "", choice.size, choice.saving(), choice.module->parameters()};
    for (const Choice::Use& use : choice.uses) {
      module.instances.push_back(describe_use(projects, chooser, use));
      if (use.owner.module == Plan::fixed)
        module.projects.insert(use.owner.project);
      else
        module.projects.insert(modules[use.owner.module].projects.begin(), modules[use.owner.module].projects.end());
    }
    SpecDefinition definition = choice.module->definition(chooser.holders()[choice.body]);
    definition.comment = {fmt::format("Replaces {} in each of {} places; net saving {}.",
                                      counted(choice.size, "clause"), choice.uses.size(), module.saving),
                          "Used by " + list_places(module) + "."};
    module.text = print_definition(choice.module->store(), definition);
    module.id = to_hex(Hasher().add(choice.id).add(module.text).finish(), 14);
    modules.push_back(std::move(module));
  }
  std::ranges::reverse(modules);
  return modules;
}

RewrittenProject rewrite(Project& project, u32 position, const std::vector<SuggestedModule>& modules,
                         const std::map<ComponentId, Replacement>& replacements, bool with_changes) {
  RewrittenProject result;
  for (const Component& component : project.components) result.clauses += size32(component.clauses);
  const Document document = translate_project(project, std::nullopt, replacements);
  const Document plain = with_changes ? translate_project(project) : Document();
  // Theories come before the modules, which may use their operators.
  const std::size_t theories = document.specs.size() - project.components.size();
  const auto append = [&](const std::string& text) { result.text += (result.text.empty() ? "" : "\n") + text; };
  for (std::size_t i = 0; i < document.specs.size(); ++i) {
    if (i == theories)
      for (const SuggestedModule& module : modules)
        if (module.projects.contains(position)) append(module.text);
    const std::string text = print_definition(project.store, document.specs[i]);
    append(text);
    if (with_changes && i >= theories && replacements.contains(project.dependency_order[i - theories]))
      result.changes[project.source(project.dependency_order[i - theories]).name] = {
          print_definition(project.store, plain.specs[i]), text};
  }
  return result;
}

} // namespace

i64 Suggestions::saving() const {
  i64 total = 0;
  for (const SuggestedModule& module : modules) total += module.saving;
  return total;
}

Suggestions suggest_modules(std::span<Project* const> projects, const SuggestOptions& options, Normaliser& normaliser,
                            std::span<const std::vector<ForcedOccurrence>> forced) {
  Chooser chooser(projects, options.choice, normaliser);
  if (forced.empty()) chooser.choose_by_saving();
  for (const std::vector<ForcedOccurrence>& occurrences : forced) chooser.force(occurrences);

  Suggestions suggestions{describe_modules(projects, chooser), std::vector<RewrittenProject>(projects.size())};
  std::vector<std::optional<std::string>> faults(projects.size());
  run_parallel(size32(projects), [&](u32 i, u32) {
    const std::map<ComponentId, Replacement> replacements = chooser.replacements(i);
    suggestions.projects[i] = rewrite(*projects[i], i, suggestions.modules, replacements, options.with_changes);
    faults[i] = verify_text(suggestions.projects[i].text, "the rewritten specification", *projects[i],
                            {std::nullopt, true, options.max_nesting})
                    .difference;
  });
  const auto fault =
      std::ranges::find_if(faults, [](const std::optional<std::string>& found) { return found.has_value(); });
  if (projects.size() == 1 && !projects[0]->store.theory.empty())
    suggestions.theories = print_definition(projects[0]->store, translate_project(*projects[0]).specs[0]);
  if (fault == faults.end()) return suggestions;
  suggestions = {{}, {}, *fault};
  for (Project* project : projects) suggestions.projects.push_back(rewrite(*project, 0, {}, {}, false));
  return suggestions;
}

} // namespace evtclone
