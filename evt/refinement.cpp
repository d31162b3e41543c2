#include "evt/refinement.h"

#include "evt/notation.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

class RefinementChecker {
public:
  RefinementChecker(Store& store, const Presentation& abstract, const Presentation& concrete, const Morphism& morphism,
                    Premises premises, const Bounds& bounds)
      : store_(store), abstract_(abstract), concrete_(concrete), morphism_(morphism),
        own_only_(premises == Premises::own_sentences), bounds_(bounds), signature_(concrete.with_hidden(store)) {
    Signature needed = abstract.with_hidden(store);
    needed.events.clear();
    unite(store, signature_, image_of(store, morphism, needed));
    select_premises();
  }

  RefinementResult run() {
    if (!abstract_.hidden.constants.empty() || !abstract_.hidden.sorts.empty())
      return {.undecided = {"the abstract specification hides sorts or constants"}};
    for (const NameId event : events_in_order(store_, abstract_.signature)) {
      if (has_image(event))
        check_event(event);
      else
        result_.unmapped.push_back(print_label(store_.names[event]));
      if (result_.counterexample) break;
    }
    return std::move(result_);
  }

private:
  /// An event that the concrete specification merely imports has no sentence of its own there; in Rodin it is disabled.
  bool has_image(NameId event) const {
    const NameId image = morphism_.event(event);
    return concrete_.signature.events.contains(image) &&
           (!own_only_ || std::ranges::count(blocks_, image, &Block::event) > 0 || morphism_.events.contains(event));
  }

  bool has_variable(NodeId formula) const {
    return std::ranges::any_of(free_identifiers(store_, formula),
                               [&](Identifier name) { return signature_.variables.contains(name.name); });
  }

  void select_premises() {
    std::set<const EventBody*> imported;
    for (const Block& block : abstract_.blocks) imported.insert(block.body.get());
    const std::set<NodeId> inherited(abstract_.invariants.begin(), abstract_.invariants.end());
    for (const NodeId invariant : concrete_.invariants) {
      if (!has_variable(invariant))
        axioms_.push_back(invariant);
      else if (!own_only_ || !inherited.contains(invariant))
        invariants_.push_back(invariant);
    }
    for (const Block& block : concrete_.blocks) {
      if (own_only_ && (imported.contains(block.body.get()) || !concrete_.signature.events.contains(block.event)))
        continue;
      blocks_.push_back(block);
      for (const Clause& clause : block.body->clauses) {
        for (const NodeId assigned : assigned_by(store_, clause.formula)) framed_.insert(store_[assigned].name);
        for (const Identifier name : free_identifiers(store_, clause.formula)) mentioned_.insert(name.name);
      }
    }
    for (const NodeId invariant : invariants_)
      for (const Identifier name : free_identifiers(store_, invariant)) mentioned_.insert(name.name);
  }

  /// The constants of `S = {a, b}` or `partition(S, {a}, {b})`.
  std::optional<std::vector<NameId>> enumeration(NodeId axiom, NameId sort) const {
    const Op op = store_.op(axiom);
    if ((op != Op::partition && op != Op::equal) || store_.op(store_.child(axiom, 0)) != Op::identifier ||
        store_[store_.child(axiom, 0)].name != sort)
      return std::nullopt;
    std::vector<NameId> elements;
    for (const NodeId part : store_.children(axiom).subspan(1)) {
      if (store_.op(part) != Op::set_extension || (op == Op::partition && store_[part].arity != 1)) return std::nullopt;
      for (const NodeId element : store_.children(part)) {
        if (store_.op(element) != Op::identifier) return std::nullopt;
        elements.push_back(store_[element].name);
      }
    }
    return elements.empty() ? std::nullopt : std::optional(elements);
  }

  /// One event's search.
  struct Task {
    Evaluator evaluator;
    NameId abstract_event;
    std::vector<Unknown> unknowns;
    std::vector<NodeId> premises;
    std::vector<Unknown> chosen; ///< abstract values that need only exist
    std::vector<NodeId> goals;
    std::vector<std::pair<NameId, u32>> carriers;
    u64 transitions = 0;
    u64 undecided = 0;
  };

  void add(Task& task, std::vector<NodeId>& list, NodeId formula) const {
    task.evaluator.prepare(signature_, formula);
    for (const NodeId conjunct : conjuncts(store_, formula)) list.push_back(conjunct);
  }

