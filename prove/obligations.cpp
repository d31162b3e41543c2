// Each after-value has one source: a concrete action, an abstract action on a variable that disappears, a witness, or
// the frame. An obligation takes the guards, and then only the sources that its goal leads to. For `ML_out/inv4/INV`
// with the goal `n' = a' + b + c`, those are the abstract `n' = n + 1` and the concrete `a' = a + 1`. Invariants are
// never assumed of the after-state.
#include "prove/obligations.h"

#include "evt/typing.h"
#include "prove/event_rules.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

/// Rodin asks no proof of `x ∈ ℤ` or `s ⊆ S`.
bool only_types(Store& store, const Signature& signature, NodeId predicate) {
  const Op op = store.op(predicate);
  return op == Op::truth || ((op == Op::member || op == Op::subset_equal) &&
                             sort_named_by(store, signature, store.child(predicate, 1)) != none<TypeId>);
}

bool has_finite_type(const Types& types, TypeId id) {
  const Type type = types[id];
  if (type.kind == TypeKind::product) return has_finite_type(types, type.left) && has_finite_type(types, type.right);
  return type.kind == TypeKind::power ? has_finite_type(types, type.left) : type.kind == TypeKind::boolean;
}

std::string variant_name(const Step& step, const Labelled& variant, std::string_view kind) {
  return step.variants.size() == 1 && variant.label == "vrn" ? std::string(kind)
                                                             : fmt::format("{}/{}", variant.label, kind);
}

class EventObligations {
public:
  EventObligations(Store& store, const Step& step, const StepEvent& event, Obligation pattern, StepObligations& all)
      : store_(store), step_(step), event_(event), is_init_(event.name == init_label),
        abstract_(event.refines.empty() ? nullptr : &step.abstract_events[event.refines[0]]),
        pattern_(std::move(pattern)), all_(all) {}

  void run() {
    obstruct(fault_in_event(store_, step_, event_));
    pattern_.parameters = event_.parameters;
    for (const u32 refined : event_.refines)
      pattern_.parameters.merge(std::map(step_.abstract_events[refined].parameters));
    for (const Labelled& guard : event_.guards)
      pattern_.hypotheses.push_back({guard.formula, guard.is_theorem ? Standing::theorem : Standing::local});
    find_sources();
    add_witness_obligations();
    event_.refines.size() > 1 ? add_merge() : add_guards();
    add_invariants();
    add_feasibility();
    add_simulation();
    add_variants();
  }

private:
  void obstruct(std::optional<std::string> fault) {
    if (!fault || pattern_.obstacle) return;
    all_.faults.push_back("Against Event-B's rules, " + *fault);
    pattern_.obstacle = std::move(fault);
  }

  bool holds(std::span<const Labelled> list, const Labelled& wanted) const {
    return has_formula_of(store_, list, wanted);
  }

  std::vector<NameId> targets_of(const Labelled& action) const {
    std::vector<NameId> names;
    for (const NodeId target : assigned_by(store_, action.formula)) names.push_back(store_[target].name);
    return names;
  }

  /// `x' = E` for each variable of a deterministic action.
  std::vector<NodeId> equations_of(const Labelled& action) {
    return conjuncts(store_, before_after(store_, action.formula));
  }
  bool is_deterministic(const Labelled& action) const { return store_.op(action.formula) == Op::becomes_equal; }

