#include "prove/decide/equivalence.h"

#include "evt/morphism.h"
#include "formula/annotation.h"
#include "prove/decide/checker.h"
#include "prove/obligations/event_rules.h"
#include "prove/steps/project_step.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

/// The second event in the first one's store and names. Its other symbols join the signature.
StepEvent brought_over(Store& store, Signature& signature, const ComparedEvent& second,
                       const std::map<std::string, std::string>& renaming) {
  const Store& theirs = second.project.store;
  const Step step = step_of(second.project, second.machine);
  const auto image = [&](std::string_view name) {
    if (const auto found = renaming.find(std::string(name)); found != renaming.end())
      return store.names.intern(found->second);
    const bool is_taken = std::ranges::any_of(renaming, [&](const auto& entry) { return entry.second == name; });
    return store.names.intern(std::string(name) + (is_taken ? " (second)" : ""));
  };
  StepEvent event = step.events[index_of(second.event)];
  for (auto* list : {&event.guards, &event.actions})
    for (Labelled& part : *list) {
      for (const Identifier used : free_identifiers(theirs, part.formula)) {
        const NameId name = image(theirs.names[used.name]);
        const std::optional<SymbolKind> kind = step.signature.kind_of(used.name);
        if (!kind || signature.kind_of(name)) continue;
        if (kind == SymbolKind::set)
          signature.sorts.insert(name);
        else
          (kind == SymbolKind::constant ? signature.constants : signature.variables)[name] = Types::unknown;
      }
      Morphism morphism;
      const NodeId copy = import_formula(store, theirs, part.formula);
      for (const Identifier used : free_identifiers(store, copy))
        morphism.variables[used.name] = image(std::string(store.names[used.name]));
      part.formula = translate(store, morphism, copy);
    }
  for (const auto& [name, type] : std::exchange(event.parameters, {}))
    event.parameters[image(theirs.names[name])] = Types::unknown;
  return event;
}

/// A parameter of one event may have the name of a variable or a constant of the other.
void rename_parameters_apart(Store& store, const Signature& signature, StepEvent& event) {
  Morphism morphism;
  for (const auto& [name, type] : std::exchange(event.parameters, {})) {
    const NameId image =
        signature.kind_of(name) ? store.names.intern(std::string(store.names[name]) + " (parameter)") : name;
    event.parameters[morphism.variables[name] = image] = type;
  }
  for (auto* list : {&event.guards, &event.actions})
    for (Labelled& part : *list) part.formula = translate(store, morphism, part.formula);
}

std::set<NameId> assigned_names(const Store& store, const StepEvent& event) {
  std::set<NameId> names;
  for (const Labelled& action : event.actions)
    for (const NodeId target : assigned_by(store, action.formula)) names.insert(store[target].name);
  return names;
}

NodeId transitions_of(Store& store, const StepEvent& event, const StepEvent& other, bool shares_parameters) {
  std::vector<NodeId> parts;
  for (const Labelled& guard : event.guards)
    if (!guard.theorem) parts.push_back(guard.formula);
  for (const Labelled& action : event.actions) parts.push_back(before_after(store, action.formula));
  const std::set<NameId> assigned = assigned_names(store, event);
  for (const NameId name : assigned_names(store, other))
    if (!assigned.contains(name) && event.name != init_label)
      parts.push_back(store.make(Op::equal, {store.identifier(name, Form::primed), store.identifier(name)}));
  std::vector<NodeId> closed;
  for (const auto& [name, type] : event.parameters)
    if (!shares_parameters || !other.parameters.contains(name))
      closed.push_back(typed_declaration(store, {name}, type));
  return quantify(store, Op::exists, closed, conjoin(store, parts));
}

/// Nothing here proves a theorem, so none is assumed.
Step without_theorems(Step step) {
  const auto is_theorem = [](const Labelled& one) { return one.theorem.has_value(); };
  for (auto* laws : {&step.seen_axioms, &step.abstract_invariants, &step.invariants}) std::erase_if(*laws, is_theorem);
  for (StepEvent& event : step.events) std::erase_if(event.guards, is_theorem);
  return step;
}

/// Why the event is not known to be well defined in its machine; nothing if it is.
std::optional<std::string> doubt_about(const ComparedEvent& compared, const ProverOptions& options) {
  Step step = without_theorems(step_of(compared.project, compared.machine));
  StepEvent event = step.events[index_of(compared.event)];
  event.refines.clear();
  event.witnesses.clear();
  step.events = {event};
  StepObligations stated = obligations_of(compared.project.store, step);
  std::erase_if(stated.list, [&](const Obligation& obligation) {
    return !obligation.name.starts_with(event.name + "/") || !obligation.name.ends_with("/WD");
  });
  if (stated.list.empty()) return std::nullopt;
  const std::vector<StepResult> results = check_steps(compared.project.store, {&stated, 1}, options);
  for (const Decision& decision : results[0].decisions)
    if (decision.verdict != ProofVerdict::proved)
      return fmt::format("they are the same where both are well defined, but {} is {}", decision.name,
                         to_string(decision.verdict));
  return std::nullopt;
}

} // namespace

Equivalence compare_meanings(const ComparedEvent& first, const ComparedEvent& second,
                             const std::map<std::string, std::string>& renaming, const ProverOptions& options) {
  Store& store = first.project.store;
  Step step = without_theorems(step_of(first.project, first.machine));
  StepEvent ours = step.events[index_of(first.event)];
  StepEvent theirs = brought_over(store, step.signature, second, renaming);
  for (StepEvent* event : {&ours, &theirs}) rename_parameters_apart(store, step.signature, *event);
  const std::shared_ptr<const Background> background = background_of(step);
  const auto attempt = [&](bool with_invariants, bool shares_parameters) {
    Obligation obligation{.background = background,
                          .law_count = with_invariants ? size32(background->laws) : 0,
                          .parameters = ours.parameters};
    obligation.goal = store.make(Op::equivalence, {transitions_of(store, ours, theirs, shares_parameters),
                                                   transitions_of(store, theirs, ours, shares_parameters)});
    for (const StepEvent* event : {&ours, &theirs})
      if (!obligation.obstacle) obligation.obstacle = fault_in_actions(store, *event, assigned_names(store, *event));
    return decide(store, obligation, options);
  };
  // Equal for each value of the parameters is easier to prove, and to refute; but transitions are what counts.
  Decision decision;
  Decision with_shared;
  for (const bool with_invariants : {false, true})
    for (const bool shares_parameters : {true, false}) {
      if (!shares_parameters && ours.parameters.empty()) continue;
      decision = attempt(with_invariants, shares_parameters);
      if (shares_parameters) with_shared = decision;
      if (decision.verdict != ProofVerdict::proved) continue;
      const Obligation absurdity{.background = background, .goal = store.make(Op::falsity)};
      if (with_invariants && decide(store, absurdity, options).verdict == ProofVerdict::proved)
        return {{.reason = "no state satisfies the first's axioms and invariants"}};
      for (const ComparedEvent* event : {&first, &second})
        if (std::optional<std::string> doubt = doubt_about(*event, options)) return {{.reason = std::move(*doubt)}};
      return {std::move(decision), with_invariants};
    }
  if (decision.verdict == ProofVerdict::unknown && with_shared.verdict == ProofVerdict::refuted)
    return {.decision = std::move(with_shared), .is_for_same_parameters = true};
  return {std::move(decision)};
}

} // namespace evtclone
