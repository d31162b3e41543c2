#include "evt/models/model.h"

#include "base/error.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

void bind_all(Evaluator& evaluator, const State& state, Form form) {
  for (const auto& [name, value] : state) evaluator.values().bind({name, form}, value);
}

Evaluator evaluator_for(Store& store, const Algebra& algebra, const Bounds& bounds) {
  Evaluator evaluator(store, bounds);
  for (const auto& [sort, size] : algebra.carriers) evaluator.set_carrier(sort, size);
  bind_all(evaluator, algebra.constants, Form::plain);
  return evaluator;
}

/// Adds what one side of a pushout says, under the pushout's names. False if it contradicts what is there.
template <class T>
bool merge_into(std::map<NameId, T>& sum, const std::map<NameId, T>& part, const Store& store, const Morphism& morphism,
                SymbolKind kind) {
  return std::ranges::all_of(part, [&](const auto& entry) {
    return sum.try_emplace(morphism.name_image(store, kind, entry.first), entry.second).first->second == entry.second;
  });
}

std::optional<State> joined_state(const Store& store, const Pushout& pushout, const State& left, const State& right) {
  State sum;
  const bool agrees = merge_into(sum, left, store, pushout.from_left, SymbolKind::variable) &&
                      merge_into(sum, right, store, pushout.from_right, SymbolKind::variable);
  return agrees ? std::optional(sum) : std::nullopt;
}

/// An event of one side only leaves the other side's own variables free. They take their values in `filler`.
std::set<Transition> joined_relation(const Store& store, const Pushout& pushout, NameId event, const Model& left,
                                     const Model& right, const State& filler) {
  const auto of_side = [&](const Model& model, const Morphism& morphism) {
    const auto found =
        std::ranges::find(model.relations, event, [&](const auto& entry) { return morphism.event(entry.first); });
    return found == model.relations.end() ? nullptr : &found->second;
  };
  const std::set<Transition>* on_left = of_side(left, pushout.from_left);
  const std::set<Transition>* on_right = of_side(right, pushout.from_right);
  const auto padded = [&](const State& own) {
    State sum;
    merge_into(sum, own, store, on_left != nullptr ? pushout.from_left : pushout.from_right, SymbolKind::variable);
    sum.insert(filler.begin(), filler.end());
    return sum;
  };
  std::set<Transition> result;
  if (on_left == nullptr && on_right == nullptr) return result;
  for (const auto& [before, after] : on_left != nullptr ? *on_left : *on_right) {
    if (on_left == nullptr || on_right == nullptr) {
      result.emplace(padded(before), padded(after));
      continue;
    }
    for (const Transition& other : *on_right) {
      const std::optional<State> from = joined_state(store, pushout, before, other.first);
      const std::optional<State> to = joined_state(store, pushout, after, other.second);
      if (from && to) result.emplace(*from, *to);
    }
  }
  return result;
}

} // namespace

Truth satisfies(Store& store, const Signature& signature, const Model& model, const Sentence& sentence,
                const Bounds& bounds) {
  const bool is_init = store.names[sentence.event] == init_label;
  std::vector<NodeId> parts = conjuncts(store, sentence.formula);
  std::erase_if(parts, [&](NodeId part) {
    return is_init && std::ranges::any_of(free_identifiers(store, part), [&](Identifier name) {
             return name.form == Form::plain && signature.variables.contains(name.name);
           });
  });
  const NodeId formula = conjoin(store, parts);
  Evaluator evaluator = evaluator_for(store, model.algebra, bounds);
  evaluator.prepare(signature, formula);
  Truth truth = Truth::yes;
  const auto check = [&](const State& before, const State& after) {
    bind_all(evaluator, before, Form::plain);
    bind_all(evaluator, after, Form::primed);
    truth = std::min(truth, evaluator.holds(formula));
    evaluator.values().unbind(size32(before) + size32(after));
  };
  if (is_init)
    for (const State& state : model.initial) check({}, state);
  else
    for (const auto& [before, after] : model.relations.at(sentence.event)) check(before, after);
  return truth;
}

