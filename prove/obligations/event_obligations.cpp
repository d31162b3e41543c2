// Each after-value has one source: a concrete action, an abstract action on a variable that disappears, a witness, or
// the frame. An obligation takes the guards, and then only the sources that its goal leads to. For `ML_out/inv4/INV`
// with the goal `n' = a' + b + c`, those are the abstract `n' = n + 1` and the concrete `a' = a + 1`. Invariants are
// never assumed of the after-state.
#include "prove/obligations/event_obligations.h"

#include "formula/well_definedness.h"
#include "prove/obligations/event_rules.h"
#include "prove/obligations/goals.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

class EventObligations {
public:
  EventObligations(Store& store, const Step& step, const StepEvent& event, Obligation pattern, StepObligations& all)
      : store_(store), step_(step), event_(event), is_init_(event.name == init_label),
        abstract_(event.refines.empty() ? nullptr : &step.abstract_events[event.refines[0]]),
        pattern_(std::move(pattern)), all_(all) {}

  void run() {
    obstruct(fault_in_event(store_, step_, event_));
    pattern_.parameters = parameters_in_reach(step_, event_);
    add_own_guards();
    find_sources();
    add_witness_obligations();
    event_.refines.size() > 1 ? add_merge() : add_abstract_guards();
    add_invariants();
    add_actions();
    add_simulation();
    add_variants();
  }

private:
  void obstruct(std::optional<std::string> fault) {
    if (!fault || pattern_.obstacle) return;
    all_.faults.push_back("Against Event-B's rules, " + *fault);
    pattern_.obstacle = std::move(fault);
  }

  TypeScope scope() const { return {step_.signature, pattern_.parameters}; }

  /// `x' = E` for each variable of a deterministic action.
  std::vector<NodeId> equations_of(const Labelled& action) {
    return conjuncts(store_, before_after(store_, action.formula));
  }
  bool is_deterministic(const Labelled& action) const { return store_.op(action.formula) == Op::becomes_equal; }

  void find_sources() {
    for (const Labelled& action : event_.actions) {
      const std::vector<NameId> targets = targets_of(store_, action.formula);
      const std::vector<NodeId> equations = equations_of(action);
      const NodeId whole = before_after(store_, action.formula);
      for (std::size_t i = 0; i < targets.size(); ++i)
        sources_[{targets[i], Form::primed}] =
            is_deterministic(action) ? Hypothesis{equations[i], Standing::definition} : Hypothesis{whole};
      changed_.insert(targets.begin(), targets.end());
    }
    assigned_ = changed_;
    for (const auto& [name, type] : pattern_.parameters)
      if (!event_.parameters.contains(name)) witnessed_.insert({name});
    for (const Labelled& action : abstract_actions()) {
      const std::vector<NameId> targets = targets_of(store_, action.formula);
      const std::vector<NodeId> equations = equations_of(action);
      for (std::size_t i = 0; i < targets.size(); ++i) {
        abstractly_assigned_.insert(targets[i]);
        if (step_.variables.contains(targets[i])) continue;
        changed_.insert(targets[i]);
        if (is_deterministic(action))
          sources_[{targets[i], Form::primed}] = {equations[i], Standing::definition};
        else
          witnessed_.insert({targets[i], Form::primed});
      }
    }
    for (const auto& [name, type] : step_.signature.variables) {
      if (is_init_ && !step_.variables.contains(name) && !changed_.contains(name))
        witnessed_.insert({name, Form::primed});
      if (is_init_) changed_.insert(name);
    }
  }

  std::span<const Labelled> abstract_actions() const {
    return abstract_ == nullptr ? std::span<const Labelled>() : abstract_->actions;
  }

  NodeId unchanged(NameId variable) {
    return store_.make(Op::equal, {store_.identifier(variable, Form::primed), store_.identifier(variable)});
  }

  /// Of the after-state. What does not change stays unprimed.
  NodeId after(NodeId formula) {
    return substitute(store_, formula, [&](Identifier name) {
      return changed_.contains(name.name) ? store_.identifier(name.name, Form::primed) : none<NodeId>;
    });
  }

  bool is_affected(NodeId formula) const { return mentions_any(store_, formula, changed_); }

  Obligation& add(const std::string& name, NodeId goal, std::span<const NodeId> more = {}) {
    Obligation& obligation = all_.list.emplace_back(pattern_);
    obligation.name = event_.name + "/" + name;
    obligation.goal = goal;
    std::vector<NodeId> waiting{goal};
    for (const NodeId formula : more) obligation.hypotheses.push_back({waiting.emplace_back(formula)});
    std::set<Identifier> seen;
    std::set<NodeId> taken;
    while (!waiting.empty()) {
      const NodeId formula = waiting.back();
      waiting.pop_back();
      for (const Identifier used : free_identifiers(store_, formula)) {
        if (!seen.insert(used).second) continue;
        if (used.form == Form::primed && !changed_.contains(used.name))
          sources_.try_emplace(used, Hypothesis{unchanged(used.name), Standing::definition});
        const auto source = sources_.find(used);
        if (source == sources_.end() || !taken.insert(source->second.formula).second) continue;
        obligation.hypotheses.push_back(source->second);
        waiting.push_back(source->second.formula);
      }
    }
    return obligation;
  }

