// Evaluates the mathematical language over finite carriers and bounded integers.
//
// An answer of yes or no holds over the true, infinite ℤ. Whatever is undefined, or would need a search beyond the
// bounds, is unknown. So `∀x·x ∈ 1‥3 ⇒ x > 0` is yes, `∀x·x ∈ ℕ ⇒ x < 2` is no, and `∀x·x ∈ ℕ ⇒ x ≥ 0` is unknown.
// Connectives follow Kleene: `⊥ ∧ unknown` is no, in either order.
#pragma once

#include "evt/models/value.h"
#include "evt/typing.h"

namespace evtclone {

enum class Truth : u8 { no, unknown, yes };

constexpr Truth truth_of(bool holds) { return holds ? Truth::yes : Truth::no; }
constexpr Truth negation(Truth truth) { return static_cast<Truth>(2 - static_cast<u8>(truth)); }

struct Bounds {
  u32 carrier_size = 2;
  u32 max_integer = 4;     ///< integers range from its negative to it, unless a formula pins them down
  u32 max_set_size = 4096; ///< of any set that is spelled out
  u64 max_steps = 20'000'000;
};

/// A name for which a search tries values.
struct Unknown {
  Identifier name;
  TypeId type = Types::unknown;
};

class Evaluator {
public:
  Evaluator(Store& store, const Bounds& bounds) : store_(store), bounds_(bounds) {}

  /// Types a formula; it must be called before the formula is evaluated. An ill-typed predicate evaluates to unknown.
  void prepare(const Signature& signature, NodeId formula);
  /// The same, and adds its conjuncts to the list.
  void prepare(const Signature& signature, NodeId formula, std::vector<NodeId>& list);
  /// Prepared conjuncts, with the unknowns that a leading ∃ declares moved to `unknowns`.
  std::vector<NodeId> open_conjuncts(NodeId formula, std::vector<Unknown>& unknowns) const;

  void set_carrier(NameId sort, u32 size) { carriers_[sort] = size; }
  BoundScope<Value>& values() { return values_; }

  Truth holds(NodeId predicate);
  std::optional<Value> value_of(NodeId expression);

  /// Told of each assignment for which no conjunct is false, while it is bound in `values`. Returns false to stop.
  using Visit = std::function<bool(Truth)>;
  /// Tries values for the unknowns, taking them from the conjuncts where it can (`x = E`, `x ∈ S`, `x < n`).
  /// Returns whether no solution can lie beyond those it tried.
  bool search(std::span<const Unknown> unknowns, std::span<const NodeId> conjuncts, const Visit& visit);

  bool exhausted() const { return steps_ > bounds_.max_steps; }

private:
  /// The members of a set, or those of them within the bounds.
  struct Listing {
    std::vector<Value> members;
    bool complete = true;
  };
  /// How to find values for one unknown.
  struct Step {
    std::size_t unknown = 0;
    std::vector<NodeId> sources; ///< conjuncts that restrict it, given the earlier unknowns
    std::vector<NodeId> checks;  ///< conjuncts that can be decided once it has a value
  };
  struct Plan {
    std::vector<NodeId> checks;
    std::vector<Step> steps;
  };

  /// Handling several members of a set takes as long as one step.
  void charge_for(std::size_t members) { steps_ += members / 4; }

  // evaluator.cpp
  Truth compare(NodeId predicate);
  Truth is_member(const Value& member, NodeId set);
  Truth is_in_relations(const Value& relation, NodeId arrow);
  Truth is_subset(NodeId left, NodeId right);
  Truth is_partition(NodeId predicate);
  Truth is_finite(NodeId set);
  Truth quantified(NodeId predicate);
  template <class Items, class Test> Truth for_all(const Items& items, Test test);
  std::optional<Value> by_builtin(Op function, const Value& argument) const;
  std::optional<Value> application(NodeId expression);
  std::optional<Value> restricted(NodeId expression);
  std::optional<Value> filtered(NodeId set, const std::function<Truth(const Value&)>& keep);
  std::optional<Value> collected(NodeId binder);
  std::vector<Unknown> unknowns_of(NodeId binder) const;

  // search.cpp
  Plan make_plan(std::span<const Unknown> unknowns, std::span<const NodeId> conjuncts) const;
  bool run_plan(std::span<const Unknown> unknowns, const Plan& plan, std::size_t position, Truth so_far,
                const Visit& visit, bool& complete);
  Listing candidates(const Unknown& unknown, const Step& step);
  std::optional<Listing> listing_from(const Unknown& unknown, NodeId conjunct);
  std::optional<Listing> integer_range(const Unknown& unknown, const Step& step);
  std::optional<Listing> list_set(NodeId set);
  Listing list_type(TypeId type);
  Listing subsets(const Listing& universe) const;
  Listing pairs(const Listing& left, const Listing& right) const;
  Listing functions(const Listing& domain, const Listing& range, bool total);

  Store& store_;
  Bounds bounds_;
  BoundScope<Value> values_;
  std::map<NameId, u32> carriers_;
  tsl::robin_map<NodeId, TypeId> types_;
  std::set<NodeId> ill_typed_;
  std::map<std::pair<std::vector<Identifier>, std::vector<NodeId>>, Plan> plans_;
  u64 steps_ = 0;
};

} // namespace evtclone
