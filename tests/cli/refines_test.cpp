#include "tests/support/obligations.h"

#include <nlohmann/json.hpp>

namespace evtclone::test {
namespace {

std::string verdict_on(const std::string& goal, const std::string& axioms = "⊤") {
  const std::string open = obligations_in("context k sets S constants x y s axioms @t x ∈ ℤ ∧ y ∈ ℤ ∧ s ⊆ S @a " +
                                          axioms + " end machine m sees k invariants @i " + goal + " end");
  return open.empty() ? "proved" : open.substr(open.find(' ') + 1);
}

} // namespace

TEST_CASE("the bridge is proved, and not without a guard") {
  const Sandbox sandbox;
  CHECK_HAS(sandbox.ok("evtclone refines examples/bridge"), "114 obligations: 114 proved");
  sandbox.write("examples/bridge/m1.bum", replaced(sandbox.read("examples/bridge/m1.bum"), "\"c = 0\"", "\"⊤\""));
  const Outcome outcome = sandbox.run("evtclone refines examples/bridge m0 m1");
  CHECK(outcome.code == 1);
  CHECK_HAS(outcome.out, "refuted ML_out/inv5/INV");
}

TEST_CASE("a data refinement has Rodin's obligations") {
  const std::string model = counter_refined(R"(variables d invariants @j d = 2 ∗ n events
    event INITIALISATION then @s d ≔ 0 end
    event up refines up any m where @h m > 0 with @k k = m then @b d ≔ d + 2 ∗ m end)");
  CHECK(obligations_in(model, true) == "INITIALISATION/j/INV proved, up/g/GRD proved, up/j/INV proved");
  CHECK(obligations_in(replaced(model, "m > 0", "m ≥ 0")) == "up/g/GRD refuted");
  CHECK(obligations_in(replaced(model, "d + 2 ∗ m", "d + m")) == "up/j/INV refuted");
  CHECK(obligations_in(replaced(model, "d ≔ 0", "d ≔ 1")) == "INITIALISATION/j/INV refuted");
  CHECK(obligations_in(replaced(model, "@k k = m", "@k k = m ∧ k > 5")) == "up/k/WFIS refuted");
  CHECK(obligations_in(replaced(model, "with @k k = m", "")) == "up/g/GRD refuted, up/j/INV refuted");
}

TEST_CASE("a kept variable follows the abstract actions") {
  const std::string model = counter_refined(R"(variables n events event INITIALISATION extends INITIALISATION end
    event up refines up any k where @g k > 0 then @b n ≔ k + n end event rest end)");
  CHECK(obligations_in(model, true) == "up/a/SIM proved");
  CHECK(obligations_in(replaced(model, "k + n", "k")) == "up/a/SIM refuted");
  CHECK(obligations_in(replaced(model, "then @b n ≔ k + n", "")) == "up/a/SIM refuted");
  CHECK(obligations_in(replaced(model, "rest", "rest then @c n ≔ 0")) == "rest/n/EQL refuted");
}

TEST_CASE("an action on a variable that disappears hides no later one") {
  CHECK(obligations_in(R"(machine a variables x y z invariants @i x ∈ ℤ ∧ y ∈ ℤ ∧ z ∈ ℤ events
      event e then @a x ≔ 0 @b y ≔ 0 @c z ≔ 0 end end
    machine c refines a variables y z events event e refines e then @b y ≔ 0 @c z ≔ 1 end end)",
                       true) == "e/b/SIM proved, e/c/SIM refuted");
}

TEST_CASE("an action must be feasible, given that the abstract one is") {
  const std::string model =
      R"(machine a variables x s invariants @i x ∈ ℤ @j s ⊆ ℤ events event e then @a x :∈ s end end
    machine c refines a variables x s events event e refines e then @b x :∣ x' ∈ s end end)";
  CHECK(obligations_in(model, true) == "e/b/FIS proved, e/a/SIM proved");
  CHECK(obligations_in(replaced(model, "x' ∈ s", "x' ∈ s ∧ x' > 0")) == "e/b/FIS refuted");
  CHECK(obligations_in("machine m variables x invariants @i x ∈ ℕ events "
                       "event INITIALISATION then @a x :∣ x' > 0 ∧ x' < 0 end end") == "INITIALISATION/a/FIS refuted");
}

