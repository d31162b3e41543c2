// A flat specification holds its abstraction's sentences beside its own, and has neither labels nor a list of the
// variables that it keeps. So its own blocks are those that the abstraction lacks, and it keeps the variables that
// their guards and actions mention.
#include "prove/step.h"

#include "evt/typing.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

using BodySet = std::set<const EventBody*>;

BodySet bodies_of(const Presentation& presentation) {
  BodySet bodies;
  for (const Block& block : presentation.blocks) bodies.insert(block.body.get());
  return bodies;
}

/// The declared ones, and any machine that it imports whole and initialises anew; the nearest last.
std::vector<const FlatSpec*> abstractions_of(const Store& store, const FlatDocument& flat, const FlatSpec& spec) {
  const BodySet all = bodies_of(spec.presentation);
  const auto is_start = [&](const Block& block) { return store.names[block.event] == init_label; };
  std::vector<const FlatSpec*> found;
  for (const FlatSpec& other : std::span(flat.specs).first(flat.positions.at(spec.name))) {
    const BodySet theirs = bodies_of(other.presentation);
    const bool is_declared = std::ranges::any_of(flat.refinements, [&](const FlatRefinement& one) {
      return one.abstract == other.name && one.concrete == spec.name;
    });
    const bool starts_anew = std::ranges::any_of(spec.presentation.blocks, [&](const Block& block) {
      return is_start(block) && !theirs.contains(block.body.get());
    });
    const bool is_machine = other.presentation.signature.events.size() > 1 &&
                            std::ranges::any_of(other.presentation.blocks, is_start) && !other.formal;
    if (is_declared || (is_machine && starts_anew && std::ranges::includes(all, theirs))) found.push_back(&other);
  }
  return found;
}

BodySet inherited_bodies(const Store& store, const FlatDocument& flat, const FlatSpec& spec) {
  BodySet inherited;
  for (const FlatSpec* abstract : abstractions_of(store, flat, spec))
    inherited.merge(bodies_of(abstract->presentation));
  return inherited;
}

void append_numbered(const Store& store, std::string_view stem, NodeId formula, std::vector<Labelled>& list) {
  if (std::ranges::none_of(list, [&](const Labelled& one) { return same_tree(store, one.formula, formula); }))
    list.push_back({fmt::format("{}{}", stem, list.size() + 1), formula});
}

/// Each block has its own ∃, so parameters of one name are renamed apart.
void add_body(Store& store, const Signature& signature, const EventBody& body, StepEvent& event) {
  std::map<NameId, NameId> renamed;
  for (const NameId name : body.parameters) {
    if (event.parameters.contains(name)) renamed[name] = fresh_name(store, std::string(store.names[name]));
    event.parameters[renamed.contains(name) ? renamed.at(name) : name] = Types::unknown;
  }
  for (const Clause& clause : body.clauses) {
    const NodeId formula = substitute(store, clause.formula, [&](Identifier name) {
      return renamed.contains(name.name) ? store.identifier(renamed.at(name.name)) : none<NodeId>;
    });
    if (clause.role == Role::guard) append_numbered(store, "grd", formula, event.guards);
    if (clause.role == Role::action) append_numbered(store, "act", formula, event.actions);
    if (clause.role == Role::witness) event.witnesses.push_back({"", formula});
  }
  std::vector<NameId> names;
  std::vector<NodeId> formulas;
  for (const auto& entry : event.parameters) names.push_back(entry.first);
  for (const auto* list : {&event.guards, &event.actions})
    for (const Labelled& one : *list) formulas.push_back(one.formula);
  event.parameters = parameter_types(store, signature, names, formulas);
}

/// The events that have a block of their own, with the variables that they mention.
std::vector<StepEvent> own_events(Store& store, const Presentation& presentation, const BodySet& inherited,
                                  const Morphism& morphism, const Signature& signature, std::set<NameId>& variables) {
  std::vector<StepEvent> events;
  for (const NameId name : events_in_order(store, presentation.signature)) {
    StepEvent event{std::string(store.names[name]), presentation.signature.events.at(name)};
    bool is_own = event.name == init_label || inherited.empty();
    for (const Block& block : presentation.blocks)
      if (block.event == name && !block.is_variant() && !inherited.contains(block.body.get()))
        add_body(store, signature, translate(store, morphism, *block.body), event), is_own = true;
    for (const auto* list : {&event.guards, &event.actions})
      for (const Labelled& one : *list)
        for (const Identifier used : free_identifiers(store, one.formula))
          if (signature.variables.contains(used.name)) variables.insert(used.name);
    if (is_own) events.push_back(std::move(event));
  }
  return events;
}

bool has_variable(const Store& store, const Signature& signature, NodeId formula) {
  return std::ranges::any_of(free_identifiers(store, formula),
                             [&](Identifier name) { return signature.variables.contains(name.name); });
}

void add_own_part(Store& store, const FlatSpec& spec, const Presentation& above, const BodySet& inherited, Step& step) {
  for (const NodeId law : spec.presentation.invariants)
    if (!has_variable(store, step.signature, law))
      append_numbered(store, "axm", law, step.axioms);
    else if (std::ranges::count(above.invariants, law) == 0)
      append_numbered(store, "inv", law, step.invariants);
  for (const NodeId variant : spec.variants) append_numbered(store, "vrn", variant, step.variants);
  if (step.variants.size() == 1) step.variants[0].label = "vrn";
  step.events = own_events(store, spec.presentation, inherited, {}, step.signature, step.variables);
  if (std::ranges::any_of(spec.presentation.blocks, [](const Block& block) { return !block.body->open.empty(); }))
    step.gap = "an event leaves a parameter open";
}

