// `refines` on .evt texts.
#include "tests/support/obligations.h"

namespace evtclone::test {

TEST_CASE("an instance must satisfy its formal parameter's axioms") {
  const Sandbox sandbox;
  const std::string text = R"(spec positive = ops k : ℤ . k > 0 end
    spec counter [positive] = vars n : ℤ . n < k
      Init thenAct n ≔ 0 end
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

TEST_CASE("a text's lone machines and contexts are checked") {
  const Sandbox sandbox;
  const std::string chain = "spec a = vars x : ℕ\nInit thenAct x ≔ 0 end spec c = a then\nInit extended end\n";
  sandbox.write("machine.evt", chain + "spec tank = vars y : ℕ\nInit thenAct y ≔ −1 end");
  sandbox.write("context.evt", chain + "spec k = ops d : ℤ . 1 ÷ d = 1 end");
  CHECK(obligations_from(sandbox, "machine.evt") == "INITIALISATION/inv1/INV refuted");
  CHECK(obligations_from(sandbox, "context.evt") == "axm1/WD refuted");
}

TEST_CASE("a text's machine is checked with the contexts that it imports, and no other") {
  const Sandbox sandbox;
  sandbox.write("t.evt", R"(spec k = ops d : ℕ . 10 ÷ (d − 1) ≥ 0 end spec other = k then . d = 5 end
    spec m = k then vars x : ℤ . d = 5 end)");
  const Outcome outcome = sandbox.run("evtclone refines t.evt m");
  CHECK_HAS(outcome.out, "refuted axm2/WD");
  CHECK_HAS(outcome.out, "refuted INITIALISATION/inv1/INV");
}

TEST_CASE("a text's clauses rest on one another in the order that expand writes") {
  const Sandbox sandbox;
  const std::string text = R"(spec k = sorts S ops n : 1‥card(S) . finite(S) end
    spec positive [vars v : ℤ] = when v > 0 end
    spec m = k then vars x : ℤ
      Init thenAct x ≔ 0
      event e uses positive(x) when 10 ÷ x > 1 end
    spec c = m then
      Init extended
      event e extended when 20 ÷ x > 1 end)";
  sandbox.write("good.evt", text);
  sandbox.write("bad.evt", replaced(text, "uses positive(x) when 10 ÷ x > 1", "when 10 ÷ x > 1\n x > 0"));
  const std::string all = "evtclone refines # --all | grep -c '/WD$'";
  sandbox.ok(
      "evtclone expand good.evt -o good; evtclone expand bad.evt -o bad; evtclone refines good.evt; evtclone refines good");
  CHECK(sandbox.ok(replaced(all, "#", "good.evt")) == sandbox.ok(replaced(all, "#", "good")));
  CHECK(obligations_from(sandbox, "bad.evt m") == "e/grd1/WD refuted");
  CHECK(obligations_from(sandbox, "bad m") == "e/grd1/WD refuted");
}

TEST_CASE("what Rodin would reject in a text is not passed") {
  const Sandbox sandbox;
  const std::string start = "spec k = sorts S, T end spec a = k then vars x : ℤ\nInit thenAct x ≔ 0\n"
                            "event e any p when p ∈ S thenAct x ≔ 1 end\nspec c = a then undeclared z\nInit extended\n";
  for (const auto& [rest, cause] : std::vector<std::pair<std::string, std::string>>{
           {"event e any p when p ∈ T thenAct x ≔ 1", "has another type in the abstract event"},
           {"event e extended when x ∈ BOOL", "is not well typed"},
           {"event e extended when z > 0", "is not declared"},
           {"event e extended witness x > 0", "is for no value that disappears"}}) {
    sandbox.write("t.evt", start + rest + " end");
    const Outcome outcome = sandbox.run("evtclone refines t.evt");
    CHECK(outcome.code == 3);
    CHECK_HAS(outcome.out, cause);
  }
}

TEST_CASE("each conjunct of a text's witness must be feasible") {
  const Sandbox sandbox;
  sandbox.write("p/m.eventb", counter_refined(R"(variables n events event INITIALISATION extends INITIALISATION end
    event up refines up with @k k = 1 ∧ n > 3 then @a n ≔ n + 1 end)"));
  sandbox.ok("evtclone translate p -o p.evt");
  CHECK(obligations_from(sandbox, "p.evt") == "up/k/WFIS refuted");
}

TEST_CASE("what a declaration puts for a constant must be well defined") {
  const Sandbox sandbox;
  sandbox.write("t.evt", "spec a = ops k : ℤ end spec c = ops j : ℤ end refinement r : a to c = k ↦ 1 ÷ j end");
  CHECK(obligations_from(sandbox, "t.evt") == "k/WD refuted");
}

TEST_CASE("a declaration does not take the place of an import's step") {
  const Sandbox sandbox;
  sandbox.write(
      "t.evt", "spec a = vars x : ℕ\nInit thenAct x ≔ 0 end spec c = a then vars y : ℤ\nInit thenAct x, y ≔ −1, 0 end\n"
               "refinement r : a to c = x ↦ y end");
  const std::string out = sandbox.run("evtclone refines t.evt").out;
  CHECK_HAS(out, "refuted INITIALISATION/act1/SIM");
  CHECK_HAS(out, "refuted INITIALISATION/inv1/INV");
}

TEST_CASE("a named specification is checked with the instances in its modules") {
  const Sandbox sandbox;
  sandbox.write("t.evt", R"(spec generic [ops k : ℤ . k > 0] = . 10 ÷ k ≥ 0 end spec actual = ops j : ℤ end
    module spec middle = generic [actual fit k ↦ j] end spec host = middle then . 20 ÷ j ≥ 0 end)");
  CHECK_HAS(sandbox.run("evtclone refines t.evt host").out, "refuted generic/axm1/AXM");
}

TEST_CASE("a text's machine keeps the variables that its variant or a refinement needs") {
  const Sandbox sandbox;
  const std::string start =
      "spec a = vars x : ℕ\nInit thenAct x ≔ 0 end spec b = a then vars y : ℕ . y = x\nInit thenAct y ≔ 0";
  for (const std::string rest : {"\nvariant x end", " end spec c = b then\nInit extended event e when x > 3 end"}) {
    sandbox.write("t.evt", start + rest);
    CHECK(obligations_from(sandbox, "t.evt b") == "INITIALISATION/inv2/INV refuted, INITIALISATION/act1/SIM refuted");
  }
}

TEST_CASE("the example texts are proved") {
  CHECK_HAS(Sandbox().ok("for text in examples/evt/*.evt; do evtclone refines $text; done"), "lottery");
}

TEST_CASE("a witness does not initialise a new variable") {
  const Sandbox sandbox;
  sandbox.write(
      "t.evt",
      "spec a = vars x : ℤ\nInit thenAct x ≔ 0 end spec c = a then vars y : ℤ . y = 5\nInit extended witness y' = 5 end");
  CHECK(sandbox.run("evtclone refines t.evt").code == 3);
}

} // namespace evtclone::test
