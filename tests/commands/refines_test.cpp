#include "tests/support/sandbox.h"

#include <nlohmann/json.hpp>

namespace evtclone::test {
namespace {

/// "name verdict" for each obligation of the last machine that is not proved, or for all of them.
std::string obligations_in(const std::string& model, bool all = false, const std::string& flags = "") {
  const Sandbox sandbox;
  sandbox.write("p/m.eventb", model);
  const Outcome outcome = sandbox.run("evtclone refines p --format json " + flags);
  INFO(outcome.err);
  const nlohmann::json result = nlohmann::json::parse(outcome.out);
  CHECK(outcome.code == (result["verdict"] == "proved" ? 0 : (result["verdict"] == "refuted" ? 1 : 3)));
  std::string text;
  for (const nlohmann::json& one : result["obligations"])
    if (one["machine"] == result["steps"].back()["machine"] && (all || one["verdict"] != "proved"))
      text += (text.empty() ? "" : ", ") + one["name"].get<std::string>() + " " + one["verdict"].get<std::string>();
  return text;
}

constexpr const char* counter_model = R"(machine a variables n invariants @i n ∈ ℕ events
  event INITIALISATION then @s n ≔ 0 end
  event up any k where @g k > 0 then @a n ≔ n + k end end )";

std::string counter_refined(const std::string& rest) {
  return counter_model + std::string("machine c refines a ") + rest + " end";
}

std::string verdict_on(const std::string& goal, const std::string& axioms = "⊤") {
  const std::string open = obligations_in("context k sets S constants x y s axioms @t x ∈ ℤ ∧ y ∈ ℤ ∧ s ⊆ S @a " +
                                          axioms + " end machine m sees k invariants @i " + goal + " end");
  return open.empty() ? "proved" : open.substr(open.find(' ') + 1);
}

} // namespace

TEST_CASE("the bridge is proved, and not without a guard") {
  const Sandbox sandbox;
  CHECK_HAS(sandbox.ok("evtclone refines examples/bridge"), "105 obligations: 105 proved");
  sandbox.write("examples/bridge/m1.bum", replaced(sandbox.read("examples/bridge/m1.bum"), "\"c = 0\"", "\"⊤\""));
  const Outcome outcome = sandbox.run("evtclone refines examples/bridge m0 m1");
  CHECK(outcome.code == 1);
  CHECK_HAS(outcome.out, "refuted ML_out/inv5/INV");
  CHECK_HAS(outcome.out, "Well-definedness and theorems are assumed");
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
            false, "--solver false --max-steps 100000") == "INITIALISATION/i/INV unknown");
}

TEST_CASE("a contradiction proves nothing") {
  const Sandbox sandbox;
  sandbox.write("p/m.eventb",
                "context k constants d axioms @a d > 0 @b d < 0 end machine m sees k invariants @i d = 5 end");
  const Outcome outcome = sandbox.run("evtclone refines p");
  CHECK(outcome.code == 3);
  CHECK_HAS(outcome.out, "the axioms contradict one another");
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

TEST_CASE("an instance must satisfy its formal parameter's axioms") {
  const Sandbox sandbox;
  const std::string text = R"(spec positive = ops k : ℤ . k > 0 end
    spec counter [positive] = vars n : ℤ . n < k end
    spec actual = ops j : ℤ . j > 5 end
    spec host = counter [actual fit k ↦ j] end)";
  sandbox.write("good.evt", text);
  sandbox.write("bad.evt", replaced(text, "j > 5", "j < 0"));
  CHECK_HAS(sandbox.ok("evtclone refines good.evt"), "1 proved");
  const Outcome outcome = sandbox.run("evtclone refines bad.evt");
  CHECK(outcome.code == 1);
  CHECK_HAS(outcome.out, "counter/axm1/AXM");
  CHECK(sandbox.run("evtclone refines bad.evt host").code == 1);
}

