#include "evt/models/evaluator.h"
#include "formula/printer.h"
#include "formula/well_definedness.h"
#include "tests/support/models.h"

#include <fmt/core.h>

namespace evtclone::test {
namespace {

/// x and y are integers, s is a set of them, and f a relation.
NodeId condition_of(Store& store, NodeId formula) {
  TypeInference inference(store);
  inference.check(parse(store, "x ∈ s ∧ y ∈ ℤ ∧ s ⊆ ℤ ∧ f ∈ ℤ ↔ ℤ"));
  const std::optional<TypedFormula> typed = annotate(store, inference, formula);
  REQUIRE(typed);
  return well_definedness(store, *typed);
}

std::string condition_text(const std::string& text, Category category = Category::predicate) {
  Store store;
  return print_formula(store, without_annotations(store, condition_of(store, parse(store, text, category))));
}

std::string random_number(Random& random, u32 depth) {
  if (depth == 0) return std::array{"x", "y", "0", "1", "2"}.at(random.below(5));
  const auto operand = [&] { return random_number(random, random.below(depth)); };
  const std::string left = operand();
  const std::string right = operand();
  constexpr std::array forms{"({} − {})",
                             "({} ÷ {})",
                             "({} mod {})",
                             "f({} + {})",
                             "min({}‥{})",
                             "max(s ∖ {{{}, {}}})",
                             "card(inter({{z·z ∈ {}‥{} ∣ {{z}}}}))",
                             "card(⋂z·z ∈ {}‥{} ∣ s)",
                             "(1 ^ ({} − {}))"};
  return fmt::format(fmt::runtime(forms.at(random.below(size32(forms)))), left, right);
}

} // namespace

TEST_CASE("each partial operator has Rodin's condition") {
  CHECK(condition_text("x ÷ y = 1") == "y ≠ 0");
  CHECK(condition_text("x mod y = x ^ 2") == "0 ≤ x ∧ 0 < y ∧ 0 ≤ 2");
  CHECK(condition_text("f(f(x)) = succ(y)") == "x ∈ dom(f) ∧ f ∈ ℤ ⇸ ℤ ∧ f(x) ∈ dom(f)");
  CHECK(condition_text("card(inter({s})) = 0") == "{s} ≠ ∅ ∧ finite(inter({s}))");
  CHECK(condition_text("max({x}) = 0") == "{x} ≠ ∅ ∧ (finite({x}) ∨ (∃b·∀x_·x_ ∈ {x} ⇒ b ≥ x_))");
  CHECK(condition_text("x ∈ (⋂z·z ∈ s ∣ {1 ÷ z})") == "(∀z·z ∈ s ⇒ z ≠ 0) ∧ (∃z·z ∈ s)");
  CHECK(condition_text("x, y :∣ x' = 1 ÷ y'", Category::assignment) == "∀y'·y' ≠ 0");
  CHECK(condition_text("f(x) ≔ 1", Category::assignment) == "⊤");
}

TEST_CASE("a formula's condition rests on what stands to its left") {
  CHECK(condition_text("x > 0 ⇒ 1 ÷ x = 0") == "x > 0 ⇒ x ≠ 0");
  CHECK(condition_text("x = 0 ∨ 1 ÷ x = 0") == "x = 0 ∨ x ≠ 0");
  CHECK(condition_text("1 ÷ x = 0 ∧ x ≠ 0") == "x ≠ 0");
  CHECK(condition_text("finite(s) ∧ y > 0 ∧ card(s) > 0") == "⊤");
  CHECK(condition_text("x ≠ 0 ⇒ (∃x·1 ÷ x = 0)") == "x ≠ 0 ⇒ (∀x·x ≠ 0)");
}

TEST_CASE("an expression has a value exactly where its condition holds") {
  Random random(1);
  std::array<u32, 2> met{};
  for (u32 round = 0; round < 1500; ++round) {
    Store store;
    const std::string text = random_number(random, 3);
    const NodeId expression = parse(store, text, Category::expression);
    const NodeId condition = condition_of(store, expression);
    Evaluator evaluator(store, {});
    Signature signature;
    for (const std::string equation : {"x = 2", "y = −1", "s = {0, 2}", "f = {0 ↦ 1, 1 ↦ 0, 2 ↦ 2}"}) {
      const NodeId formula = parse(store, equation);
      const NameId name = store[store.child(formula, 0)].name;
      signature.constants[name] = type_in(store, {}, store.child(formula, 1));
      evaluator.values().bind({name}, evaluator.value_of(store.child(formula, 1)).value());
    }
    for (const NodeId formula : {expression, condition}) evaluator.prepare(signature, formula);
    INFO(text);
    const bool has_value = evaluator.value_of(expression).has_value();
    CHECK(evaluator.holds(condition) == truth_of(has_value));
    ++met.at(has_value ? 1 : 0);
  }
  CHECK(std::ranges::min(met) > 300);
}

} // namespace evtclone::test
