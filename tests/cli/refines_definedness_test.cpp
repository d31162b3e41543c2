// The obligations on theorems and on well-definedness.
#include "tests/support/obligations.h"

#include <fmt/core.h>

namespace evtclone::test {

TEST_CASE("a project of contexts has obligations, each from the axioms before it") {
  const std::string model =
      "context k constants d axioms @a d > 0 @b 10 ÷ d < 20 theorem @t d ≠ 0 theorem @u d ∈ ℤ end";
  CHECK(obligations_in(model, true) == "b/WD proved, t/THM proved");
  CHECK(obligations_in(replaced(model, "@a d > 0 @b 10 ÷ d < 20", "@b 10 ÷ d < 20 @a d > 0")) == "b/WD refuted");
  CHECK(obligations_in(replaced(model, "d ≠ 0", "d ≠ 1")) == "t/THM refuted");
}

TEST_CASE("a false theorem is refuted, and hides neither an invariant nor another theorem") {
  const Sandbox sandbox;
  sandbox.write("p/m.eventb",
                R"(context k constants d axioms @a d ∈ ℕ theorem @t d > 0 theorem @u d ≠ 0 theorem @v d < 0 end
    machine m sees k variables x invariants @i x ∈ ℕ events event INITIALISATION then @a x ≔ d − 1 end end)");
  for (const std::string named : {"", " m"}) {
    const Outcome outcome = sandbox.run("evtclone refines p" + named);
    CHECK(outcome.code == 1);
    for (const std::string name : {"t/THM", "u/THM", "v/THM", "INITIALISATION/i/INV"})
      CHECK_HAS(outcome.out, "refuted " + name);
  }
}

TEST_CASE("each kind of formula in a machine must be well defined") {
  const std::string model =
      counter_refined(R"(variables n invariants @j 1 ÷ (n + 1) ≥ 0 theorem @t n + 1 > 0 variant 1 ÷ (n + 2)
    events event INITIALISATION extends INITIALISATION end
    event up refines up where @g 1 ÷ (n + 3) < 2 theorem @h n + 4 > 0 with @k k = 1 + 0 ∗ (1 ÷ (n + 5))
    then @b n :∣ n' = n + 1 + 0 ∗ (1 ÷ (n + 6)) end)");
  const std::string all = obligations_in(model, true);
  for (const auto& [part, name] : std::vector<std::pair<std::string, std::string>>{{"(n + 1)", "j/WD"},
                                                                                   {"n + 1 > 0", "t/THM"},
                                                                                   {"(n + 2)", "VWD"},
                                                                                   {"(n + 3)", "up/g/WD"},
                                                                                   {"n + 4 > 0", "up/h/THM"},
                                                                                   {"(n + 5)", "up/k/WWD"},
                                                                                   {"(n + 6)", "up/b/WD"}}) {
    CHECK_HAS(all, name + " proved");
    CHECK_HAS(obligations_in(replaced(model, part, part.starts_with('(') ? "(n − 0)" : "n > 0")), name + " refuted");
  }
}

TEST_CASE("a guard or an action that the abstract event has answered for needs no proof again") {
  const std::string model = R"(machine a variables x invariants @i x ∈ ℤ events
      event e where @g x > 0 @h 1 ÷ x = 0 theorem @t x > 1 then @a x ≔ 2 ÷ x end end
    machine c refines a variables x events
      event e refines e where @j x > 0 @k 1 ÷ x = 0 theorem @l x > 1 then @a x ≔ 2 ÷ x end end)";
  CHECK(obligations_in(model, true).empty());
  CHECK(obligations_in(replaced(model, "@j x > 0 @k 1 ÷ x = 0", "@k 1 ÷ x = 0 @j x > 0"), true) == "e/k/WD refuted");
  CHECK(obligations_in(replaced(model, "theorem @t", "@t"), true) == "e/l/THM proved");
}

TEST_CASE("a repeated action must be well defined where a witness needs its outcome") {
  CHECK(obligations_in(R"(machine a variables x s invariants @i x ∈ ℤ ∧ s ⊆ ℤ events
      event e any q where @g q ∈ ℤ ∧ (finite(s) ∨ q ≠ q) then @a x :∣ x' = card(s) end end
    machine c refines a variables x s events event e refines e with @q q = x' then @a x :∣ x' = card(s) end end)") ==
        "e/a/WD unknown");
}

TEST_CASE("sets that are each defined by the two before are not written out without end") {
  std::string names = "c0 c1";
  std::string axioms = "@a0 c0 ⊆ ℕ @a1 c1 ⊆ ℕ";
  for (int i = 2; i < 44; ++i) {
    names += fmt::format(" c{}", i);
    axioms += fmt::format(" @a{0} c{0} = {{x ∣ x ∈ c{1} ∧ x ∈ c{2}}}", i, i - 1, i - 2);
  }
  CHECK(obligations_in("context k constants " + names + " axioms " + axioms + " theorem @t c43 ⊆ c0 end").empty());
}

TEST_CASE("a condition keeps the types that its formula had") {
  CHECK(obligations_in(R"(context k sets S constants s f axioms @a s ⊆ S @b f ∈ S → ℕ
      @c s = {1 ↦ ∅}(1) @d ∀S, y·S ∈ s ∧ y ∈ s ⇒ f(S) ≥ 0 @e min((ran(f) ∩ 0‥3) ∪ {1}) ≥ 0 end)",
                       true) == "c/WD proved, d/WD proved, e/WD proved");
}

TEST_CASE("a theorem about all naturals is proved by induction, and a false one is not") {
  const std::string model = R"(context k constants f axioms @a f ∈ ℕ → ℤ @b f(0) = 0 @c ∀n·n ∈ ℕ ⇒ f(n + 1) = f(n) + 2
    theorem @t ∀n·n ∈ ℕ ⇒ f(n) = 2 ∗ n end)";
  CHECK(obligations_in(model).empty());
  CHECK(obligations_in(replaced(model, "f(0) = 0", "f(0) = 1"), false, "--effort 200000") == "t/THM unknown");
  CHECK(obligations_in("context k axioms theorem @t ∀n·n ≥ 0 end") == "t/THM refuted");
}

TEST_CASE("a function's functions and the sizes of images follow from what is said of them") {
  const std::string model =
      R"(context k sets S constants g r axioms @a g ∈ ℕ → (ℕ → ℕ) @b ∀a, x·a ∈ ℕ ∧ x ∈ ℕ ⇒ g(a)(x) > a
    @c r ∈ 1‥9 ⇸ S theorem @t ∀c·c ∈ ℕ ⇒ g(c + 1)(0) > 1 theorem @u ∀A·A ⊆ 1‥5 ⇒ card(r[A]) ≤ card(A)
    theorem @v card(ran(r)) ≤ card(dom(r)) theorem @w ∀B·B ⊆ ℕ ∧ B ≠ ∅ ⇒ min(B) ≥ 0 end)";
  CHECK(obligations_in(model).empty());
  CHECK(obligations_in("context k constants r axioms @a r ⊆ {1} × (1‥2) theorem @u card(r[{1}]) ≤ 1 "
                       "theorem @v card(ran(r)) ≤ card(dom(r)) end") == "u/THM refuted, v/THM refuted");
}

} // namespace evtclone::test
