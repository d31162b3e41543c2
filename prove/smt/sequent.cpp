#include "prove/smt/sequent.h"

#include "formula/inference.h"

#include <algorithm>

namespace evtclone {
namespace {

class SequentBuilder {
public:
  SequentBuilder(Sequent& sequent, const Store& source, const Obligation& obligation)
      : sequent_(sequent), store_(sequent.store), source_(source), obligation_(obligation), inference_(store_) {}

  void run() {
    for (const auto& [name, profile] : source_.theory) {
      TheoryOperator& copy = store_.theory[store_.names.intern(source_.names[name])] = profile;
      for (TypeId& argument : copy.arguments) argument = import_type(store_, source_, argument);
      copy.result = import_type(store_, source_, copy.result);
    }
    for (const NameId sort : obligation_.background->signature.sorts) declare(sort);
    std::vector<Hypothesis> all(obligation_.laws().begin(), obligation_.laws().end());
    all.insert(all.end(), obligation_.hypotheses.begin(), obligation_.hypotheses.end());
    for (Hypothesis& hypothesis : all) hypothesis.formula = checked_copy(hypothesis.formula);
    const NodeId goal = checked_copy(obligation_.goal);
    for (auto* symbols : {&sequent_.signature.constants, &sequent_.signature.variables})
      for (auto& [name, type] : *symbols) type = inference_.solve(inference_.term_of(name));
    for (const Hypothesis& hypothesis : all)
      if (hypothesis.formula != none<NodeId> && settle_types(hypothesis.formula))
        sequent_.hypotheses.push_back(hypothesis);
      else if (!hypothesis.theorem)
        sequent_.is_whole = false;
    if (goal != none<NodeId> && settle_types(goal)) sequent_.goal = goal;
  }

private:
  /// False if nothing declares it.
  bool declare(NameId theirs) {
    const Signature& signature = obligation_.background->signature;
    const NameId name = store_.names.intern(source_.names[theirs]);
    if (sequent_.signature.kind_of(name)) return true;
    TypeId type = Types::unknown;
    if (const auto parameter = obligation_.parameters.find(theirs); parameter != obligation_.parameters.end()) {
      type = sequent_.signature.constants[name] = import_type(store_, source_, parameter->second);
      sequent_.parameters.insert(name);
    } else if (signature.sorts.contains(theirs)) {
      sequent_.signature.sorts.insert(name);
      type = store_.types.power(store_.types.given(name));
    } else if (signature.constants.contains(theirs)) {
      type = sequent_.signature.constants[name] = import_type(store_, source_, signature.constants.at(theirs));
    } else if (signature.variables.contains(theirs)) {
      type = sequent_.signature.variables[name] = import_type(store_, source_, signature.variables.at(theirs));
    } else {
      return source_.theory_operator(theirs) != nullptr;
    }
    inference_.declare(name, inference_.term_for(type));
    return true;
  }

  NodeId checked_copy(NodeId formula) {
    if (!std::ranges::all_of(free_identifiers(source_, formula), [&](Identifier name) { return declare(name.name); }))
      return none<NodeId>;
    const NodeId copy = import_formula(store_, source_, formula);
    return inference_.check(copy, &terms_) ? none<NodeId> : copy;
  }

  bool settle_types(NodeId node) {
    if (store_.op(node) == Op::opaque) return false;
    if (const auto term = terms_.find(node); term != terms_.end() && !info(store_.op(node)).has(trait::predicate))
      if (!store_.types[sequent_.types[node] = inference_.solve(term->second)].complete) return false;
    return std::ranges::all_of(store_.children(node), [&](NodeId child) { return settle_types(child); });
  }

  Sequent& sequent_;
  Store& store_;
  const Store& source_;
  const Obligation& obligation_;
  TypeInference inference_;
  TypeInference::NodeTerms terms_;
};

} // namespace

Sequent::Sequent(const Store& source, const Obligation& obligation) { SequentBuilder(*this, source, obligation).run(); }

std::vector<Hypothesis> nearest_hypotheses(const Sequent& sequent) {
  const auto is_local = [](const Hypothesis& one) { return one.standing >= Standing::local && !one.theorem; };
  std::set<NameId> names;
  const auto take_names = [&](NodeId formula) {
    for (const Identifier name : free_identifiers(sequent.store, formula))
      if (!sequent.signature.sorts.contains(name.name)) names.insert(name.name);
  };
  take_names(sequent.goal);
  for (const Hypothesis& hypothesis : sequent.hypotheses)
    if (hypothesis.standing == Standing::definition) take_names(hypothesis.formula);
  std::vector<Hypothesis> nearest = sequent.hypotheses;
  std::erase_if(nearest, [&](const Hypothesis& one) {
    return !is_local(one) && !mentions_any(sequent.store, one.formula, names);
  });
  return nearest;
}

} // namespace evtclone
