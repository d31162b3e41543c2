// A merge of runs: the clauses of a specification, and those of each module that it uses, are each in a good order
// already. The next clause is the head of a run that Rodin can type by now. One that is always well defined goes first.
// Failing that, one that depends least on other runs: `f(x) > 0` waits for `x ∈ dom(f)`.
#include "evt/clause_order.h"

#include "base/hash.h"
#include "evt/typing.h"
#include "formula/well_definedness.h"

#include <algorithm>
#include <numeric>

namespace evtclone {
namespace {

/// The sub-expressions of a formula, by hash.
struct Subterms {
  std::set<u64> needed;  ///< a function that is applied, a divisor, the set under `card`…
  std::set<u64> offered; ///< all others

  u64 add(const Store& store, NodeId formula, bool is_needed) {
    const Node& node = store[formula];
    const u32 delicate = node.op == Op::divide || node.op == Op::modulo || node.op == Op::power ? 1 : 0;
    u64 hash = mix(static_cast<u8>(node.op), index_of(node.name));
    for (u32 i = 0; i < node.arity; ++i)
      hash = mix(hash, add(store, store.child(formula, i), is_partial(node.op) && i == delicate));
    if (node.op != Op::integer) (is_needed ? needed : offered).insert(hash);
    return hash;
  }

  bool may_rest_on(const Subterms& other) const {
    return std::ranges::any_of(needed, [&](u64 term) { return other.offered.contains(term); });
  }
};

class Orderer {
public:
  Orderer(Store& store, const Signature& known, std::map<NameId, TypeId> untyped, std::span<const Turn> turns)
      : store_(store), known_(known), untyped_(std::move(untyped)), turns_(turns), subterms_(turns.size()),
        waiting_(turns.size()) {
    std::erase_if(untyped_, [&](const auto& entry) { return !store.types[entry.second].complete; });
    types_ = untyped_;
    std::iota(waiting_.begin(), waiting_.end(), 0U);
    for (u32 turn = 0; turn < turns.size(); ++turn) {
      subterms_[turn].add(store, turns[turn].formula, false);
      ++run_lengths_[turns[turn].run];
    }
  }

  std::vector<Placed> run() {
    while (!waiting_.empty()) {
      const u32 turn = next();
      const std::vector<Identifier> names = free_identifiers(store_, turns_[turn].formula);
      for (const Identifier name : names) {
        if (!untyped_.contains(name.name)) continue;
        if (can_be_typed(turn)) break;
        add_typing(name.name);
      }
      for (const Identifier name : names) untyped_.erase(name.name);
      placed_.push_back({turn});
      waiting_.erase(std::ranges::find(waiting_, turn));
      if (--run_lengths_[turns_[turn].run] == 0) run_lengths_.erase(turns_[turn].run);
    }
    while (!untyped_.empty()) add_typing(untyped_.begin()->first);
    return std::move(placed_);
  }

private:
  void add_typing(NameId name) {
    placed_.push_back({std::nullopt, typing_clause(store_, name, untyped_.at(name))});
    untyped_.erase(name);
  }

  bool can_be_typed(u32 turn) const {
    const NodeId formula = turns_[turn].formula;
    const std::vector<Identifier> names = free_identifiers(store_, formula);
    const auto is_untyped = [&](Identifier name) { return untyped_.contains(name.name); };
    if (std::ranges::none_of(names, is_untyped)) return true;
    TypeInference inference(store_);
    declare_free_names(inference, store_, known_, formula);
    for (const Identifier name : names)
      if (types_.contains(name.name))
        inference.declare(name.name, inference.term_for(is_untyped(name) ? Types::unknown : types_.at(name.name)));
    inference.check(formula);
    return std::ranges::all_of(names, [&](Identifier name) {
      return !is_untyped(name) || inference.is_settled(inference.term_of(name.name));
    });
  }

  /// For how many clauses of other runs it should wait, and one more if it is not always defined.
  std::size_t reluctance(u32 turn) const {
    if (turns_[turn].is_settled || subterms_[turn].needed.empty()) return 0;
    return 1 + static_cast<std::size_t>(std::ranges::count_if(waiting_, [&](u32 other) {
             return turns_[other].run != turns_[turn].run && subterms_[turn].may_rest_on(subterms_[other]);
           }));
  }

  u32 next() const {
    if (run_lengths_.size() == 1 && can_be_typed(waiting_[0])) return waiting_[0];
    std::set<u32> runs;
    std::optional<std::pair<std::size_t, u32>> best;
    for (const u32 turn : waiting_) {
      if (!runs.insert(turns_[turn].run).second || !can_be_typed(turn)) continue;
      const std::pair rank(reluctance(turn), turn);
      if (rank.first == 0) return turn;
      best = std::min(best.value_or(rank), rank);
    }
    const auto may_come_forward = [&](u32 turn) {
      return turns_[turn].run != file_run && subterms_[turn].needed.empty() && can_be_typed(turn);
    };
    if (best) {
      const u32 head = best->second;
      const auto support = std::ranges::find_if(waiting_, [&](u32 turn) {
        return turns_[turn].run != turns_[head].run && subterms_[head].may_rest_on(subterms_[turn]) &&
               may_come_forward(turn);
      });
      return support == waiting_.end() ? head : *support;
    }
    // No head can be typed, so a clause that types one of the first's names comes forward.
    const std::vector<Identifier> wanted = free_identifiers(store_, turns_[waiting_[0]].formula);
    const auto helps = [&](u32 turn) {
      return may_come_forward(turn) &&
             std::ranges::any_of(free_identifiers(store_, turns_[turn].formula), [&](Identifier name) {
               return untyped_.contains(name.name) && std::ranges::count(wanted, name) > 0;
             });
    };
    const auto helper = std::ranges::find_if(waiting_, helps);
    return helper == waiting_.end() ? waiting_[0] : *helper;
  }

  Store& store_;
  const Signature& known_;
  std::map<NameId, TypeId> untyped_;
  std::map<NameId, TypeId> types_; ///< of those that were untyped at first
  std::span<const Turn> turns_;
  std::vector<Subterms> subterms_;
  std::vector<u32> waiting_;
  std::map<u32, u32> run_lengths_; ///< of what is waiting
  std::vector<Placed> placed_;
};

} // namespace

bool may_rest_on(const Store& store, NodeId clause, NodeId other) {
  std::array<Subterms, 2> subterms;
  subterms[0].add(store, clause, false);
  subterms[1].add(store, other, false);
  return subterms[0].may_rest_on(subterms[1]);
}

std::vector<Placed> in_rodin_order(Store& store, const Signature& known, std::map<NameId, TypeId> untyped,
                                   std::span<const Turn> turns) {
  return Orderer(store, known, std::move(untyped), turns).run();
}

} // namespace evtclone