TEST_CASE("a merged event needs one of the abstract guards") {
  const std::string model = R"(machine a variables x invariants @i x ∈ ℤ events
      event e where @g x < 0 then @a x ≔ 0 end event f where @g x > 0 then @a x ≔ 0 end end
    machine c refines a variables x events event both refines e f where @h x ≠ 0 then @a x ≔ 0 end end)";
  CHECK(obligations_in(model, true) == "both/MRG proved");
  CHECK(obligations_in(replaced(model, "x ≠ 0", "x ≠ 1")) == "both/MRG refuted");
}

TEST_CASE("variants are natural or finite, and fall") {
  const std::string model = R"(machine m variables x invariants @i x ∈ ℤ variant x events
    convergent event e where @g x > 0 then @a x ≔ x − 1 end anticipated event f then @a x ≔ x end end)";
  CHECK(obligations_in(model, true) == "e/NAT proved, e/VAR proved, f/VAR proved");
  CHECK(obligations_in(replaced(model, "x > 0", "x ≠ 0")) == "e/NAT refuted");
  CHECK(obligations_in(replaced(model, "x − 1", "x")) == "e/VAR refuted");
  CHECK(obligations_in(replaced(model, "x ≔ x end", "x ≔ x + 1 end")) == "f/VAR refuted");
  const std::string sets = R"(machine m variables s invariants @i s ⊆ 1‥3 variant s events
    event INITIALISATION then @a s ≔ ∅ end convergent event e any k where @g k ∈ s then @a s ≔ s ∖ {k} end end)";
  CHECK_HAS(obligations_in(sets, true), "FIN proved");
  CHECK(obligations_in(replaced(sets, "1‥3", "ℕ")) == "FIN unknown");
  CHECK(obligations_in(replaced(sets, "k ∈ s", "k ∈ ℕ")) == "e/VAR refuted");
}

TEST_CASE("the mathematics is Event-B's") {
  CHECK(verdict_on("x ÷ 2 = −3", "x = −7") == "proved");
  CHECK(verdict_on("x ÷ 2 = −4", "x = −7") == "refuted");
  CHECK(verdict_on("x ÷ y = −3 ∧ x mod (−y) = 1", "x = 7 ∧ y = −2") == "proved");
  CHECK(verdict_on("S ≠ ∅") == "proved");
  CHECK(verdict_on("S ⇸ ℕ ≠ ∅") == "proved");
  CHECK(verdict_on("∃e, r·e ∈ S ∧ r = s ∖ {e}") == "proved");
  CHECK(verdict_on("s ≠ ∅") == "refuted");
  CHECK(verdict_on("finite(S)") == "unknown");
  CHECK(verdict_on("card(s) ≤ 2", "finite(S)") == "refuted");
  CHECK(verdict_on("card(s) ≤ 2", "finite(S) ∧ card(S) = 2") == "proved");
  CHECK(verdict_on("x < 1000000") == "refuted");
}

TEST_CASE("listing large functions counts against the search's steps") {
  CHECK(obligations_in(
            "context k constants n f g axioms @a n ∈ 1‥60 @b f ∈ (0‥n) × (0‥n) → ℕ @c g ∈ (0‥n) × (0‥n) → ℕ end "
            "machine m sees k invariants @i f(0 ↦ 0) + g(0 ↦ 0) ≥ 0 end",
            false, "--solver false --max-steps 100000") == "i/WD unknown, INITIALISATION/i/INV unknown");
}

TEST_CASE("a contradiction proves nothing") {
  const Sandbox sandbox;
  sandbox.write("p/m.eventb",
                "context k constants d axioms @a d > 0 @b d < 0 end machine m sees k invariants @i d = 5 end");
  const Outcome outcome = sandbox.run("evtclone refines p");
  CHECK(outcome.code == 3);
  CHECK_HAS(outcome.out, "the axioms contradict one another, once b is stated");
  CHECK(
      obligations_in("machine m variables x invariants @i x > 0 ∧ x < 0 events event INITIALISATION then @a x ≔ 1 end "
                     "event e then @a x ≔ 2 end end") == "INITIALISATION/i/INV refuted, e/i/INV unknown");
}

