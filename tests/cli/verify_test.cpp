#include "tests/support/sandbox.h"

namespace evtclone::test {
namespace {

const std::string model = R"(machine m variables x y p invariants @i x ∈ ℕ @j y ∈ ℕ @k p ∈ ℕ events
  event e any q where @g q > x @h q < 9 then @a x ≔ q end
  event f any q where @g q > y @h q < 9 then @a y ≔ q end end)";

const std::string modular = R"(
spec raise [vars v : ℤ; events step] = event step any q when q > v ∧ q < 9 thenAct v ≔ q end
spec m = vars x, y, p : ℕ events Init then raise [fit v ↦ x, step ↦ e] and raise [fit v ↦ y, step ↦ f] end)";

int verdict(const std::string& text) {
  const Sandbox sandbox;
  sandbox.write("p/m.eventb", model);
  sandbox.write("m.evt", text);
  sandbox.ok("evtclone flatten m.evt");
  return sandbox.run("evtclone verify m.evt p").code;
}

} // namespace

TEST_CASE("verification accepts a right module") { CHECK(verdict(modular) == 0); }
TEST_CASE("verification catches a lost clause") { CHECK(verdict(replaced(modular, "∧ q < 9", "")) == 1); }
TEST_CASE("verification catches a wrong mapping") { CHECK(verdict(replaced(modular, "v ↦ y", "v ↦ p")) == 1); }

TEST_CASE("verification catches a captured name, and instantiation captures none") {
  const std::string block = "any q when q > v ∧ q < 9 thenAct v ≔ q";
  CHECK(verdict(replaced(modular, block, "any x when x > v ∧ x < 9 thenAct v ≔ x")) == 0);
  CHECK(verdict(replaced(modular, block, "any q when (∃v·q > v) ∧ q < 9 thenAct v ≔ q")) == 1);
}

TEST_CASE("verification catches an existential split into two closed blocks") {
  CHECK(verdict(replaced(modular, "∧ q < 9 thenAct v ≔ q", "thenAct v ≔ q then event step any q when q < 9")) == 1);
}

TEST_CASE("the paper's modular m1 is rejected as printed") {
  const Sandbox sandbox;
  const std::string mended = sandbox.read("examples/evt/modular_bridge.evt");
  sandbox.write("printed.evt", replaced(replaced(mended, "v1 ≔ v1 − 1", "v1 ≔ v1 + 1"), "b ≔ b − 1", "b ≔ b + 1"));
  const Outcome outcome = sandbox.run("evtclone verify printed.evt examples/bridge --component m1");
  CHECK(outcome.code == 1);
  CHECK_HAS(outcome.out + outcome.err, "m1");
}

TEST_CASE("a hidden symbol keeps its constraints") {
  const Sandbox sandbox;
  sandbox.write("h.evt", "spec a = ops k, n : ℤ . n < k end spec b = a hide {k} then ops k : BOOL end");
  CHECK_HAS(sandbox.ok("evtclone flatten h.evt --spec b"), "n < k_hidden");
}

TEST_CASE("odd labels and opaque clauses survive translation in Unicode and ASCII") {
  const Sandbox sandbox;
  sandbox.write("p/my \"machine\".bum",
                machine_xml(element_xml("variable", {"identifier", "spec"}) +
                            element_xml("invariant", {"label", "i", "predicate", "spec ∈ ℕ"}) +
                            element_xml("event", {"label", "end &quot;%% x"},
                                        element_xml("guard", {"label", "g", "predicate", "spec &gt; &quot;(("}))));
  CHECK_HAS(sandbox.ok("evtclone translate p | tee u.evt; evtclone verify u.evt p"), "opaque");
  sandbox.ok("evtclone translate p --ascii -o a.evt; evtclone verify a.evt p");
}

TEST_CASE("every suggestion for the examples verifies from its file") {
  const Sandbox sandbox;
  sandbox.ok(R"(evtclone scan examples; evtclone suggest -o within; evtclone suggest --across-projects -o across
                for p in bridge library bike_hire; do for d in within across; do evtclone verify $d/$p.evt examples/$p; done; done)");
}

TEST_CASE("the files of suggest say whose they are") {
  const Sandbox sandbox;
  sandbox.ok(
      R"(for p in in/ann/bridge in/bo/work/bridge in/bo/old/bridge in/müller/x; do mkdir -p $p; cp examples/bridge/* $p; done
                evtclone scan in; evtclone suggest -o out)");
  CHECK(sandbox.ok("cd out; LC_ALL=C ls *.evt | cat") ==
        "ann-bridge.evt\nbo-old-bridge.evt\nbo-work-bridge.evt\nmüller-x.evt\n");
  CHECK(sandbox.read("out/bo-old-bridge.evt").starts_with("%% The project in/bo/old/bridge\n"));
}

TEST_CASE("an event's parameter cannot be hidden") {
  const Sandbox sandbox;
  sandbox.write("t.evt", "spec a = vars x : ℕ event e open p when p ∈ ℕ thenAct x ≔ p end spec b = a hide {p} end");
  CHECK_HAS(sandbox.run("evtclone flatten t.evt").err, "'p' is a parameter of an event");
}

TEST_CASE("verification catches a symbol that is extra, missing, or of another sort or status") {
  CHECK(verdict(replaced(modular, "x, y, p : ℕ", "x, y, p : ℕ\n z : BOOL\n")) == 1);
  CHECK(verdict(replaced(modular, "x, y, p : ℕ", "x, y : ℕ")) == 1);
  CHECK(verdict(replaced(modular, "x, y, p : ℕ", "x, y : ℕ\n p : BOOL\n")) == 1);
  CHECK(verdict(replaced(modular, "events Init then", "events Init event e anticipated then")) == 1);
}

TEST_CASE("verify rejects a false refinement declaration") {
  const Sandbox sandbox;
  sandbox.write("p/m.eventb",
                R"(machine a variables x invariants @i x ∈ ℤ events event e where @g x > 0 then @a x ≔ 0 end end
    machine b variables x invariants @i x ∈ ℤ events event e where @g x > 5 then @a x ≔ 0 end end)");
  const std::string text = sandbox.ok("evtclone translate p");
  sandbox.write("true.evt", text + "refinement r : a to b = end");
  sandbox.write("false.evt", text + "refinement r : b to a = end");
  sandbox.ok("evtclone verify true.evt p");
  const Outcome outcome = sandbox.run("evtclone verify false.evt p");
  CHECK(outcome.code == 1);
  CHECK_HAS(outcome.out, "The refinement r is false");
}

} // namespace evtclone::test