  void add_definedness(const std::string& name, NodeId formula, std::span<const NodeId> more = {}) {
    if (const std::optional<NodeId> goal = definedness_goal(store_, scope(), formula)) add(name, *goal, more);
  }

  /// The abstract guard that is the same as the one at this position, if it has no guard before it that this one lacks.
  /// What was proved of that one holds of this.
  const Labelled* settled_above(const StepEvent& abstract, std::size_t position) const {
    const std::size_t theirs = position_of(abstract.guards, event_.guards[position]);
    const auto comes_before = [&](const Labelled& guard) { return position_of(event_.guards, guard) < position; };
    return theirs < abstract.guards.size() &&
                   std::ranges::all_of(std::span(abstract.guards).first(theirs), comes_before)
               ? &abstract.guards[theirs]
               : nullptr;
  }

  /// Each rests on those before it, and then becomes a hypothesis.
  void add_own_guards() {
    for (std::size_t i = 0; i < event_.guards.size(); ++i) {
      const Labelled& guard = event_.guards[i];
      bool is_defined = is_always_defined(store_, guard.formula);
      bool holds = !guard.theorem || only_types(store_, step_.signature, guard.formula);
      for (const u32 refined : event_.refines)
        if (const Labelled* same = is_defined && holds ? nullptr : settled_above(step_.abstract_events[refined], i)) {
          is_defined = true;
          holds = holds || same->theorem;
        }
      if (!is_defined) add_definedness(guard.label + "/WD", guard.formula);
      if (!holds) add(guard.label + "/THM", guard.formula).theorem = guard.theorem;
      pattern_.hypotheses.push_back({guard.formula, Standing::local, guard.theorem});
    }
  }

  /// A missing one is ⊤.
  void add_witness_obligations() {
    std::map<Identifier, Hypothesis> found;
    for (const Labelled& witness : event_.witnesses) {
      const bool is_primed = witness.label.ends_with('\'');
      const Identifier name{store_.names.find(witness.label.substr(0, witness.label.size() - (is_primed ? 1 : 0))),
                            is_primed ? Form::primed : Form::plain};
      if (!witnessed_.contains(name) || found.contains(name)) {
        obstruct(fmt::format("{}/{} is for no value that disappears", event_.name, witness.label));
        continue;
      }
      const auto is_other = [&](Identifier used) {
        return used != name &&
               (witnessed_.contains(used) || (used.form == Form::primed && !step_.variables.contains(used.name)));
      };
      if (std::ranges::any_of(free_identifiers(store_, witness.formula), is_other))
        obstruct(fmt::format("the witness {}/{} mentions another value that disappears", event_.name, witness.label));
      const NodeId formula = witness.formula;
      const bool defines = store_.op(formula) == Op::equal && store_.op(store_.child(formula, 0)) == Op::identifier &&
                           mentions(store_, store_.child(formula, 0), name) &&
                           !mentions(store_, store_.child(formula, 1), name);
      found[name] = {formula, defines ? Standing::definition : Standing::local};
      add_definedness(witness.label + "/WWD", formula);
      if (!defines && !only_types(store_, step_.signature, formula))
        add(witness.label + "/WFIS", existence_goal(store_, scope(), {&name, 1}, formula));
    }
    sources_.merge(found);
  }

  /// The abstract guards that do not go without saying.
  std::vector<Labelled> open_guards(const StepEvent& abstract) {
    std::vector<Labelled> guards = abstract.guards;
    std::erase_if(guards, [&](const Labelled& guard) {
      return guard.theorem || only_types(store_, step_.signature, guard.formula) ||
             has_formula_of(event_.guards, guard);
    });
    return guards;
  }

  void add_abstract_guards() {
    for (const Labelled& guard : abstract_ == nullptr ? std::vector<Labelled>() : open_guards(*abstract_))
      add(guard.label + "/GRD", guard.formula);
  }

  void add_merge() {
    std::vector<NodeId> alternatives;
    for (const u32 refined : event_.refines) {
      std::vector<NodeId> guards;
      for (const Labelled& guard : open_guards(step_.abstract_events[refined])) guards.push_back(guard.formula);
      if (guards.empty()) return;
      alternatives.push_back(conjoin(store_, guards));
    }
    add("MRG", store_.make(Op::disjunction, alternatives));
  }

