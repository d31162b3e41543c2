#include "evt/models/evaluator.h"
#include "formula/printer.h"
#include "formula/terms.h"
#include "normalise/rewrite.h"
#include "tests/support/models.h"

namespace evtclone::test {
namespace {

/// Integers a, b, c; sets of integers s, t; relations p, q.
class RandomState {
public:
  explicit RandomState(Store& store) : store_(store) {
    const TypeId sets = store.types.power(Types::integer);
    const TypeId relations = store.types.power(store.types.product(Types::integer, Types::integer));
    for (const char* name : {"a", "b", "c"}) signature_.variables[store.names.intern(name)] = Types::integer;
    for (const char* name : {"s", "t"}) signature_.variables[store.names.intern(name)] = sets;
    for (const char* name : {"p", "q"}) signature_.variables[store.names.intern(name)] = relations;
  }

  Truth truth(NodeId formula, u64 seed) {
    Random random(seed);
    Evaluator evaluator(store_, {});
    evaluator.prepare(signature_, formula);
    for (const auto& [name, type] : signature_.variables)
      for (const Form form : {Form::plain, Form::primed}) evaluator.values().bind({name, form}, value_of(type, random));
    return evaluator.holds(formula);
  }

private:
  Value value_of(TypeId id, Random& random) const {
    const Type type = store_.types[id];
    if (type.kind == TypeKind::integer) return Value(random.below(3));
    if (type.kind == TypeKind::product) return Value::pair(value_of(type.left, random), value_of(type.right, random));
    std::vector<Value> members(random.below(4));
    for (Value& member : members) member = value_of(type.left, random);
    return Value::set(members);
  }

  Store& store_;
  Signature signature_;
};

} // namespace

TEST_CASE("each rewrite changes the formula and keeps its truth in finite models") {
  for (const char* text : {"a > b",
                           "a ≥ b",
                           "a ≠ b",
                           "a ∉ s",
                           "s ⊄ t",
                           "s ⊈ t",
                           "¬¬a = b",
                           "¬a < b",
                           "¬a ≤ b",
                           "¬a > b",
                           "a ↦ b ∈ p ∘ q",
                           "s = {}",
                           "a − b = −(1)",
                           "(a + b) + c = 3",
                           "a ∗ (b ∗ c) = 0",
                           "(s ∪ t) ∪ {a} = t",
                           "s ∩ (t ∩ {a}) = ∅",
                           "(p ; q) ; p = q",
                           "(a = b ∧ b < 2) ∧ c < 2",
                           "a = b ∨ (b = c ∨ c = 0)",
                           "(a = b ⇔ b = c) ⇔ c = 0",
                           "∀x·∀y·x ∈ s ∧ y ∈ t ⇒ x < y",
                           "∃x·∃y·x ∈ s ∧ y ∈ t ∧ x < y"}) {
    INFO(text);
    Store store;
    RandomState state(store);
    const NodeId before = parse(store, text);
    const NodeId after = rewrite(store, before, Annotations::keep);
    CHECK_FALSE(same_tree(store, before, after));
    std::set<Truth> seen;
    for (u64 seed = 0; seed < 100; ++seed) {
      const Truth truth = state.truth(after, seed);
      const Truth original = state.truth(before, seed);
      // Nested quantifiers over ℤ can be undecided where the merged one is not.
      if (original != Truth::unknown) REQUIRE(truth == original);
      seen.insert(original);
    }
    seen.erase(Truth::unknown);
    CHECK_FALSE(seen.empty());
  }
}

TEST_CASE("an assignment's normal form is its before-after predicate") {
  for (const auto& [assignment, meaning] :
       std::map<std::string, std::string>{{"a ≔ b", "a' = b"},
                                          {"a :∈ s", "a' ∈ s"},
                                          {"a :∣ a' > b", "b < a'"},
                                          {"p(a) ≔ b", "p' = ({a} ⩤ p) ∪ {a ↦ b}"}}) {
    Store store;
    RandomState state(store);
    const NodeId normal = rewrite(store, parse(store, assignment, Category::assignment), Annotations::keep);
    for (u64 seed = 0; seed < 100; ++seed) {
      REQUIRE(state.truth(normal, seed) != Truth::unknown);
      REQUIRE(state.truth(normal, seed) == state.truth(parse(store, meaning), seed));
    }
  }
}

TEST_CASE("every operator that the table calls commutative is so in finite models") {
  for (const auto& [left, right] :
       std::map<std::string, std::string>{{"a + b = c", "c = b + a"},
                                          {"a ∗ b = c", "b ∗ a = c"},
                                          {"s ∪ t = {a, b}", "t ∪ s = {b, a}"},
                                          {"s ∩ t = ∅", "t ∩ s = ∅"},
                                          {"partition(s, {a}, t)", "partition(s, t, {a})"},
                                          {"a = 0 ⇔ (b = 0 ∨ c = 0)", "(c = 0 ∨ b = 0) ⇔ a = 0"}}) {
    Store store;
    RandomState state(store);
    for (u64 seed = 0; seed < 100; ++seed) {
      REQUIRE(state.truth(parse(store, left), seed) != Truth::unknown);
      REQUIRE(state.truth(parse(store, left), seed) == state.truth(parse(store, right), seed));
    }
  }
}

TEST_CASE("the evaluator answers unknown where it cannot know") {
  Store store;
  RandomState state(store);
  const auto truth = [&](const std::string& text) { return state.truth(parse(store, text), 0); };
  CHECK(truth("∀x·x ∈ 1‥3 ⇒ x > 0") == Truth::yes);
  CHECK(truth("∀x·x ∈ ℕ ⇒ x < 2") == Truth::no);
  CHECK(truth("∀x·x ∈ ℕ ⇒ x ≥ 0") == Truth::unknown);
  CHECK(truth("1 ÷ 0 = 1") == Truth::unknown);
  CHECK(truth("1 ÷ 0 = 1 ∧ ⊥") == Truth::no);
  CHECK(truth("{1↦2, 1↦3}(1) = 2") == Truth::unknown);
  CHECK(truth("card(1‥2 ⤖ 1‥2) = 2 ∧ (λx·x ∈ 1‥3 ∣ x ^ 2)[{2, 3}] = {4, 9} ∧ −7 ÷ 2 = −3") == Truth::yes);
}

} // namespace evtclone::test
