#include "evt/models/refinement.h"

#include "evt/models/valuation.h"
#include "evt/notation/notation.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

class RefinementChecker {
public:
  RefinementChecker(Store& store, const Presentation& abstract, const Presentation& concrete, const Morphism& morphism,
                    const Bounds& bounds)
      : store_(store), abstract_(abstract), concrete_(concrete), morphism_(morphism), bounds_(bounds),
        signature_(concrete.with_hidden(store)) {
    Signature needed = abstract.with_hidden(store);
    needed.events.clear();
    unite(store, signature_, image_of(store, morphism, needed));
    for (const NodeId law : concrete.invariants)
      (mentions_any(store_, law, signature_.variables) ? invariants_ : axioms_).push_back(law);
  }

  RefinementResult run() {
    if (!abstract_.hidden.constants.empty() || !abstract_.hidden.sorts.empty())
      return {.undecided = {"the abstract specification hides sorts or constants"}};
    for (const NameId event : events_in_order(store_, abstract_.signature)) {
      if (concrete_.signature.events.contains(morphism_.event(event)))
        check_event(event);
      else
        result_.unmapped.push_back(print_label(store_.names[event]));
      if (result_.counterexample) break;
    }
    return std::move(result_);
  }

private:
  /// One event's search.
  struct Task {
    Evaluator evaluator;
    NameId abstract_event;
    std::vector<Unknown> unknowns;
    std::vector<NodeId> premises;
    std::vector<Unknown> chosen; ///< abstract values that need only exist
    std::vector<NodeId> goals;
    u64 transitions = 0;
    u64 undecided = 0;
  };

  void add_premises(Task& task, NameId event, bool is_init) {
    for (const NodeId axiom : axioms_) task.evaluator.prepare(signature_, axiom, task.premises);
    for (const NodeId invariant : invariants_) {
      if (!is_init) task.evaluator.prepare(signature_, invariant, task.premises);
      task.evaluator.prepare(signature_, primed(store_, signature_, invariant), task.premises);
    }
    bool shows_parameters = true;
    for (const Block& block : concrete_.blocks) {
      if (block.event != event) continue;
      const NodeId formula = event_formula(store_, *block.body);
      task.evaluator.prepare(signature_, formula);
      // One block's parameters can join the search, which lets its actions give the after-state, and a counterexample
      // show them.
      const auto is_global = [&](NameId name) { return signature_.kind_of(name).has_value(); };
      const bool opens = store_.op(formula) == Op::exists && !block.body->parameters.empty() &&
                         std::ranges::none_of(block.body->parameters, is_global) &&
                         std::ranges::none_of(block.body->witnessed, is_global) &&
                         std::exchange(shows_parameters, false);
      for (const NodeId conjunct :
           opens ? task.evaluator.open_conjuncts(formula, task.unknowns) : conjuncts(store_, formula))
        task.premises.push_back(conjunct);
    }
  }

  void add_goals(Task& task, bool is_init) {
    for (const NodeId invariant : abstract_.invariants) {
      const NodeId image = translate(store_, morphism_, invariant);
      if (!is_init && mentions_any(store_, image, signature_.variables))
        task.evaluator.prepare(signature_, image, task.goals);
      task.evaluator.prepare(signature_, primed(store_, signature_, image), task.goals);
    }
    for (const Block& block : abstract_.blocks)
      if (block.event == task.abstract_event)
        task.evaluator.prepare(signature_, event_formula(store_, translate(store_, morphism_, *block.body)),
                               task.goals);
    std::erase_if(task.goals, [&](NodeId goal) {
      return std::ranges::any_of(task.premises, [&](NodeId premise) { return same_tree(store_, premise, goal); }) &&
             !needs_choice(goal);
    });
  }

  bool needs_choice(NodeId goal) const { return mentions_any(store_, goal, abstract_.hidden.variables); }