  void find_sources() {
    for (const Labelled& action : event_.actions) {
      const std::vector<NameId> targets = targets_of(action);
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
      const std::vector<NameId> targets = targets_of(action);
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

  bool mentions_any(NodeId formula, const std::set<NameId>& names) const {
    return std::ranges::any_of(free_identifiers(store_, formula),
                               [&](Identifier name) { return names.contains(name.name); });
  }
  bool is_affected(NodeId formula) const { return mentions_any(formula, changed_); }

  void add(const std::string& name, NodeId goal, std::span<const NodeId> more = {}) {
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
  }

  /// One that is not needed is left out, as in Rodin; a missing one is ⊤.
  void add_witness_obligations() {
    std::map<Identifier, Hypothesis> found;
    for (const Labelled& witness : event_.witnesses) {
      const bool is_primed = witness.label.ends_with('\'');
      const Identifier name{store_.names.find(witness.label.substr(0, witness.label.size() - (is_primed ? 1 : 0))),
                            is_primed ? Form::primed : Form::plain};
      if (!witnessed_.contains(name) || found.contains(name)) continue;
      const auto is_other = [&](Identifier used) {
        return used != name &&
               (witnessed_.contains(used) || (used.form == Form::primed && !step_.variables.contains(used.name)));
      };
      if (std::ranges::any_of(free_identifiers(store_, witness.formula), is_other))
        obstruct(fmt::format("the witness {}/{} mentions another value that disappears", event_.name, witness.label));
      const auto mentions = [&](NodeId formula) {
        return std::ranges::count(free_identifiers(store_, formula), name) > 0;
      };
      const NodeId formula = witness.formula;
      const bool defines = store_.op(formula) == Op::equal && store_.op(store_.child(formula, 0)) == Op::identifier &&
                           mentions(store_.child(formula, 0)) && !mentions(store_.child(formula, 1));
      found[name] = {formula, defines ? Standing::definition : Standing::local};
      if (!defines && !only_types(store_, step_.signature, formula))
        add(witness.label + "/WFIS",
            mentions(formula) ? store_.make(Op::exists, {store_.declaration(name.name, name.form), formula}) : formula);
    }
    sources_.merge(found);
  }

  /// The abstract guards that do not go without saying.
  std::vector<Labelled> open_guards(const StepEvent& abstract) {
    std::vector<Labelled> guards = abstract.guards;
    std::erase_if(guards, [&](const Labelled& guard) {
      return guard.is_theorem || only_types(store_, step_.signature, guard.formula) || holds(event_.guards, guard);
    });
    return guards;
  }

  void add_guards() {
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
      if (!invariant.is_theorem && !only_types(store_, step_.signature, invariant.formula) &&
          (is_init_ || is_unread || is_affected(invariant.formula) ||
           mentions_any(invariant.formula, abstractly_assigned_)))
        add(invariant.label + "/INV", after(invariant.formula));
    }
  }

  NodeId feasibility_of(const Labelled& action) {
    if (store_.op(action.formula) == Op::becomes_member)
      return store_.make(Op::not_equal, {store_.child(action.formula, 1), store_.make(Op::empty_set)});
    std::vector<NodeId> parts;
    for (const NameId target : targets_of(action)) parts.push_back(store_.declaration(target, Form::primed));
    parts.push_back(before_after(store_, action.formula));
    return parts.size() > 1 ? store_.make(Op::exists, parts) : parts[0];
  }

  /// The abstract actions are feasible, unless a parameter's witness needs the after-state whose existence is at stake.
  void add_feasibility() {
    const bool is_circular = std::ranges::any_of(sources_, [&](const auto& source) {
      return source.first.form == Form::plain &&
             std::ranges::count(free_identifiers(store_, source.second.formula), Form::primed, &Identifier::form) > 0;
    });
    std::vector<NodeId> known;
    for (const Labelled& action : abstract_actions())
      if (!is_circular && !is_deterministic(action)) known.push_back(feasibility_of(action));
    for (const Labelled& action : event_.actions)
      if (!is_deterministic(action) && (is_circular || !holds(abstract_actions(), action)))
        add(action.label + "/FIS", feasibility_of(action), known);
  }

  /// A repeated action needs no proof. Rodin looks for the repetition at the action's position among those that have a
  /// goal, so after one on a disappearing variable it may ask for a needless proof, which is stated here too, or omit
  /// one that is needed, which is not omitted here.
  void add_simulation() {
    std::size_t position = 0;
    for (const Labelled& action : abstract_actions()) {
      const std::vector<NameId> targets = targets_of(action);
      std::vector<NodeId> goals = equations_of(action);
      for (std::size_t i = targets.size(); is_deterministic(action) && i-- > 0;)
        if (!step_.variables.contains(targets[i])) goals.erase(goals.begin() + static_cast<std::ptrdiff_t>(i));
      if (goals.empty()) continue;
      const bool is_skipped_by_rodin = holds(event_.actions, abstract_actions()[position++]);
      const NodeId goal = conjoin(store_, goals);
      if (!(is_skipped_by_rodin && holds(event_.actions, action)) && !only_types(store_, step_.signature, goal))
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
    if (event_.status == Status::ordinary || (converges && converged) || step_.variants.empty()) return;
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
        add(variant_name(step_, variant, "NAT"), store_.make(Op::member, {variant.formula, store_.make(Op::naturals)}),
            equal_so_far);
      add(variant_name(step_, variant, "VAR"),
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

std::shared_ptr<const Background> background_of(const Step& step, bool with_invariants) {
  Background background{step.signature};
  for (const auto* list : {&step.axioms, &step.abstract_invariants, &step.invariants})
    for (const Labelled& law : *list)
      if (with_invariants || list == &step.axioms)
        background.hypotheses.push_back({law.formula, law.is_theorem ? Standing::theorem : Standing::background});
  return std::make_shared<const Background>(std::move(background));
}

StepObligations obligations_of(Store& store, const Step& step) {
  const Obligation at_start{.background = background_of(step, false), .obstacle = step.gap};
  const Obligation later{.background = background_of(step, true), .obstacle = step.gap, .assumes_invariants = true};
  StepObligations all;
  const auto add = [&](const Obligation& pattern, std::string name, NodeId goal) {
    Obligation& obligation = all.list.emplace_back(pattern);
    obligation.name = std::move(name);
    obligation.goal = goal;
  };
  for (const Labelled& law : step.required) add(at_start, law.label + "/AXM", law.formula);
  for (const Labelled& variant : step.variants)
    if (const TypeId type = type_in(store, step.signature, variant.formula);
        type != Types::integer && !has_finite_type(store.types, type))
      add(later, variant_name(step, variant, "FIN"), store.make(Op::finite, {variant.formula}));
  // Without an initialisation, a machine starts in any state.
  StepEvent any_start{std::string(init_label)};
  if (const auto start = std::ranges::find(step.abstract_events, init_label, &StepEvent::name);
      start != step.abstract_events.end())
    any_start.refines.push_back(static_cast<u32>(start - step.abstract_events.begin()));
  if (std::ranges::count(step.events, init_label, &StepEvent::name) == 0)
    EventObligations(store, step, any_start, at_start, all).run();
  for (const StepEvent& event : step.events)
    EventObligations(store, step, event, event.name == init_label ? at_start : later, all).run();
  return all;
}

} // namespace evtclone
