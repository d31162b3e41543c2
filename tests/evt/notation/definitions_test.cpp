// `def`: each text is compared with one that has it written out.
#include "base/text.h"
#include "tests/support/meanings.h"

namespace evtclone::test {

TEST_CASE("a definition stands for a predicate or an expression, and its arguments may mention state") {
  check_means("def room = top − x\ndef fits(n) = n ≤ room\n" + store_data +
                  "spec m = data then . fits(y + 1) event e when fits(2 ∗ x) thenAct y ≔ 2 ∗ room end",
              store_data +
                  "spec m = data then . y + 1 ≤ top − x event e when 2 ∗ x ≤ top − x thenAct y ≔ 2 ∗ (top − x) end");
}

TEST_CASE("a definition captures no name") {
  check_means("def big(n) = n > x\n" + store_data + "spec m = data then . ∀x·x > 0 ⇒ big(x) end",
              store_data + "spec m = data then . ∀x_1·x_1 > 0 ⇒ x_1 > x end");
  check_means("def above(n) = ∃y·y > n\n" + store_data + "spec m = data then . above(y) end",
              store_data + "spec m = data then . ∃y_1·y_1 > y end");
}

TEST_CASE("a definition that is misused is refused with its place") {
  const std::string text = "def fits(n) = n ≤ top\n" + store_data;
  for (const std::string host : {". fits(1, 2)", ". fits", "vars fits : ℤ", ". x = fits(1)"})
    CHECK_HAS(refusal_of(text + "spec m = data then " + host + " end"), "f.evt:3:");
  CHECK_HAS(refusal_of("def a = 1\ndef a = 2\n"), "f.evt:2:");
}

TEST_CASE("def and new are still names") {
  CHECK(refusal_of("spec def = vars def, new : ℤ . def > new end") == "accepted");
}

TEST_CASE("definitions that each use the last one twice are refused at a stated limit") {
  std::string text = "def d0 = 1 + 1\n";
  for (int i = 1; i < 60; ++i)
    text += replaced(replaced("def d# = d$ ∗ d$\n", "#", std::to_string(i)), "$", std::to_string(i - 1));
  CHECK_HAS(refusal_of(text), "2,000,000");
}

} // namespace evtclone::test
