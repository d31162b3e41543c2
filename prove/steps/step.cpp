#include "prove/steps/step.h"

#include "evt/typing.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {

std::map<NameId, TypeId> parameters_in_reach(const Step& step, const StepEvent& event) {
  std::map<NameId, TypeId> parameters = event.parameters;
  for (const u32 refined : event.refines) parameters.merge(std::map(step.abstract_events[refined].parameters));
  return parameters;
}

void type_step(Store& store, Step& step) {
  const auto type = [&](std::vector<Labelled>& list, const std::map<NameId, TypeId>& parameters,
                        std::string_view event) {
    for (Labelled& one : list) {
      one.meaning = typed_hash(store, {step.signature, parameters}, one.formula);
      if (!step.error && !annotate(store, {step.signature, parameters}, one.formula))
        step.error = fmt::format("{}{}{} does not parse, is not well typed, or has a name that is not declared", event,
                                 event.empty() ? "" : "/", one.label);
    }
  };
  for (auto* list : {&step.axioms, &step.arguments, &step.required, &step.invariants, &step.variants})
    type(*list, no_parameters, "");
  for (StepEvent& event : step.events) type(event.witnesses, parameters_in_reach(step, event), event.name);
  for (auto* events : {&step.events, &step.abstract_events})
    for (StepEvent& event : *events)
      for (auto* list : {&event.guards, &event.actions}) type(*list, event.parameters, event.name);
  for (const Labelled& variant : step.variants)
    if (const TypeId sort = type_in(store, step.signature, variant.formula);
        !step.error && sort != Types::integer && store.types[sort].kind != TypeKind::power)
      step.error = fmt::format("{} is neither an integer nor a set", variant.label);
}

std::size_t position_of(std::span<const Labelled> list, const Labelled& wanted) {
  return static_cast<std::size_t>(std::ranges::find(list, wanted.meaning, &Labelled::meaning) - list.begin());
}

} // namespace evtclone
