// A flat specification holds its abstraction's sentences beside its own, and has neither labels nor a list of the
// variables that it keeps. So its own blocks are those that the abstraction lacks, and it keeps the variables that
// their guards and actions mention.
#include "evt/typing.h"
#include "prove/event_rules.h"
#include "prove/step.h"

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
                            std::ranges::any_of(other.presentation.blocks, is_start) && !other.is_module &&
                            !spec.included.contains(other.name);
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

/// Each event by its own blocks, or if it has none, by those that it imports. Also finds the variables that they
/// mention.
std::vector<StepEvent> own_events(Store& store, const Presentation& presentation, const BodySet& inherited,
                                  const Morphism& morphism, const Signature& signature, std::set<NameId>& variables) {
  std::vector<StepEvent> events;
  for (const NameId name : events_in_order(store, presentation.signature)) {
    StepEvent event{std::string(store.names[name]), presentation.signature.events.at(name)};
    const auto is_part = [&](const Block& block) { return block.event == name && !block.is_variant(); };
    const auto is_own = [&](const Block& block) { return is_part(block) && !inherited.contains(block.body.get()); };
    const bool has_own = std::ranges::any_of(presentation.blocks, is_own);
    for (const Block& block : presentation.blocks)
      if (has_own ? is_own(block) : is_part(block))
        add_body(store, signature, translate(store, morphism, *block.body), event);
    for (const auto* list : {&event.guards, &event.actions})
      for (const Labelled& one : *list)
        for (const Identifier used : free_identifiers(store, one.formula))
          if (signature.variables.contains(used.name)) variables.insert(used.name);
    events.push_back(std::move(event));
  }
  return events;
}

/// A law without variables is an axiom, unless a machine states it of constants that it takes from contexts.
bool is_axiom(const Store& store, const FlatDocument& flat, const Signature& signature, NodeId law) {
  std::vector<Identifier> names = free_identifiers(store, law);
  if (std::ranges::any_of(names, [&](Identifier name) { return signature.variables.contains(name.name); }))
    return false;
  for (const FlatSpec& context : flat.specs) {
    if (!context.presentation.signature.variables.empty() || !context.presentation.blocks.empty()) continue;
    if (std::ranges::any_of(context.presentation.invariants, [&](NodeId one) { return same_tree(store, one, law); }))
      return true;
    std::erase_if(names,
                  [&](Identifier name) { return context.presentation.signature.kind_of(name.name).has_value(); });
  }
  return !names.empty();
}

void add_own_part(Store& store, const FlatDocument& flat, const FlatSpec& spec, const Presentation& above, Step& step) {
  const BodySet inherited = bodies_of(above);
  for (const NodeId law : spec.presentation.invariants)
    if (is_axiom(store, flat, step.signature, law))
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

void note_missing_variant(Step& step) {
  const auto has_converged = [&](u32 refined) { return step.abstract_events[refined].status == Status::convergent; };
  for (const StepEvent& event : step.events)
    if (event.status == Status::convergent && step.variants.empty() &&
        std::ranges::none_of(event.refines, has_converged))
      step.notes.push_back(fmt::format("{} is called convergent, but there is no variant", event.name));
}

/// Without a declaration, an event refines those of which it imports all; where nothing is imported, its namesake.
bool seems_to_refine(const Presentation& above, NameId from, const Presentation& below, NameId event) {
  bool has_block = false;
  bool is_imported = false;
  bool imports_all = true;
  for (const Block& block : above.blocks) {
    if (block.event != from || block.is_variant()) continue;
    const auto is_same = [&](const Block& one) { return one.body == block.body; };
    has_block = true;
    is_imported = is_imported || std::ranges::any_of(below.blocks, is_same);
    imports_all = imports_all && std::ranges::any_of(below.blocks, [&](const Block& one) {
                    return one.event == event && is_same(one);
                  });
  }
  return has_block && is_imported ? imports_all : from == event;
}

/// `morphisms` differ only in events, and may be none.
Step one_step(Store& store, const FlatDocument& flat, const FlatSpec& abstract, const FlatSpec& concrete,
              std::span<const Morphism> morphisms) {
  const Morphism morphism = morphisms.empty() ? Morphism() : morphisms[0];
  const Presentation& above = abstract.presentation;
  Step step{std::string(store.names[concrete.name]), std::string(store.names[abstract.name]),
            concrete.presentation.with_hidden(store)};
  Signature needed = above.with_hidden(store);
  needed.events.clear();
  unite(store, step.signature, image_of(store, morphism, needed));
  add_own_part(store, flat, concrete, above, step);
  for (const NodeId law : above.invariants) {
    const NodeId image = translate(store, morphism, law);
    if (!is_axiom(store, flat, needed, law))
      append_numbered(store, "inv", image, step.abstract_invariants);
    else if (!has_formula_of(store, step.axioms, {"", image}))
      append_numbered(store, "axm", image, step.required);
  }
  step.abstract_events = own_events(store, above, inherited_bodies(store, flat, abstract), morphism, step.signature,
                                    step.abstract_variables);
  for (StepEvent& event : step.events) {
    const NameId name = store.names.find(event.name);
    for (u32 i = 0; i < step.abstract_events.size(); ++i) {
      const NameId from = store.names.find(step.abstract_events[i].name);
      if (morphisms.empty()
              ? seems_to_refine(above, from, concrete.presentation, name)
              : std::ranges::any_of(morphisms, [&](const Morphism& one) { return one.event(from) == name; }))
        event.refines.push_back(i);
    }
    label_witnesses(store, step, event);
  }
  note_missing_variant(step);
  return step;
}

bool belong_together(const Store& store, const FlatRefinement& left, const FlatRefinement& right) {
  const auto data_of = [](const FlatRefinement& one) {
    return std::tie(one.abstract, one.concrete, one.morphism.sorts, one.morphism.operators, one.morphism.variables);
  };
  return data_of(left) == data_of(right) &&
         std::ranges::equal(left.morphism.constants, right.morphism.constants, [&](const auto& one, const auto& other) {
           return one.first == other.first && same_tree(store, one.second, other.second);
         });
}

/// One for each group of declarations between the two, or else one without any.
std::vector<Step> direct_steps(Store& store, const FlatDocument& flat, const FlatSpec& abstract,
                               const FlatSpec& concrete) {
  std::vector<Step> steps;
  for (auto declared = flat.refinements.begin(); declared != flat.refinements.end(); ++declared)
    if (declared->abstract == abstract.name && declared->concrete == concrete.name &&
        std::none_of(flat.refinements.begin(), declared,
                     [&](const FlatRefinement& earlier) { return belong_together(store, earlier, *declared); }))
      steps.push_back(step_of_declaration(store, flat, *declared));
  if (steps.empty()) steps.push_back(one_step(store, flat, abstract, concrete, {}));
  return steps;
}

} // namespace