TEST_CASE("a hypothesis that cannot be read refutes nothing") {
  CHECK(obligations_in("machine m variables x invariants @i x ∈ ℕ events event INITIALISATION then @a x ≔ 0 end "
                       "event e where @g x > TRUE then @a x ≔ x − 1 end end") == "e/i/INV unknown");
}

TEST_CASE("a machine with a formula that does not parse is never proved") {
  const Sandbox sandbox;
  sandbox.write("p/m.eventb", replaced(counter_model, "k > 0", "k > (("));
  const Outcome outcome = sandbox.run("evtclone refines p");
  CHECK(outcome.code == 3);
  CHECK_HAS(outcome.out, "The model has an error");
}

TEST_CASE("without a solver the bounded search answers, and says so") {
  const Sandbox sandbox;
  const Outcome outcome = sandbox.run("evtclone refines examples/bridge m0 --solver no-such-solver");
  CHECK(outcome.code == 3);
  CHECK_HAS(outcome.out, "bounded search");
  CHECK_HAS(outcome.err, "no-such-solver");
  CHECK_HAS(obligations_in(replaced(counter_model, "k > 0", "k ≠ 0"), false, "--solver true"), "up/i/INV refuted");
}

TEST_CASE("a solver that ignores its limits is ended, with what it started") {
  const Sandbox sandbox;
  sandbox.write(
      "slow",
      "#!/bin/sh\nif grep -q 'The goal is false: 1 > 0' $1; then sleep 600 & echo $! > pid; wait; fi\nexec z3 $1\n");
  sandbox.write("p/k.eventb", "context k axioms theorem @t 1 > 0 end");
  CHECK_HAS(sandbox.ok("chmod +x slow; evtclone refines p --solver ./slow --effort 1000"), "1 proved");
  CHECK(sandbox.run("grep -q '^State:.[RS]' /proc/$(cat pid)/status").code != 0);
}

TEST_CASE("the solver works whatever the folder for temporary files is called") {
  CHECK_HAS(Sandbox().ok("mkdir a=b; TMPDIR=$PWD/a=b evtclone refines examples/bridge m0"), "6 proved");
}

TEST_CASE("the problems of --smt-lib are those that Z3 decides") {
  const Sandbox sandbox;
  sandbox.write("p/m.eventb", replaced(counter_model, "k > 0", "k ≠ 0"));
  CHECK(sandbox.run("evtclone refines p --smt-lib out").code == 1);
  CHECK(sandbox.ok("z3 out/a/INITIALISATION.i.INV.smt2; z3 out/a/up.i.INV.smt2") == "unsat\nsat\n");
}

TEST_CASE("an obligation's name keeps the blanks of Rodin's labels") {
  const Sandbox sandbox;
  sandbox.write("p/m.bum", machine_xml(element_xml("variable", {"identifier", "x"}) +
                                       element_xml("invariant", {"label", "i ", "predicate", "x ∈ ℕ"})));
  CHECK_HAS(sandbox.run("evtclone refines p --format json").out, "INITIALISATION/i /INV");
}

TEST_CASE("what breaks Event-B's rules is not proved") {
  const Sandbox sandbox;
  const std::string start = " events event INITIALISATION then @s d ≔ 0 end event up refines up ";
  for (const std::string& rest :
       {"variables d invariants @j d = n" + start + "with @k k = n' + 1 then @b d ≔ −7 end",
        "variables d invariants @j d = n" + start + "where @g k > 0 with @k k = −1 then @b d ≔ −7 end",
        "variables d invariants @j d = n" + start + "any k where @g k > 0 then @b d ≔ d' + 1 end",
        "variables d invariants @j d = n" + start + "any k where @g k > n then @b d ≔ d + k end",
        std::string("variables n events event up extends up then @b n ≔ −1 end")}) {
    INFO(rest);
    sandbox.write("p/m.eventb", counter_refined(rest));
    const Outcome outcome = sandbox.run("evtclone refines p c --all");
    CHECK(outcome.code != 0);
    CHECK(!has(outcome.out, "proved up/"));
  }
  sandbox.write("t.evt", "spec m = vars x : ℤ . x = 0\nInit thenAct x ≔ 0\nevent e when x' = 0 thenAct x ≔ x + 1 end");
  const Outcome outcome = sandbox.run("evtclone refines t.evt m");
  CHECK(outcome.code == 3);
  CHECK_HAS(outcome.out, "e/grd1 may not mention x'");
}