/// A witness is for the first abstract parameter or vanished variable that it mentions. Several for one are conjoined.
void label_witnesses(Store& store, const Step& step, StepEvent& event) {
  std::map<std::string, std::vector<NodeId>> by_label;
  for (const Labelled& witness : std::exchange(event.witnesses, {}))
    for (const Identifier name : free_identifiers(store, witness.formula)) {
      const bool is_primed = name.form == Form::primed;
      if (is_primed ? step.variables.contains(name.name)
                    : step.signature.kind_of(name.name) || event.parameters.contains(name.name) ||
                          store.theory_operator(name.name) != nullptr)
        continue;
      by_label[std::string(store.names[name.name]) + (is_primed ? "'" : "")].push_back(witness.formula);
      break;
    }
  for (const auto& [label, formulas] : by_label) event.witnesses.push_back({label, conjoin(store, formulas)});
}

} // namespace

Step step_of_spec(Store& store, const FlatDocument& flat, const FlatSpec& spec) {
  if (const std::vector<const FlatSpec*> above = abstractions_of(store, flat, spec); !above.empty())
    return step_between(store, flat, *above.back(), spec);
  Step step{.machine = std::string(store.names[spec.name]), .signature = spec.presentation.with_hidden(store)};
  add_own_part(store, spec, {}, {}, step);
  for (const auto& entry : step.signature.variables) step.variables.insert(entry.first);
  return step;
}

Step step_between(Store& store, const FlatDocument& flat, const FlatSpec& abstract, const FlatSpec& concrete) {
  std::vector<Morphism> morphisms;
  for (const FlatRefinement& declared : flat.refinements)
    if (declared.abstract == abstract.name && declared.concrete == concrete.name)
      morphisms.push_back(declared.morphism);
  const bool is_declared = !morphisms.empty();
  if (!is_declared) morphisms.emplace_back();
  const Presentation& above = abstract.presentation;
  Step step{std::string(store.names[concrete.name]), std::string(store.names[abstract.name]),
            concrete.presentation.with_hidden(store)};
  Signature needed = above.with_hidden(store);
  needed.events.clear();
  unite(store, step.signature, image_of(store, morphisms[0], needed));
  add_own_part(store, concrete, above, bodies_of(above), step);
  for (const NodeId law : above.invariants) {
    const NodeId image = translate(store, morphisms[0], law);
    const auto is_image = [&](const Labelled& axiom) { return same_tree(store, axiom.formula, image); };
    if (has_variable(store, step.signature, image))
      append_numbered(store, "inv", image, step.abstract_invariants);
    else if (std::ranges::none_of(step.axioms, is_image))
      append_numbered(store, "axm", image, step.required);
  }
  step.abstract_events = own_events(store, above, inherited_bodies(store, flat, abstract), morphisms[0], step.signature,
                                    step.abstract_variables);
  for (StepEvent& event : step.events) {
    const NameId name = store.names.find(event.name);
    for (u32 i = 0; i < step.abstract_events.size(); ++i) {
      const NameId from = store.names.find(step.abstract_events[i].name);
      const auto is_imported = [&](const Block& block) {
        return block.event == name && std::ranges::any_of(above.blocks, [&](const Block& one) {
                 return one.event == from && one.body == block.body;
               });
      };
      if (std::ranges::any_of(morphisms, [&](const Morphism& one) { return one.event(from) == name; }) ||
          (!is_declared && std::ranges::any_of(concrete.presentation.blocks, is_imported)))
        event.refines.push_back(i);
    }
    label_witnesses(store, step, event);
    if (event.status == Status::convergent && step.variants.empty() && event.refines.empty())
      step.notes.push_back(fmt::format("{} is called convergent, but there is no variant", event.name));
  }
  return step;
}

std::vector<Step> steps_of_text(Store& store, const FlatDocument& flat) {
  std::vector<Step> steps;
  for (const Fitting& fitting : flat.fittings) {
    Step& step =
        steps.emplace_back(Step{.machine = std::string(store.names[fitting.host]), .signature = fitting.signature});
    for (const NodeId law : fitting.actual_laws) step.axioms.push_back({"", law});
    for (const NodeId law : fitting.formal_laws)
      append_numbered(store, std::string(store.names[fitting.generic]) + "/axm", law, step.required);
  }
  std::set<std::pair<NameId, NameId>> seen;
  for (const FlatRefinement& declared : flat.refinements)
    if (seen.emplace(declared.abstract, declared.concrete).second)
      steps.push_back(step_between(store, flat, *flat.find(declared.abstract), *flat.find(declared.concrete)));
  for (const FlatSpec& spec : flat.specs)
    if (spec.uses_formal_laws && !spec.formal &&
        std::ranges::count(steps, store.names[spec.name], &Step::machine) == 0) {
      Step& step = steps.emplace_back(
          Step{.machine = std::string(store.names[spec.name]), .signature = spec.presentation.with_hidden(store)});
      for (const NodeId law : spec.presentation.invariants) step.axioms.push_back({"", law});
    }
  return steps;
}

bool holds_by_import(const FlatDocument& flat, const FlatRefinement& declared) {
  const Presentation& abstract = flat.find(declared.abstract)->presentation;
  const Presentation& concrete = flat.find(declared.concrete)->presentation;
  const auto is_imported = [&](const Block& block) {
    return !abstract.signature.events.contains(block.event) ||
           std::ranges::any_of(concrete.blocks, [&](const Block& one) {
             return one.body == block.body && one.event == declared.morphism.event(block.event);
           });
  };
  return declared.morphism.renames_only_events() && std::ranges::all_of(abstract.blocks, is_imported) &&
         std::ranges::all_of(abstract.invariants,
                             [&](NodeId law) { return std::ranges::count(concrete.invariants, law) > 0; });
}

} // namespace evtclone