Step step_of_declaration(Store& store, const FlatDocument& flat, const FlatRefinement& declared) {
  std::vector<Morphism> morphisms;
  for (const FlatRefinement& other : flat.refinements)
    if (belong_together(store, declared, other)) morphisms.push_back(other.morphism);
  return one_step(store, flat, *flat.find(declared.abstract), *flat.find(declared.concrete), morphisms);
}

Step step_of_spec(Store& store, const FlatDocument& flat, const FlatSpec& spec) {
  if (const std::vector<const FlatSpec*> above = abstractions_of(store, flat, spec); !above.empty())
    return direct_steps(store, flat, *above.back(), spec).front();
  Step step{.machine = std::string(store.names[spec.name]), .signature = spec.presentation.with_hidden(store)};
  add_own_part(store, flat, spec, {}, step);
  for (const auto& entry : step.signature.variables) step.variables.insert(entry.first);
  note_missing_variant(step);
  return step;
}

std::vector<Step> steps_between(Store& store, const FlatDocument& flat, const FlatSpec& abstract,
                                const FlatSpec& concrete) {
  const bool is_declared = std::ranges::any_of(flat.refinements, [&](const FlatRefinement& one) {
    return one.abstract == abstract.name && one.concrete == concrete.name;
  });
  std::vector<const FlatSpec*> chain{&concrete};
  while (!is_declared && chain.back() != &abstract) {
    const std::vector<const FlatSpec*> above = abstractions_of(store, flat, *chain.back());
    if (above.empty()) break;
    chain.push_back(above.back());
  }
  if (chain.size() == 1 || chain.back() != &abstract) chain = {&concrete, &abstract};
  std::vector<Step> steps;
  for (std::size_t i = chain.size() - 1; i > 0; --i)
    std::ranges::move(direct_steps(store, flat, *chain[i], *chain[i - 1]), std::back_inserter(steps));
  return steps;
}

std::vector<Step> steps_of_instances(Store& store, const FlatDocument& flat, NameId host) {
  std::vector<Step> steps;
  for (const Fitting& fitting : flat.fittings) {
    if (host != none<NameId> && host != fitting.host) continue;
    Step& step =
        steps.emplace_back(Step{.machine = std::string(store.names[fitting.host]), .signature = fitting.signature});
    for (const NodeId law : fitting.actual_laws) step.axioms.push_back({"", law});
    for (const NodeId law : fitting.formal_laws)
      append_numbered(store, std::string(store.names[fitting.generic]) + "/axm", law, step.required);
  }
  return steps;
}

std::vector<Step> steps_of_text(Store& store, const FlatDocument& flat) {
  std::set<std::pair<u32, u32>> links; // positions of the concrete and the abstract one
  for (const FlatRefinement& declared : flat.refinements)
    links.emplace(flat.positions.at(declared.concrete), flat.positions.at(declared.abstract));
  for (u32 i = 0; i < flat.specs.size(); ++i)
    if (const std::vector<const FlatSpec*> above = abstractions_of(store, flat, flat.specs[i]);
        !above.empty() && !flat.specs[i].is_module)
      links.emplace(i, flat.positions.at(above.back()->name));
  std::vector<Step> steps = steps_of_instances(store, flat, none<NameId>);
  for (u32 i = 0; i < flat.specs.size(); ++i) {
    const FlatSpec& spec = flat.specs[i];
    const std::size_t known = steps.size();
    for (const auto& [concrete, abstract] : links)
      if (concrete == i)
        std::ranges::move(direct_steps(store, flat, flat.specs[abstract], spec), std::back_inserter(steps));
    if (steps.size() > known) continue;
    if (std::ranges::count(links, i, &std::pair<u32, u32>::second) > 0 && !spec.presentation.blocks.empty()) {
      steps.push_back(step_of_spec(store, flat, spec));
    } else if (spec.uses_formal_laws && !spec.formal) {
      Step& step = steps.emplace_back(
          Step{.machine = std::string(store.names[spec.name]), .signature = spec.presentation.with_hidden(store)});
      for (const NodeId law : spec.presentation.invariants) step.axioms.push_back({"", law});
      step.notes.emplace_back("Checked only for a contradiction: a use states its module's axioms of the arguments");
    }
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