  void add_invariants() {
    for (const Labelled& invariant : step_.invariants) {
      const bool is_unread = store_.op(invariant.formula) == Op::opaque;
      if (!invariant.theorem && !only_types(store_, step_.signature, invariant.formula) &&
          (is_init_ || is_unread || is_affected(invariant.formula) ||
           mentions_any(store_, invariant.formula, abstractly_assigned_)))
        add(invariant.label + "/INV", after(invariant.formula));
    }
  }

  /// The abstract actions are well defined and feasible, unless a parameter's witness needs the after-state whose
  /// existence is at stake.
  void add_actions() {
    const bool is_circular = std::ranges::any_of(sources_, [&](const auto& source) {
      return source.first.form == Form::plain &&
             std::ranges::count(free_identifiers(store_, source.second.formula), Form::primed, &Identifier::form) > 0;
    });
    std::vector<NodeId> known;
    for (const Labelled& action : abstract_actions())
      if (!is_circular && !is_deterministic(action)) known.push_back(feasibility_goal(store_, scope(), action.formula));
    for (const Labelled& action : event_.actions) {
      if (!is_circular && has_formula_of(abstract_actions(), action)) continue;
      add_definedness(action.label + "/WD", action.formula, known);
      if (!is_deterministic(action))
        add(action.label + "/FIS", feasibility_goal(store_, scope(), action.formula), known);
    }
  }

  /// A repeated action needs no proof. Rodin looks for the repetition at the action's position among those that have a
  /// goal, so after one on a disappearing variable it may ask for a needless proof, which is stated here too, or omit
  /// one that is needed, which is not omitted here.
  void add_simulation() {
    std::size_t position = 0;
    for (const Labelled& action : abstract_actions()) {
      const std::vector<NameId> targets = targets_of(store_, action.formula);
      std::vector<NodeId> goals = equations_of(action);
      for (std::size_t i = targets.size(); is_deterministic(action) && i-- > 0;)
        if (!step_.variables.contains(targets[i])) goals.erase(goals.begin() + static_cast<std::ptrdiff_t>(i));
      if (goals.empty()) continue;
      const bool is_skipped_by_rodin = has_formula_of(event_.actions, abstract_actions()[position++]);
      const NodeId goal = conjoin(store_, goals);
      if (!(is_skipped_by_rodin && has_formula_of(event_.actions, action)) &&
          !only_types(store_, step_.signature, goal))
        add(action.label + "/SIM", goal);
    }
    for (const NameId variable : assigned_)
      if (!is_init_ && step_.abstract_variables.contains(variable) && !abstractly_assigned_.contains(variable))
        add(std::string(store_.names[variable]) + "/EQL", unchanged(variable));
  }

  /// Several are lexicographic: each is looked at where those before it stay the same.
  void add_variants() {
    const bool converges = event_.status == Status::convergent;
    const bool converged = abstract_ != nullptr && std::ranges::all_of(event_.refines, [&](u32 refined) {
                             return step_.abstract_events[refined].status == Status::convergent;
                           });
    if (event_.status == Status::ordinary || (converges && converged)) return;
    if (converges && step_.variants.empty())
      return all_.faults.push_back(event_.name + " is called convergent, but there is no variant");
    std::vector<Labelled> variants = step_.variants;
    std::erase_if(variants, [&](const Labelled& variant) { return !is_affected(variant.formula); });
    if (variants.empty() && converges) variants.push_back(step_.variants.back());
    std::vector<NodeId> equal_so_far;
    for (const Labelled& variant : variants) {
      const bool is_last = &variant == &variants.back();
      const bool is_set = store_.types[type_in(store_, step_.signature, variant.formula)].kind == TypeKind::power;
      const std::array<Op, 2> orders =
          is_set ? std::array{Op::subset_equal, Op::subset} : std::array{Op::less_equal, Op::less};
      if (!is_set && (converges || !is_last))
        add(variant_obligation_name(step_, variant, "NAT"),
            store_.make(Op::member, {variant.formula, store_.make(Op::naturals)}), equal_so_far);
      add(variant_obligation_name(step_, variant, "VAR"),
          store_.make(orders.at(converges && is_last ? 1 : 0), {after(variant.formula), variant.formula}),
          equal_so_far);
      equal_so_far.push_back(store_.make(Op::equal, {after(variant.formula), variant.formula}));
    }
  }

  Store& store_;
  const Step& step_;
  const StepEvent& event_;
  bool is_init_;
  const StepEvent* abstract_; ///< merged events have the same actions
  Obligation pattern_;
  StepObligations& all_;
  std::map<Identifier, Hypothesis> sources_;
  std::set<Identifier> witnessed_; ///< what only a witness can give
  std::set<NameId> assigned_;
  std::set<NameId> abstractly_assigned_;
  std::set<NameId> changed_; ///< assigned, or disappearing and abstractly assigned
};

} // namespace

void add_event_obligations(Store& store, const Step& step, const StepEvent& event, Obligation pattern,
                           StepObligations& all) {
  EventObligations(store, step, event, std::move(pattern), all).run();
}

} // namespace evtclone
