#include "modularise/suggest.h"

#include "base/parallel.h"
#include "base/text.h"
#include "clones/classes.h"
#include "evt/notation/layout.h"
#include "evt/notation/notation.h"
#include "modularise/verify.h"

#include <algorithm>
#include <deque>

namespace evtclone {
namespace {

void append_paragraph(std::string& text, const std::string& paragraph) {
  text += (text.empty() ? "" : "\n") + paragraph;
}

std::string printed(Store& store, const SpecDefinition& definition) {
  return with_short_lines(print_definition(store, definition));
}

SuggestedInstance describe_instance(const Module& module, u32 position) {
  const Instance& instance = module.plan().instances()[position];
  const Holder& holder = *instance.holder;
  const Project& project = holder.draft().project();
  const Handover handover = module.handover(position);
  const std::string lead =
      handover.is_in_event
          ? "event " + print_label(project.store.names[holder.source().events[handover.events[0].event].name]) +
                " uses "
          : "use ";
  SuggestedInstance result{holder.project(), holder.component_name(), project.source(holder.component()).file,
                           lead + print_use(holder.store(), handover.use)};
  std::vector<UnitClause> clauses = instance.clauses;
  std::ranges::sort(clauses);
  for (const UnitClause clause : clauses) {
    const HeldClause& held = holder.clauses[clause];
    const Element& element = project.element(holder.component(), held.source);
    result.replaces.push_back(
        {held.event == none<EventId> ? "" : std::string(project.store.names[holder.source().events[held.event].name]),
         element.label, element.line});
  }
  return result;
}

SuggestedModule describe_choice(Choice& choice) {
  Module& module = *choice.module;
  const Plan& plan = module.plan();
  SuggestedModule result{"",          module.name(), plan.idea(),        printed(module.store(), module.definition()),
                         plan.rows(), choice.saving, module.parameters()};
  result.id = to_hex(hash_bytes(result.text), id_digits);
  for (u32 position = 0; position < plan.instances().size(); ++position)
    result.projects.insert(result.instances.emplace_back(describe_instance(module, position)).project);
  return result;
}

std::vector<HostChange> changes_by(const Module& module) {
  std::vector<HostChange> changes;
  const std::vector<Instance>& instances = module.plan().instances();
  Draft::Excerpt excerpt;
  for (u32 position = 0; position < instances.size(); ++position) {
    const Holder& holder = *instances[position].holder;
    for (const UnitClause clause : instances[position].clauses)
      if (holder.clauses[clause].event == none<EventId>)
        excerpt.laws.insert(holder.clauses[clause].source);
      else
        excerpt.events.insert(holder.clauses[clause].event);
    if (position + 1 < instances.size() && instances[position + 1].holder == &holder) continue;
    const auto [before, after] = holder.draft().before_and_after(holder.component(), std::exchange(excerpt, {}),
                                                                 holder.store().names.find(module.name()));
    changes.push_back({holder.component_name(), with_short_lines(print_items(holder.store(), before)),
                       with_short_lines(print_items(holder.store(), after))});
  }
  return changes;
}

/// Stand-ins for the specifications that the modules are given, so that their text can be read without the project.
std::string stand_ins(std::span<Choice> choices) {
  Store store;
  std::map<std::string, BasicSpec> specs;
  for (Choice& choice : choices) {
    Store& theirs = choice.module->store();
    for (const auto& [name, needed] : choice.module->borrowed()) {
      BasicSpec& spec = specs[name];
      for (const NameId sort : needed.sorts)
        if (const NameId ours = store.names.intern(theirs.names[sort]); std::ranges::count(spec.sorts, ours) == 0)
          spec.sorts.push_back(ours);
      for (const auto list : {&BasicSpec::constants, &BasicSpec::variables})
        for (const Declaration& item : needed.*list)
          if (const NameId ours = store.names.intern(theirs.names[item.name]);
              std::ranges::count(spec.*list, ours, &Declaration::name) == 0)
            (spec.*list).push_back({ours, import_formula(store, theirs, item.set)});
    }
  }
  std::string text;
  for (auto& [name, spec] : specs)
    append_paragraph(text, printed(store, {.name = store.names.intern(name),
                                           .body = basic_spec(std::move(spec)),
                                           .comment = {"Only the names that the modules need from it."}}));
  return text;
}

/// A theory may have hundreds of operators. These are its types, and the operators that the modules use.
SpecDefinition needed_part(Store& store, SpecDefinition theories, std::span<Choice> choices) {
  std::erase_if(theories.body.basic.operators, [&](const std::pair<NameId, TheoryOperator>& entry) {
    bool is_type = false;
    store.types.substitute(entry.second.result,
                           [&](NameId sort) { return is_type |= sort == entry.first, none<TypeId>; });
    return !is_type && std::ranges::none_of(choices, [&](Choice& choice) {
      const Store& theirs = choice.module->store();
      return theirs.theory_operator(theirs.names.find(store.names[entry.first])) != nullptr;
    });
  });
  return theories;
}

class Rewriter {
public:
  Rewriter(std::span<Project* const> projects, const SuggestOptions& options) : options_(options) {
    for (Project* project : projects) {
      const Draft& draft = drafts_.emplace_back(*project);
      RewrittenProject& figures = result_.projects.emplace_back();
      for (const Component& component : project->components) figures.clauses += size32(component.clauses);
      figures.plain_length = draft.length();
    }
  }