TEST_CASE("a bound on a count is kept by a guarded addition") {
  CHECK_HAS(Sandbox().ok("evtclone refines examples/library"), "proved");
}

TEST_CASE("compare --prove sees through wording, and finds a difference") {
  const Sandbox sandbox;
  sandbox.write("p/m.eventb", R"(machine m variables f invariants @i f ∈ ℕ ⇸ ℕ events
    event one any x where @g x ∈ ℕ ∖ dom(f) then @a f(x) ≔ 0 end
    event two any x where @g x ∈ ℕ @h x ∉ dom(f) then @a f ≔ f ∪ {x ↦ 0} end
    event other any x where @g x ∈ ℕ then @a f(x) ≔ 0 end end)");
  CHECK_HAS(sandbox.ok("evtclone compare --prove 'p/m.eventb#one' 'p/m.eventb#two'"), "they mean the same");
  CHECK_HAS(sandbox.run("evtclone compare --prove 'p/m.eventb#one' 'p/m.eventb#other'").out, "they differ");
  sandbox.write("q/a.eventb", "machine a variables x invariants @i x ∈ ℤ events event e then @a x :∈ ℕ end end");
  sandbox.write("q/b.eventb", "machine b events event e any x where @g x ∈ ℕ end end");
  CHECK(sandbox.run("evtclone compare --prove 'q/a.eventb#e' 'q/b.eventb#e'").code != 0);
}

TEST_CASE("compare --prove does not call an ill-defined event the same as another") {
  const Sandbox sandbox;
  sandbox.write("p/m.eventb", R"(machine m variables x invariants @i x ∈ ℤ events
    event one then @a x ≔ 0 end event two then @a x ≔ 0 ∗ (1 ÷ x) end end)");
  const Outcome outcome = sandbox.run("evtclone compare --prove 'p/m.eventb#one' 'p/m.eventb#two'");
  CHECK(outcome.code == 3);
  CHECK_HAS(outcome.out, "two/a/WD is refuted");
}

TEST_CASE("a guard or an action that differs only in a bound name's type is another") {
  const std::string model = R"(context k sets S T end
    machine a sees k variables x invariants @i x ∈ BOOL events event e where @g ∃u⦂S,v⦂S·u ≠ v then @a x ≔ bool(∃u⦂S,v⦂S·u ≠ v) end end
    machine c refines a sees k variables x events event e refines e where @h ∃p⦂S,q·p ≠ q then @b x ≔ bool(∃p,q⦂S·p ≠ q) end end)";
  CHECK(obligations_in(model, true).empty());
  CHECK(obligations_in(replaced(model, "p⦂S", "p⦂T")) == "e/g/GRD refuted");
  CHECK(obligations_in(replaced(model, "q⦂S", "q⦂T")) == "e/a/SIM refuted");
}