Model reduct(Store& store, const Model& model, const Morphism& morphism, const Signature& source,
             const Signature& target) {
  Model result;
  for (const NameId sort : source.sorts) {
    const auto carrier = model.algebra.carriers.find(morphism.name_image(store, SymbolKind::set, sort));
    if (carrier == model.algebra.carriers.end())
      throw Failure(fmt::format("the image of the sort '{}' is no finite carrier set", store.names[sort]));
    result.algebra.carriers[sort] = carrier->second;
  }
  Evaluator evaluator = evaluator_for(store, model.algebra, {});
  for (const auto& entry : source.constants) {
    const NodeId image = translate(store, morphism, store.identifier(entry.first));
    evaluator.prepare(target, image);
    const std::optional<Value> value = evaluator.value_of(image);
    if (!value) throw Failure(fmt::format("the image of the constant '{}' has no value", store.names[entry.first]));
    result.algebra.constants[entry.first] = *value;
  }
  const auto reduced = [&](const State& state) {
    State seen;
    for (const auto& entry : source.variables)
      seen[entry.first] = state.at(morphism.name_image(store, SymbolKind::variable, entry.first));
    return seen;
  };
  for (const State& state : model.initial) result.initial.insert(reduced(state));
  for (const auto& entry : source.events) {
    if (store.names[entry.first] == init_label) continue;
    std::set<Transition>& relation = result.relations[entry.first];
    for (const auto& [before, after] : model.relations.at(morphism.event(entry.first)))
      relation.emplace(reduced(before), reduced(after));
  }
  return result;
}

std::optional<Model> amalgamate(Store& store, const Pushout& pushout, const Signature& left_signature,
                                const Model& left, const Signature& right_signature, const Model& right) {
  Model sum;
  for (const auto& [model, morphism] : {std::pair(&left, &pushout.from_left), std::pair(&right, &pushout.from_right)})
    if (!merge_into(sum.algebra.carriers, model->algebra.carriers, store, *morphism, SymbolKind::set) ||
        !merge_into(sum.algebra.constants, model->algebra.constants, store, *morphism, SymbolKind::constant))
      return std::nullopt;
  for (const State& ours : left.initial)
    for (const State& theirs : right.initial)
      if (const std::optional<State> state = joined_state(store, pushout, ours, theirs)) sum.initial.insert(*state);
  if (sum.initial.empty()) return std::nullopt;
  for (const auto& entry : pushout.signature.events)
    if (store.names[entry.first] != init_label)
      sum.relations[entry.first] = joined_relation(store, pushout, entry.first, left, right, *sum.initial.begin());
  const bool restores_both = reduct(store, sum, pushout.from_left, left_signature, pushout.signature) == left &&
                             reduct(store, sum, pushout.from_right, right_signature, pushout.signature) == right;
  return restores_both ? std::optional(sum) : std::nullopt;
}

std::set<Transition> largest_relation(Store& store, const Presentation& presentation, NameId event,
                                      const Algebra& algebra, const Bounds& bounds) {
  Evaluator evaluator = evaluator_for(store, algebra, bounds);
  const Signature all = presentation.with_hidden(store);
  std::vector<NodeId> parts;
  for (const Sentence& sentence : sentences_of(store, presentation))
    if (sentence.event == event) evaluator.prepare(all, sentence.formula, parts);
  std::vector<Unknown> unknowns;
  for (const Form form : {Form::plain, Form::primed})
    for (const auto& [name, sort] : all.variables) unknowns.push_back({{name, form}, sort});
  std::set<Transition> relation;
  evaluator.search(unknowns, parts, [&](Truth truth) {
    Transition found;
    for (const auto& entry : presentation.signature.variables) {
      found.first[entry.first] = *evaluator.values().find({entry.first, Form::plain});
      found.second[entry.first] = *evaluator.values().find({entry.first, Form::primed});
    }
    if (truth == Truth::yes) relation.insert(std::move(found));
    return true;
  });
  return relation;
}

} // namespace evtclone