TEST_CASE("a translation has the verdicts of its project") {
  const Sandbox sandbox;
  CHECK_HAS(sandbox.ok("evtclone translate examples/bridge -o b.evt; evtclone refines b.evt"), "105 proved");
  CHECK_HAS(sandbox.ok("evtclone scan examples/bridge; evtclone suggest -o out; evtclone refines out/bridge.evt"),
            "m2 refines m1");
  CHECK_HAS(sandbox.ok("evtclone refines b.evt m0 m2"), "m1 refines m0");
  for (const std::string& model :
       {counter_refined(
            "variables n events event INITIALISATION extends INITIALISATION end event up then @b n ≔ 0 end"),
        counter_refined("variables n events event INITIALISATION extends INITIALISATION end event up refines up end"),
        std::string(
            "context k constants d axioms @a d ∈ ℕ end machine c sees k variables x invariants @i d = 5 @j x = 5 "
            "events event INITIALISATION then @a x ≔ d end end")}) {
    sandbox.write("p/m.eventb", model);
    INFO(model);
    CHECK(sandbox.run("evtclone refines p c").code == 1);
    CHECK(sandbox.run("evtclone translate p -o p.evt; evtclone refines p.evt c").code == 1);
  }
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

TEST_CASE("each declaration of a text is checked, with its imported events and its abstraction") {
  const Sandbox sandbox;
  const auto refuted_in = [&](const std::string& rest) {
    sandbox.write("t.evt", "spec a = vars x : ℤ . x ≥ 0\nInit thenAct x ≔ 0\nevent up thenAct x ≔ x + 1 end\n" + rest);
    const Outcome outcome = sandbox.run("evtclone refines t.evt");
    CHECK(outcome.code == 1);
    return outcome.out;
  };
  CHECK_HAS(refuted_in("spec c = a then . x < 5\nInit thenAct x ≔ 0 end"), "refuted up/inv1/INV");
  CHECK_HAS(refuted_in("spec c = vars x, y : ℤ\nInit thenAct x, y ≔ 0, 0\nevent up thenAct x, y ≔ x + 1, 7 end\n"
                       "refinement good : a to c = end refinement bad : a to c = x ↦ y end"),
            "refuted up/act1/SIM");
  CHECK_HAS(
      refuted_in("spec b = vars x : ℤ . x ≥ 0\nInit thenAct x ≔ −1 end spec c = vars x : ℤ\nInit thenAct x ≔ −1 end\n"
                 "refinement r : b to c = end"),
      "refuted INITIALISATION/inv1/INV");
}

TEST_CASE("an included machine is no abstraction, even if the abstraction includes it too") {
  const Sandbox sandbox;
  sandbox.write("p/valve.bumx",
                "machine valve variables open invariants @i open ∈ BOOL events event INITIALISATION "
                "then @a open ≔ FALSE end event release where @g open = FALSE then @a open ≔ TRUE end end");
  sandbox.write("p/plant.bumx",
                "machine plant includes valve variables n invariants @j n ∈ ℕ events event INITIALISATION "
                "synchronises INITIALISATION then @b n ≔ 0 end event start synchronises release end end");
  CHECK(!has(sandbox.ok("evtclone translate p -o p.evt; evtclone refines p.evt plant"), "refines valve"));
  sandbox.write("p/works.bumx",
                "machine works refines plant includes valve events event INITIALISATION refines INITIALISATION "
                "synchronises INITIALISATION end event start refines start synchronises release end end");
  CHECK_HAS(
      sandbox.ok(
          "evtclone translate p -o p.evt; evtclone verify --strict p.evt p; evtclone expand p.evt --like p --dry-run"),
      "the project has them already");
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

TEST_CASE("verify names a difference that an import hides, and --strict fails on it") {
  const Sandbox sandbox;
  const std::string model =
      R"(machine a variables x invariants @i x ∈ ℤ events event e where @g x > 0 then @a x ≔ 0 end end
    machine c refines a variables x events event e refines e where @h x > 0 then @a x ≔ 0 end end)";
  sandbox.write("p/m.eventb", model);
  sandbox.write("q/m.eventb", replaced(model, "where @h x > 0", ""));
  CHECK(sandbox.run("evtclone translate p -o p.evt; evtclone verify p.evt p --strict").err.empty());
  const Outcome outcome = sandbox.run("evtclone verify p.evt q");
  CHECK(outcome.code == 0);
  CHECK_HAS(outcome.err, "the import hides a difference");
  CHECK(sandbox.run("evtclone verify p.evt q --strict").code == 1);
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

TEST_CASE("the check with imports leaves a name without a sort undecided, and checks only the machine that is named") {
  const Sandbox sandbox;
  sandbox.write("t.evt", "spec a = vars x . card(x) > 0 end spec b = vars x . x = 1 end refinement r : a to b = end");
  CHECK(sandbox.run("evtclone refines t.evt --with-import").code == 3);
  const std::string one = sandbox.run("evtclone refines examples/bridge/m1.bum --with-import").out;
  CHECK_HAS(one, "m1");
  CHECK_FALSE(has(one, "m2"));
}

TEST_CASE("the check with imports gives a transition that the abstraction forbids") {
  const Sandbox sandbox;
  const std::string text = "spec a = vars n : ℕ event up when n < 2 thenAct n ≔ n + 1 end\n"
                           "spec c = vars n : ℕ event up when n < # thenAct n ≔ n + 1 end\n";
  sandbox.write("good.evt", replaced(text, "#", "1"));
  sandbox.write("bad.evt", replaced(text, "#", "3"));
  CHECK_HAS(sandbox.ok("evtclone refines good.evt a c --with-import"), "holds");
  const Outcome outcome = sandbox.run("evtclone refines bad.evt a c --with-import");
  CHECK(outcome.code == 1);
  CHECK_HAS(outcome.out, "n = 2");
  CHECK_HAS(outcome.out, "breaks the abstract up: n < 2");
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
}

TEST_CASE("verify names a missing machine, and not the context that it sees") {
  const Sandbox sandbox;
  sandbox.write("p/all.eventb",
                "context k constants d axioms @a d ∈ ℕ end machine m sees k variables x invariants @i x ≤ d end");
  sandbox.write("q/all.eventb", "machine other variables x invariants @i x ≤ 1 end");
  const Outcome outcome = sandbox.run("evtclone translate q -o q.evt; evtclone verify q.evt p");
  CHECK(outcome.code == 1);
  CHECK_HAS(outcome.out + outcome.err, "m: the text has no specification of this name");
}

} // namespace evtclone::test