  /// Only names that some formula uses get values.
  void add_unknowns(Task& task, bool is_init) const {
    std::set<Identifier> used;
    for (const auto* list : {&task.premises, &task.goals})
      for (const NodeId formula : *list)
        for (const Identifier name : free_identifiers(store_, formula)) used.insert(name);
    std::vector<Unknown> parameters = std::exchange(task.unknowns, {});
    for (const auto& [name, sort] : signature_.constants)
      if (used.contains({name})) task.unknowns.push_back({{name}, sort});
    for (const Form form : {Form::plain, Form::primed}) {
      for (const auto& [name, sort] : signature_.variables)
        if (used.contains({name, form}) && !(is_init && form == Form::plain))
          (abstract_.hidden.variables.contains(name) ? task.chosen : task.unknowns).push_back({{name, form}, sort});
      if (form == Form::plain) task.unknowns.insert(task.unknowns.end(), parameters.begin(), parameters.end());
    }
  }

  void record_counterexample(Task& task, const CarrierSizes& sizes) {
    Counterexample found{print_label(store_.names[task.abstract_event]),
                         print_label(store_.names[morphism_.event(task.abstract_event)])};
    std::vector<Unknown> parameters = task.unknowns;
    std::erase_if(parameters, [&](const Unknown& one) { return signature_.kind_of(one.name.name).has_value(); });
    found.valuation = describe_valuation(task.evaluator, store_, signature_, parameters, sizes);
    std::vector<NodeId> broken;
    for (const NodeId goal : task.goals)
      if (broken.empty() && !needs_choice(goal) && task.evaluator.holds(goal) == Truth::no) broken.push_back(goal);
    if (broken.empty())
      std::ranges::copy_if(task.goals, std::back_inserter(broken), [&](NodeId goal) { return needs_choice(goal); });
    found.broken = print_in_notation(store_, conjoin(store_, broken));
    result_.counterexample = std::move(found);
  }

  void search_transitions(Task& task, const CarrierSizes& sizes) {
    std::vector<Unknown> unknowns = task.unknowns;
    std::erase_if(unknowns,
                  [&](const Unknown& unknown) { return task.evaluator.values().find(unknown.name) != nullptr; });
    task.evaluator.search(unknowns, task.premises, [&](Truth premises) {
      Truth goals = Truth::no;
      if (!task.evaluator.search(task.chosen, task.goals,
                                 [&](Truth truth) { return (goals = std::max(goals, truth)) != Truth::yes; }))
        goals = std::max(goals, Truth::unknown);
      if (premises == Truth::yes) ++task.transitions;
      if (goals != Truth::yes && (goals == Truth::unknown || premises == Truth::unknown)) ++task.undecided;
      if (goals == Truth::no && premises == Truth::yes) record_counterexample(task, sizes);
      return !result_.counterexample;
    });
  }

  void check_event(NameId abstract_event) {
    const NameId event = morphism_.event(abstract_event);
    const bool is_init = store_.names[event] == init_label;
    Task task{Evaluator(store_, bounds_), abstract_event};
    add_premises(task, event, is_init);
    add_goals(task, is_init);
    if (task.goals.empty()) return;
    add_unknowns(task, is_init);
    for_each_carrier_sizes(
        task.evaluator, store_, signature_.sorts, axioms_, bounds_.carrier_size,
        [&](const CarrierSizes& sizes) { return search_transitions(task, sizes), !result_.counterexample; });
    result_.transitions += task.transitions;
    const std::string name = print_label(store_.names[event]);
    if (task.evaluator.exhausted())
      result_.undecided.push_back(
          fmt::format("{}: the search stopped after {} transitions (--max-steps)", name, task.transitions));
    else if (task.undecided > 0)
      result_.undecided.push_back(
          fmt::format("{}: {} transitions involve undefined terms or need larger bounds", name, task.undecided));
    else if (task.transitions == 0)
      result_.idle.push_back(name);
  }

  Store& store_;
  const Presentation& abstract_;
  const Presentation& concrete_;
  const Morphism& morphism_;
  const Bounds& bounds_;
  Signature signature_;
  std::vector<NodeId> axioms_;
  std::vector<NodeId> invariants_;
  RefinementResult result_;
};

} // namespace

RefinementResult check_refinement(Store& store, const Presentation& abstract, const Presentation& concrete,
                                  const Morphism& morphism, const Bounds& bounds) {
  return RefinementChecker(store, abstract, concrete, morphism, bounds).run();
}

} // namespace evtclone