  void extend_events(Normaliser& normaliser) {
    run_parallel(size32(drafts_), [&](u32 i, u32) {
      Project& project = drafts_[i].project();
      Normaliser own(normaliser.shapes(), Annotations::keep);
      const ProjectUnit normal = normalise_project(project, drafts_.size() == 1 ? normaliser : own);
      drafts_[i].inherit(plan_inheritance(project, find_restatements(project, normal), options_.include_generated));
      RewrittenProject& figures = result_.projects[i];
      figures.inherited_clauses = drafts_[i].inherited_clauses();
      figures.extended_events = drafts_[i].extended_events();
      if (figures.inherited_clauses > 0 || figures.extended_events > 0)
        figures.saved_by_extension = figures.plain_length - drafts_[i].length();
    });
  }

  Chooser& chooser(Normaliser& normaliser) {
    for (u32 i = 0; i < drafts_.size(); ++i)
      for (u32 position = 0; position < drafts_[i].project().dependency_order.size(); ++position)
        holders_.push_back(std::make_unique<Holder>(drafts_[i], i, position, options_.include_generated, normaliser));
    return chooser_.emplace(holders_);
  }

  /// Nothing is kept of a result that fails verification.
  Suggestions finish() {
    const std::span<Choice> choices = chooser_ ? std::span(chooser_->choices()) : std::span<Choice>();
    result_.is_capped = chooser_ && chooser_->is_capped();
    std::ranges::stable_sort(choices, std::greater(), &Choice::saving);
    std::vector<ModulesBefore> modules(drafts_.size());
    for (Choice& choice : choices) {
      SuggestedModule& module = result_.modules.emplace_back(describe_choice(choice));
      if (options_.for_display) module.changes = changes_by(*choice.module);
      std::set<u32> served;
      for (const Instance& instance : choice.module->plan().instances())
        if (served.insert(instance.holder->project()).second)
          modules[instance.holder->project()][instance.holder->component()].push_back(module.text);
    }
    std::vector<std::optional<std::string>> faults(drafts_.size());
    run_parallel(size32(drafts_), [&](u32 i, u32) {
      RewrittenProject& project = result_.projects[i];
      project.length = project.plain_length - project.saved_by_extension;
      if (options_.for_display && modules[i].empty()) return;
      project.text = text_of(drafts_[i], modules[i]);
      project.length = length_of(project.text);
      const Verdict verdict = verify_text(project.text, "the rewritten specification", drafts_[i].project(),
                                          {.max_nesting = options_.max_nesting});
      if (!verdict.differences.empty()) faults[i] = verdict.differences[0].describe();
    });
    for (std::optional<std::string>& fault : faults)
      if (fault) return unchanged(std::move(*fault));
    if (!choices.empty()) write_library(choices);
    add_up();
    return std::move(result_);
  }

private:
  /// The texts of the modules that each component is the first to use.
  using ModulesBefore = std::map<ComponentId, std::vector<std::string>>;

