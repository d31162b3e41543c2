// Formulas that share no unknown are satisfied one group after another, the goal's first. So ten independent
// variables cost the sum of their searches, not the product.
#include "prove/decide/refutation.h"

#include "base/union_find.h"
#include "evt/models/valuation.h"

#include <algorithm>

namespace evtclone {
namespace {

class Refuter {
public:
  Refuter(Sequent& sequent, const Bounds& bounds)
      : sequent_(sequent), store_(sequent.store), bounds_(bounds), evaluator_(store_, bounds) {
    evaluator_.prepare(sequent.signature, store_.make(Op::negation, {sequent.goal}), required_);
    for (const Hypothesis& one : sequent.hypotheses)
      evaluator_.prepare(sequent.signature, one.formula, one.theorem ? theorems_ : required_);
  }

  Refutation run(const std::optional<Hint>& hint) {
    if (hint) {
      for (const auto& [sort, size] : hint->carriers) evaluator_.set_carrier(sort, size);
      for (const auto& [name, value] : hint->values) evaluator_.values().bind(name, value);
      search(hint->carriers);
      return {std::move(result_.valuation)};
    }
    for_each_carrier_sizes(evaluator_, store_, sequent_.signature.sorts, required_, bounds_.carrier_size,
                           [&](const CarrierSizes& sizes) { return search(sizes), !result_.valuation; });
    // A carrier set may be larger than any that was tried.
    return {std::move(result_.valuation),
            result_.is_exhaustive && sequent_.signature.sorts.empty() && !evaluator_.exhausted()};
  }

private:
  struct Group {
    std::vector<NodeId> formulas;
    std::vector<Unknown> unknowns;
  };

  std::map<u32, Group> groups() {
    UnionFind linked(required_.size());
    std::map<Identifier, u32> first_use;
    for (u32 i = 0; i < required_.size(); ++i)
      for (const Identifier name : free_identifiers(store_, required_[i]))
        if (const std::optional<SymbolKind> kind = sequent_.signature.kind_of(name.name);
            kind && kind != SymbolKind::set && evaluator_.values().find(name) == nullptr)
          linked.join(i, first_use.try_emplace(name, i).first->second);
    std::map<u32, Group> found;
    for (u32 i = 0; i < required_.size(); ++i) found[linked.leader(i)].formulas.push_back(required_[i]);
    for (const auto& [name, use] : first_use)
      found[linked.leader(use)].unknowns.push_back({name, sequent_.signature.type_of(store_.types, name.name)});
    return found;
  }

  /// Leaves the group's unknowns bound if it can satisfy its formulas.
  bool satisfy(const Group& group) {
    std::optional<std::vector<Value>> values;
    bool is_unsure = false;
    const bool is_complete = evaluator_.search(group.unknowns, group.formulas, [&](Truth truth) {
      is_unsure = is_unsure || truth != Truth::yes;
      if (truth != Truth::yes || breaks_theorem()) return true;
      values.emplace();
      for (const Unknown& unknown : group.unknowns) values->push_back(*evaluator_.values().find(unknown.name));
      return false;
    });
    result_.is_exhaustive = !values && is_complete && !is_unsure && !has_met_theorem_;
    for (std::size_t i = 0; values && i < values->size(); ++i)
      evaluator_.values().bind(group.unknowns[i].name, (*values)[i]);
    return values.has_value();
  }

  bool breaks_theorem() {
    const bool breaks =
        std::ranges::any_of(theorems_, [&](NodeId theorem) { return evaluator_.holds(theorem) == Truth::no; });
    has_met_theorem_ = has_met_theorem_ || breaks;
    return breaks;
  }

  void search(const CarrierSizes& sizes) {
    const u32 bound_before = evaluator_.values().size();
    if (std::ranges::all_of(groups(), [&](const auto& entry) { return satisfy(entry.second); }) && sequent_.is_whole) {
      std::vector<Unknown> parameters;
      for (const NameId name : sequent_.parameters)
        parameters.push_back({{name}, sequent_.signature.constants.at(name)});
      result_.valuation = describe_valuation(evaluator_, store_, sequent_.signature, parameters, sizes);
    }
    evaluator_.values().unbind(evaluator_.values().size() - bound_before);
  }

  Sequent& sequent_;
  Store& store_;
  const Bounds& bounds_;
  Evaluator evaluator_;
  std::vector<NodeId> required_;
  std::vector<NodeId> theorems_;
  bool has_met_theorem_ = false;
  Refutation result_;
};

} // namespace

Refutation refute(Sequent& sequent, const Bounds& bounds, const std::optional<Hint>& hint) {
  return Refuter(sequent, bounds).run(hint);
}

} // namespace evtclone
