#include "prove/obligations/event_rules.h"

#include "evt/typing.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

/// Only `x :∣ P` may mention an after-value, and only x'. Only a witness may mention a parameter that was dropped.
std::optional<std::string> fault_in_names(const Store& store, const StepEvent& event, const std::set<NameId>& dropped) {
  for (const auto* list : {&event.guards, &event.actions})
    for (const Labelled& part : *list)
      for (const Identifier used : free_identifiers(store, part.formula)) {
        const bool is_target = store.op(part.formula) == Op::becomes_such_that &&
                               std::ranges::count(targets_of(store, part.formula), used.name) > 0;
        if (used.form == Form::primed ? !is_target : dropped.contains(used.name))
          return fmt::format("{}/{} may not mention {}{}", event.name, part.label, store.names[used.name],
                             used.form == Form::primed ? "'" : "");
      }
  return std::nullopt;
}

} // namespace

std::optional<std::string> fault_in_actions(const Store& store, const StepEvent& event,
                                            const std::set<NameId>& variables) {
  std::set<NameId> assigned;
  for (const Labelled& action : event.actions) {
    if (store.op(action.formula) == Op::opaque) return fmt::format("{}/{} does not parse", event.name, action.label);
    for (const NameId name : targets_of(store, action.formula))
      if (!variables.contains(name) || !assigned.insert(name).second)
        return fmt::format("{} assigns {}{}", event.name, store.names[name],
                           variables.contains(name) ? " twice" : ", which is none of its variables");
  }
  return std::nullopt;
}

std::optional<std::string> fault_in_event(const Store& store, const Step& step, const StepEvent& event) {
  if (std::optional<std::string> fault = fault_in_actions(store, event, step.variables)) return fault;
  if (event.name == init_label && !event.guards.empty()) return "the initialisation has a guard";
  const std::map<NameId, TypeId> types = parameters_in_reach(step, event);
  for (const u32 refined : event.refines) {
    const StepEvent& abstract = step.abstract_events[refined];
    const std::vector<Labelled>& first = step.abstract_events[event.refines[0]].actions;
    if (std::optional<std::string> fault = fault_in_actions(store, abstract, step.abstract_variables)) return fault;
    if (std::optional<std::string> fault = fault_in_names(store, abstract, {})) return fault;
    if (abstract.actions.size() != first.size() ||
        !std::ranges::all_of(abstract.actions, [&](const Labelled& one) { return has_formula_of(first, one); }))
      return fmt::format("the events that {} merges differ in their actions", event.name);
    for (const auto& [name, type] : abstract.parameters)
      if (const TypeId ours = types.at(name); ours != type && store.types[ours].complete && store.types[type].complete)
        return fmt::format("the parameter {} of {} has another type in the abstract event", store.names[name],
                           event.name);
  }
  std::set<NameId> dropped;
  for (const auto& [name, type] : types) {
    if (step.signature.kind_of(name))
      return fmt::format("the parameter {} of {} has the name of another symbol", store.names[name], event.name);
    if (!event.parameters.contains(name)) dropped.insert(name);
  }
  return fault_in_names(store, event, dropped);
}

} // namespace evtclone
