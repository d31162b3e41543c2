// A further hypothesis cannot make an obligation false, so adding a guard or a law (an axiom or invariant) changes
// none. Nor does losing a law that no chain of shared names and carrier sets links to it: editing `speed ≤ 90` leaves
// `open/inv1/INV` about `door` as it was, unless some law or guard mentions both, or the laws were contradictory.
//
// Each earlier obligation accounts for one present one: its namesake if that fits, and else one that was renamed. So a
// pasted event has new obligations, and a relabelled one has none.
#include "prove/decide/changes.h"

#include "base/union_find.h"
#include "prove/obligations/goals.h"

#include <algorithm>
#include <deque>
#include <tsl/robin_set.h>
#include <unordered_map>

namespace evtclone {
namespace {

/// A formula in terms that hold across versions.
struct Fingerprint {
  Hash hash;
  std::vector<NameId> names; ///< its own, and the carrier sets in their types
};

/// One step's obligations, as they are compared.
class StepPrints {
public:
  StepPrints(Store& store, const StepObligations& step, const ProverOptions& options)
      : store_(store), step_(step), background_(*step.background), options_(options) {
    for (u32 i = 0; i < background_.laws.size(); ++i)
      for (const Fingerprint& part : parts_of(background_.laws[i].formula, no_parameters)) {
        laws_.emplace_back(i, &part);
        law_positions_.try_emplace(part.hash, i);
      }
    links_ = UnionFind(store.names.size());
    for (const auto& [position, law] : laws_)
      for (const NameId name : law->names) links_.join(index_of(law->names[0]), index_of(name));
  }

  Fingerprint goal_of(const Obligation& obligation) { return print(obligation.goal, obligation.parameters); }

  /// Whether `later` follows from `earlier`, which is of this step. Both have this goal.
  bool carries_over(const Fingerprint& goal, const Obligation& earlier, StepPrints& theirs, const Obligation& later) {
    tsl::robin_set<Hash> kept;
    for (const Hypothesis& one : later.hypotheses)
      for (const Fingerprint& part : theirs.parts_of(one.formula, later.parameters)) kept.insert(part.hash);
    const auto is_kept = [&](const Fingerprint& part) {
      const auto law = theirs.law_positions_.find(part.hash);
      return kept.contains(part.hash) || (law != theirs.law_positions_.end() && law->second < later.laws().size());
    };
    tsl::robin_set<u32> linked;
    const auto link = [&](const Fingerprint& part) {
      for (const NameId name : part.names) linked.insert(group_of(name));
    };
    link(goal);
    for (const Hypothesis& one : earlier.hypotheses)
      for (const Fingerprint& part : parts_of(one.formula, earlier.parameters)) {
        if (!is_kept(part)) return false;
        link(part);
      }
    return std::ranges::all_of(laws_, [&](const auto& entry) {
      const auto [position, law] = entry;
      return position >= earlier.laws().size() || is_kept(*law) ||
             (!law->names.empty() && !linked.contains(group_of(law->names[0])) && !has_no_model());
    });
  }

private:
  bool has_no_model() {
    if (!has_no_model_)
      has_no_model_ =
          are_contradictory(store_, {.background = step_.background, .goal = store_.make(Op::falsity)}, options_);
    return *has_no_model_;
  }

  /// A name that is newer than the laws is in none of them.
  u32 group_of(NameId name) { return index_of(name) < links_.size() ? links_.leader(index_of(name)) : index_of(name); }

  Fingerprint print(NodeId formula, const std::map<NameId, TypeId>& parameters) {
    const TypeScope scope{background_.signature, parameters};
    Fingerprint result{typed_hash(store_, scope, formula)};
    for (const Identifier used : free_identifiers(store_, formula)) {
      result.names.push_back(used.name);
      store_.types.for_each_name(scope.type_of(store_.types, used.name),
                                 [&](NameId set) { result.names.push_back(set); });
      if (store_.theory_operator(used.name) != nullptr)
        result.hash = Hasher().add(result.hash).add(background_.theories).finish();
    }
    return result;
  }

  /// The conjuncts that say more than a type.
  const std::vector<Fingerprint>& parts_of(NodeId formula, const std::map<NameId, TypeId>& parameters) {
    Hasher key;
    key.add(index_of(formula));
    for (const auto& [name, type] : parameters) key.add(index_of(name)).add(index_of(type));
    const auto [entry, is_new] = parts_.try_emplace(key.finish());
    if (is_new)
      for (const NodeId conjunct : conjuncts(store_, formula))
        if (!only_types(store_, background_.signature, conjunct)) entry->second.push_back(print(conjunct, parameters));
    return entry->second;
  }

  Store& store_;
  const StepObligations& step_;
  const Background& background_;
  const ProverOptions& options_;
  std::optional<bool> has_no_model_;
  std::unordered_map<Hash, std::vector<Fingerprint>> parts_;
  std::vector<std::pair<u32, const Fingerprint*>> laws_; ///< their conjuncts, each after its law's position
  tsl::robin_map<Hash, u32> law_positions_;
  UnionFind links_{0}; ///< of names that share a law
};

struct PrintedObligation {
  StepObligations& step;
  StepPrints& prints;
  Obligation& obligation;
  Fingerprint goal;
};

/// A step with a fault may lack hypotheses or obligations, so nothing of it is compared.
std::vector<PrintedObligation> printed(ModelObligations model, const ProverOptions& options,
                                       std::deque<StepPrints>& storage) {
  std::vector<PrintedObligation> all;
  for (StepObligations& step : model.steps) {
    if (!step.faults.empty()) continue;
    StepPrints& prints = storage.emplace_back(model.store, step, options);
    for (Obligation& obligation : step.list) all.push_back({step, prints, obligation, prints.goal_of(obligation)});
  }
  return all;
}

} // namespace

void mark_unchanged_obligations(ModelObligations now, ModelObligations before, const ProverOptions& options) {
  std::deque<StepPrints> storage;
  const std::vector<PrintedObligation> earlier = printed(before, options, storage);
  const std::vector<PrintedObligation> later = printed(now, options, storage);
  for (const bool by_name : {true, false}) {
    const auto key_of = [&](const PrintedObligation& one) {
      return by_name ? Hasher().add(one.goal.hash).add(one.step.component).add(one.obligation.name).finish()
                     : one.goal.hash;
    };
    std::unordered_map<Hash, std::vector<const PrintedObligation*>> candidates;
    for (const PrintedObligation& old : earlier)
      if (!old.obligation.is_unchanged) candidates[key_of(old)].push_back(&old);
    for (const PrintedObligation& one : later)
      for (const PrintedObligation* old : candidates[key_of(one)])
        if (!one.obligation.is_unchanged && !old->obligation.is_unchanged &&
            old->prints.carries_over(old->goal, old->obligation, one.prints, one.obligation))
          one.obligation.is_unchanged = old->obligation.is_unchanged = true;
  }
}

} // namespace evtclone
