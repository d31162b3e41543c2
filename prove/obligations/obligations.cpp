#include "prove/obligations/obligations.h"

#include "base/text.h"
#include "prove/obligations/event_obligations.h"
#include "prove/obligations/goals.h"

#include <algorithm>

namespace evtclone {
namespace {

bool has_finite_type(const Types& types, TypeId id) {
  const Type type = types[id];
  if (type.kind == TypeKind::product) return has_finite_type(types, type.left) && has_finite_type(types, type.right);
  return type.kind == TypeKind::power ? has_finite_type(types, type.left) : type.kind == TypeKind::boolean;
}

class StepWriter {
public:
  StepWriter(Store& store, const Step& step)
      : store_(store), step_(step),
        all_{{step.component, step.kind, step.abstraction, step.faults}, background_of(step)},
        axioms_(all_.background->axioms), laws_(size32(all_.background->laws)) {}

  StepObligations run() {
    add_laws(step_.axioms, axioms_);
    for (const Labelled& argument : step_.arguments) add_definedness(argument.label + "/WD", axioms_, argument.formula);
    for (const Labelled& law : step_.required) add(law.label + "/AXM", axioms_, law.formula);
    add_laws(step_.invariants, laws_);
    add_variants();
    if (step_.kind == ComponentKind::machine) add_events();
    if (step_.gap || step_.error)
      all_.faults = {step_.gap ? "The model is not whole: " + *step_.gap : "The model has an error: " + *step_.error};
    return std::move(all_);
  }

private:
  Obligation assuming(u32 laws) const {
    return {.background = all_.background, .law_count = laws, .obstacle = step_.gap};
  }

  Obligation& add(std::string name, u32 laws, NodeId goal) {
    Obligation& obligation = all_.list.emplace_back(assuming(laws));
    obligation.name = std::move(name);
    obligation.goal = goal;
    return obligation;
  }

  void add_definedness(std::string name, u32 laws, NodeId formula) {
    if (const std::optional<NodeId> goal = definedness_goal(store_, {step_.signature, no_parameters}, formula))
      add(std::move(name), laws, *goal);
  }

  /// Each rests on the laws before it. `end` is where the list ends among them.
  void add_laws(std::span<const Labelled> list, u32 end) {
    for (u32 before = end - size32(list); const Labelled& law : list) {
      add_definedness(law.label + "/WD", before, law.formula);
      if (law.theorem && !only_types(store_, step_.signature, law.formula))
        add(law.label + "/THM", before, law.formula).theorem = law.theorem;
      ++before;
    }
  }

  void add_variants() {
    for (const Labelled& variant : step_.variants) {
      add_definedness(variant_obligation_name(step_, variant, "VWD"), laws_, variant.formula);
      if (const TypeId type = type_in(store_, step_.signature, variant.formula);
          type != Types::integer && !has_finite_type(store_.types, type))
        add(variant_obligation_name(step_, variant, "FIN"), laws_, store_.make(Op::finite, {variant.formula}));
    }
  }

  void add_events() {
    // Without an initialisation, a machine starts in any state.
    StepEvent any_start{std::string(init_label)};
    std::vector<bool> is_refined(step_.abstract_events.size());
    for (const StepEvent& event : step_.events)
      for (const u32 refined : event.refines) is_refined[refined] = true;
    std::vector<std::string> unrefined;
    for (u32 i = 0; i < step_.abstract_events.size(); ++i)
      if (step_.abstract_events[i].name == init_label)
        any_start.refines.push_back(i);
      else if (!is_refined[i])
        unrefined.push_back(step_.abstract_events[i].name);
    if (!unrefined.empty()) all_.notes.push_back("No event refines " + listed(unrefined, unrefined.size()));
    if (std::ranges::count(step_.events, init_label, &StepEvent::name) == 0)
      add_event_obligations(store_, step_, any_start, assuming(axioms_), all_);
    for (const StepEvent& event : step_.events)
      add_event_obligations(store_, step_, event, assuming(event.name == init_label ? axioms_ : laws_), all_);
  }

  Store& store_;
  const Step& step_;
  StepObligations all_;
  u32 axioms_;
  u32 laws_;
};

} // namespace

std::shared_ptr<const Background> background_of(const Step& step) {
  Background background{
      .signature = step.signature, .axioms = size32(step.seen_axioms) + size32(step.axioms), .theories = step.theories};
  for (const auto* list : {&step.seen_axioms, &step.axioms, &step.abstract_invariants, &step.invariants})
    for (const Labelled& law : *list) {
      background.laws.push_back({law.formula, Standing::background, law.theorem});
      background.labels.push_back(law.label);
    }
  return std::make_shared<const Background>(std::move(background));
}

StepObligations obligations_of(Store& store, Step step) {
  type_step(store, step);
  return StepWriter(store, step).run();
}

std::vector<StepObligations> obligations_of(Store& store, std::span<const Step> steps) {
  std::vector<StepObligations> all;
  for (const Step& step : steps) all.push_back(obligations_of(store, step));
  return all;
}

} // namespace evtclone