TEST_CASE("a feasibility goal keeps the types of its variables") {
  CHECK(obligations_in(R"(machine m variables s x y invariants @i s ⊆ ℤ ∧ x ∈ ℤ ∧ y ∈ ℤ events
      event e then @a x, y :∣ x' > 0 end event f then @a s :∣ s' = ∅ ∨ s' ≠ ∅ end event g then @a s :∈ {∅} end
      event h then @a s :∈ ∅ end event INITIALISATION then @a s, x, y ≔ ∅, 0, 0 end end)") == "h/a/FIS refuted");
}

TEST_CASE("convergence that no obligation would show is not passed") {
  const Sandbox sandbox;
  sandbox.write("p/m.eventb", replaced(counter_model, "event up", "convergent event up"));
  sandbox.write(
      "q/m.eventb",
      counter_refined(
          "variables n variant n events event INITIALISATION extends INITIALISATION end convergent event up extends up end"));
  sandbox.ok("evtclone translate p -o p.evt; evtclone translate q -o q.evt");
  for (const std::string source : {"p", "q", "p.evt", "q.evt"}) {
    const Outcome outcome = sandbox.run("evtclone refines " + source);
    CHECK(outcome.code != 0);
    CHECK_HAS(outcome.out, "up is called convergent");
  }
}

TEST_CASE("machines that are not linked are compared by their events' names, though they share an abstraction") {
  const Sandbox sandbox;
  CHECK(sandbox.run("evtclone refines examples/bridge m1 m0").code != 0);
  CHECK(sandbox.run("evtclone refines examples/bridge m1 m1").code == 2);
  const std::string sibling = "machine # refines a variables n events event INITIALISATION then @s n ≔ 0 end "
                              "event up extends up where @h k < 5 end end ";
  sandbox.write("p/m.eventb",
                counter_model + replaced(sibling, "#", "b") + replaced(replaced(sibling, "#", "c"), "5", "9"));
  CHECK(obligations_from(sandbox, "p b c") == "up/grd2/GRD refuted");
  CHECK(obligations_from(sandbox, "p c b").empty());
}

TEST_CASE("compare --prove assumes no theorem") {
  const Sandbox sandbox;
  sandbox.write("p/m.eventb", R"(context k constants d axioms @a d ∈ ℕ theorem @t d = 1 end
    machine m sees k variables x invariants @i x ∈ ℤ events event one then @a x ≔ x + d end event two then @a x ≔ x + 1 end
    event three then @a x ≔ x ÷ d end event four then @a x ≔ x ÷ d end end)");
  CHECK(sandbox.run("evtclone compare --prove 'p/m.eventb#one' 'p/m.eventb#two'").code == 1);
  CHECK(sandbox.run("evtclone compare --prove 'p/m.eventb#three' 'p/m.eventb#four'").code == 3);
}

TEST_CASE("every component of the files is looked at, or named as not") {
  const Sandbox sandbox;
  const std::string broken = replaced(counter_model, "k > 0", "k ≠ 0");
  sandbox.write("p/two.eventb", broken + replaced(counter_model, "machine a", "machine z"));
  CHECK(sandbox.run("evtclone refines p/two.eventb").code == 1);
  sandbox.write("q/a.eventb", counter_model);
  sandbox.write("q/b.eventb", broken);
  const Outcome outcome = sandbox.run("evtclone refines q");
  CHECK(outcome.code == 3);
  CHECK_HAS(outcome.out, "b.eventb");
  CHECK(sandbox.run("evtclone scan q --max-duplication 100").code == 3);
  sandbox.write("r/k.eventb", "context k end");
  for (const std::string& text : {"<<<<<<< HEAD\n" + broken + "\n=======\n>>>>>>> other\n",
                                  "<<<<<<< HEAD\nmachine a\n=======\nmachine b\n>>>>>>> other\n" + broken.substr(9)}) {
    sandbox.write("r/m.txt", text);
    CHECK(sandbox.run("evtclone refines r").code == 3);
  }
}

TEST_CASE("a theory's operator is some function, of which nothing else is assumed") {
  const Sandbox sandbox;
  sandbox.write("p/Sums.tuf", sums_theory_xml());
  sandbox.write("p/TheoryPath.tul", theory_path_xml("p", "Sums"));
  sandbox.write("p/m.eventb",
                "machine m variables x invariants @t x ∈ ℤ @same x plus 1 = 2 plus 1 @swapped x plus 1 = 1 plus 2 "
                "events event INITIALISATION then @a x ≔ 2 end end");
  const nlohmann::json result = nlohmann::json::parse(sandbox.run("evtclone refines p/m.eventb --format json").out);
  std::map<std::string, std::string> verdicts;
  for (const nlohmann::json& one : result["obligations"]) verdicts[one["name"]] = one["verdict"];
  CHECK(verdicts["INITIALISATION/same/INV"] == "proved");
  CHECK(verdicts["INITIALISATION/swapped/INV"] == "unknown");
  CHECK(verdicts["same/WD"] == "unknown");
}

} // namespace evtclone::test