  static std::string text_of(const Draft& draft, const ModulesBefore& modules) {
    Store& store = draft.project().store;
    std::string text = draft.theories() == nullptr ? "" : printed(store, *draft.theories());
    for (const ComponentId component : draft.project().dependency_order) {
      const std::vector<SpecDefinition> definitions = draft.definitions(component);
      if (definitions.size() > 1) append_paragraph(text, printed(store, definitions[0]));
      if (const auto found = modules.find(component); found != modules.end())
        for (const std::string& module : found->second) append_paragraph(text, module);
      append_paragraph(text, printed(store, definitions.back()));
    }
    return text;
  }

  void write_library(std::span<Choice> choices) {
    Store& store = drafts_[0].project().store;
    if (drafts_.size() == 1 && drafts_[0].theories() != nullptr)
      if (const SpecDefinition needed = needed_part(store, *drafts_[0].theories(), choices); !needed.body.basic.empty())
        result_.library = printed(store, needed);
    if (const std::string given = stand_ins(choices); !given.empty()) append_paragraph(result_.library, given);
    for (const SuggestedModule& module : result_.modules) append_paragraph(result_.library, module.text);
  }

  void add_up() {
    Savings& savings = result_.savings;
    for (const RewrittenProject& project : result_.projects)
      savings += {project.plain_length,
                  project.saved_by_extension,
                  project.plain_length - project.saved_by_extension - project.length,
                  project.clauses,
                  project.clauses - project.inherited_clauses,
                  project.extended_events};
    for (const SuggestedModule& module : result_.modules) {
      savings.by_modules += (std::ssize(module.projects) - 1) * length_of(module.text);
      savings.clauses_after -= module.clauses_saved();
    }
  }

  Suggestions unchanged(std::string fault) {
    result_.modules.clear();
    for (u32 i = 0; i < drafts_.size(); ++i) {
      RewrittenProject& project = result_.projects[i];
      project = {.text = text_of(Draft(drafts_[i].project()), {}),
                 .clauses = project.clauses,
                 .plain_length = project.plain_length,
                 .length = project.plain_length};
    }
    result_.internal_error = std::move(fault);
    add_up();
    return std::move(result_);
  }

  const SuggestOptions& options_;
  std::deque<Draft> drafts_;
  Holders holders_;
  std::optional<Chooser> chooser_;
  Suggestions result_;
};

} // namespace

Savings& Savings::operator+=(const Savings& other) {
  for (const auto figure : {&Savings::tokens_before, &Savings::by_extension, &Savings::by_modules,
                            &Savings::clauses_before, &Savings::clauses_after})
    this->*figure += other.*figure;
  extended_events += other.extended_events;
  return *this;
}

Suggestions suggest_modules(std::span<Project* const> projects, const SuggestOptions& options, Normaliser& normaliser) {
  Rewriter rewriter(projects, options);
  rewriter.extend_events(normaliser);
  rewriter.chooser(normaliser).choose_by_saving(options.across_projects);
  return rewriter.finish();
}

Suggestions force_modules(std::span<Project* const> projects, const SuggestOptions& options, Normaliser& normaliser,
                          std::span<const std::vector<ForcedOccurrence>> forced) {
  Rewriter rewriter(projects, options);
  Chooser& chooser = rewriter.chooser(normaliser);
  std::optional<Refusal> refusal;
  for (const std::vector<ForcedOccurrence>& occurrences : forced)
    refusal = std::max(refusal, chooser.force(occurrences));
  Suggestions suggestions = rewriter.finish();
  suggestions.refusal = refusal;
  return suggestions;
}

Suggestions suggest_extensions(std::span<Project* const> projects, const SuggestOptions& options,
                               Normaliser& normaliser) {
  Rewriter rewriter(projects, options);
  rewriter.extend_events(normaliser);
  return rewriter.finish();
}

} // namespace evtclone