  void add_premises(Task& task, NameId event, bool is_init) {
    for (const NodeId axiom : axioms_) add(task, task.premises, axiom);
    for (const NodeId invariant : invariants_) {
      if (!is_init) add(task, task.premises, invariant);
      add(task, task.premises, primed(store_, signature_, invariant));
    }
    for (const NodeId invariant : abstract_.invariants)
      if (const NodeId image = translate(store_, morphism_, invariant); own_only_ && !is_init && has_variable(image))
        add(task, task.premises, image);
    std::set<NameId> unchanged = own_only_ && !is_init ? framed_ : std::set<NameId>();
    bool shows_parameters = true;
    for (const Block& block : blocks_) {
      if (block.event != event) continue;
      for (const Clause& clause : block.body->clauses)
        for (const NodeId assigned : assigned_by(store_, clause.formula)) unchanged.erase(store_[assigned].name);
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
    for (const NameId variable : unchanged)
      add(task, task.premises,
          store_.make(Op::equal, {store_.identifier(variable, Form::primed), store_.identifier(variable)}));
  }

  void add_goals(Task& task, bool is_init) {
    for (const NodeId invariant : abstract_.invariants) {
      const NodeId image = translate(store_, morphism_, invariant);
      if (!is_init && has_variable(image)) add(task, task.goals, image);
      add(task, task.goals, primed(store_, signature_, image));
    }
    for (const Block& block : abstract_.blocks)
      if (block.event == task.abstract_event)
        add(task, task.goals, event_formula(store_, translate(store_, morphism_, *block.body)));
    std::erase_if(task.goals, [&](NodeId goal) {
      return std::ranges::any_of(task.premises, [&](NodeId premise) { return same_tree(store_, premise, goal); }) &&
             !needs_choice(goal);
    });
  }

  bool is_chosen(Identifier name) const {
    if (abstract_.hidden.variables.contains(name.name)) return !own_only_ || name.form == Form::primed;
    return own_only_ && name.form == Form::primed && signature_.variables.contains(name.name) &&
           !mentioned_.contains(name.name);
  }
  bool needs_choice(NodeId goal) const {
    return std::ranges::any_of(free_identifiers(store_, goal), [&](Identifier name) { return is_chosen(name); });
  }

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
          (is_chosen({name, form}) ? task.chosen : task.unknowns).push_back({{name, form}, sort});
      if (form == Form::plain) task.unknowns.insert(task.unknowns.end(), parameters.begin(), parameters.end());
    }
  }

  void record_counterexample(Task& task) {
    Counterexample found{print_label(store_.names[task.abstract_event]),
                         print_label(store_.names[morphism_.event(task.abstract_event)])};
    std::array<std::string, 5> lines;
    const auto append = [&](std::size_t line, const std::string& text) {
      lines[line] += (lines[line].empty() ? "" : ", ") + text;
    };
    for (const auto& [sort, size] : task.carriers) append(0, fmt::format("card({}) = {}", store_.names[sort], size));
    for (const auto& [name, sort] : signature_.constants)
      if (const Value* value = task.evaluator.values().find({name}))
        append(1, fmt::format("{} = {}", store_.names[name], print_value(store_, *value, sort)));
    for (const auto& [name, sort] : task.unknowns) {
      if (signature_.constants.contains(name.name)) continue;
      const bool is_after = name.form == Form::primed;
      append(is_after ? 4 : (signature_.variables.contains(name.name) ? 2 : 3),
             fmt::format("{}{} = {}", store_.names[name.name], is_after ? "'" : "",
                         print_value(store_, *task.evaluator.values().find(name), sort)));
    }
    constexpr std::array<std::string_view, 5> titles{"sorts", "constants", "before", "parameters", "after"};
    for (std::size_t line = 0; line < lines.size(); ++line)
      if (!lines[line].empty()) found.valuation.push_back(fmt::format("{}: {}", titles[line], lines[line]));
    std::vector<NodeId> broken;
    for (const NodeId goal : task.goals)
      if (broken.empty() && !needs_choice(goal) && task.evaluator.holds(goal) == Truth::no) broken.push_back(goal);
    if (broken.empty())
      std::ranges::copy_if(task.goals, std::back_inserter(broken), [&](NodeId goal) { return needs_choice(goal); });
    found.broken = print_in_notation(store_, conjoin(store_, broken));
    result_.counterexample = std::move(found);
  }

  void search_transitions(Task& task) {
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
      if (goals == Truth::no && premises == Truth::yes) record_counterexample(task);
      return !result_.counterexample;
    });
  }

  /// Tries each size for each carrier set from `next` on. The constants of a partition are numbered in order,
  /// since any other numbering gives the same model.
  void for_each_carrier(Task& task, std::set<NameId>::const_iterator next) {
    if (next == signature_.sorts.end()) return search_transitions(task);
    u32 smallest = 1;
    u32 largest = bounds_.carrier_size;
    const u32 bound_before = task.evaluator.values().size();
    for (const NodeId axiom : axioms_) {
      const std::optional<std::vector<NameId>> elements = enumeration(axiom, *next);
      if (!elements || smallest > 1) continue;
      largest = size32(*elements);
      if (store_.op(axiom) != Op::partition) continue;
      smallest = largest;
      for (u32 i = 0; i < largest; ++i) task.evaluator.values().bind({(*elements)[i]}, Value(i));
    }
    for (u32 size = smallest; size <= largest && !result_.counterexample && !task.evaluator.exhausted(); ++size) {
      task.evaluator.set_carrier(*next, size);
      task.carriers.emplace_back(*next, size);
      for_each_carrier(task, std::next(next));
      task.carriers.pop_back();
    }
    task.evaluator.values().unbind(task.evaluator.values().size() - bound_before);
  }

  void check_event(NameId abstract_event) {
    const NameId event = morphism_.event(abstract_event);
    const bool is_init = store_.names[event] == init_label;
    Task task{Evaluator(store_, bounds_), abstract_event};
    add_premises(task, event, is_init);
    add_goals(task, is_init);
    if (task.goals.empty()) return;
    add_unknowns(task, is_init);
    for_each_carrier(task, signature_.sorts.begin());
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
  bool own_only_;
  const Bounds& bounds_;
  Signature signature_;
  std::vector<NodeId> axioms_;
  std::vector<NodeId> invariants_;
  std::vector<Block> blocks_;
  std::set<NameId> framed_; ///< the variables that the concrete specification assigns anywhere
  std::set<NameId> mentioned_;
  RefinementResult result_;
};

} // namespace

RefinementResult check_refinement(Store& store, const Presentation& abstract, const Presentation& concrete,
                                  const Morphism& morphism, Premises premises, const Bounds& bounds) {
  return RefinementChecker(store, abstract, concrete, morphism, premises, bounds).run();
}

} // namespace evtclone
