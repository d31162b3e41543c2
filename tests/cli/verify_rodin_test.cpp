// Differences that EVT does not see, and Rodin does.
#include "tests/support/sandbox.h"

namespace evtclone::test {
namespace {

const std::string two_machines = R"(context k constants d axioms @a d ∈ ℕ end
  machine a sees k variables x y invariants @i x ∈ ℕ @j y ∈ ℕ events
    event e any p where @g p > 0 @h y < 9 then @a x :∣ x' > p end end
  machine c refines a sees k variables x y events
    event e refines e any p where @j p > 0 @k y < 9 then @b x :∣ x' > p end end)";

/// What `verify` says of the translation of the two machines, after an edit of the project.
Outcome verified_after(const std::string& from, const std::string& to, const std::string& flags = "") {
  const Sandbox sandbox;
  sandbox.write("p/m.eventb", two_machines);
  sandbox.write("q/m.eventb", replaced(two_machines, from, to));
  return sandbox.run("evtclone translate p -o p.evt; evtclone verify p.evt p; evtclone verify p.evt q " + flags);
}

std::string differences_after(const std::string& from, const std::string& to) {
  const Outcome outcome = verified_after(from, to);
  CHECK(outcome.code == 1);
  return outcome.out;
}

} // namespace

TEST_CASE("verify fails on a clause that only the import has, with or without --strict") {
  CHECK_HAS(differences_after("@k y < 9", ""), "c: in e, the text has the guard y < 9, which the project lacks");
  CHECK(verified_after("@k y < 9", "", "--strict").code == 1);
  CHECK(verified_after("@k y < 9", "", "--component c").code == 1);
  CHECK(verified_after("@k y < 9", "", "--component a").code == 0);
}

TEST_CASE("verify fails on a guard that has moved into an action or a witness") {
  CHECK_HAS(differences_after("@h y < 9 then @a x :∣ x' > p", "then @a x :∣ x' > p ∧ y < 9"),
            "a: in e, the text has the guard y < 9");
  CHECK_HAS(differences_after("@k y < 9", "with @w y < 9"), "the project has the witness y < 9");
}

TEST_CASE("verify allows other names for parameters, if the abstract event shares the same ones") {
  const Sandbox sandbox;
  sandbox.write("p/m.eventb", two_machines);
  sandbox.write("q/m.eventb",
                replaced(replaced(replaced(two_machines, "any p", "any q"), "p > 0", "q > 0"), "> p", "> q"));
  sandbox.ok("evtclone translate p -o p.evt; evtclone verify p.evt q");
  CHECK_HAS(differences_after("any p where @j p > 0 @k y < 9 then @b x :∣ x' > p",
                              "any q where @j q > 0 @k y < 9 then @b x :∣ x' > q"),
            "share different parameters");
  CHECK_HAS(differences_after("any p where @g p > 0 @h y < 9 then @a x :∣ x' > p",
                              "any q where @g q > 0 @h y < 9 then @a x :∣ x' > q"),
            "c: in e, the project and the text share different parameters");
  CHECK(verified_after("@j p > 0", "@t p ∈ ℤ @j 0 < p").code == 0);
}

TEST_CASE("verify fails on what an event refines, on a variant, and on an axiom that is an invariant") {
  CHECK_HAS(differences_after("event e refines e", "event e"), "it refines nothing in the project, but e in the text");
  CHECK_HAS(differences_after("@j y ∈ ℕ", "@j y ∈ ℕ variant x"), "the project has the variant x");
  CHECK_HAS(differences_after("@a d ∈ ℕ end\n  machine a sees k variables x y invariants",
                              "@a d ∈ ℤ end machine a sees k variables x y invariants @z d ∈ ℕ"),
            "a: the project has the invariant d ∈ ℕ");
}

TEST_CASE("verify fails on a component that either side lacks") {
  CHECK_HAS(differences_after("context k", "context empty end context k"),
            "empty: the project has this context, which the text lacks");
  const Sandbox sandbox;
  sandbox.write("p/m.eventb", two_machines);
  sandbox.write("q/m.eventb", two_machines.substr(0, two_machines.find("machine c")));
  const Outcome outcome = sandbox.run("evtclone translate p -o p.evt; evtclone verify p.evt q");
  CHECK(outcome.code == 1);
  CHECK_HAS(outcome.out, "c: the text has this machine, which the project lacks");
}

TEST_CASE("a variable that a machine keeps and does not use is declared again, and verify sees if it is not") {
  const Sandbox sandbox;
  const std::string model =
      R"(machine a variables x invariants @i x ∈ ℕ events event INITIALISATION then @a x ≔ 0 end end
    machine c refines a variables x y invariants @j y = x events event INITIALISATION then @a y ≔ 0 end end)";
  sandbox.write("keeps/m.eventb", model);
  sandbox.write("drops/m.eventb", replaced(model, "variables x y", "variables y"));
  sandbox.ok(
      "for p in keeps drops; do evtclone translate $p -o $p.evt; evtclone verify $p.evt $p; done; evtclone refines drops.evt");
  CHECK_HAS(sandbox.run("evtclone verify drops.evt keeps").out, "the project keeps the variable 'x'");
  CHECK_HAS(sandbox.run("evtclone verify keeps.evt drops").out, "the text keeps the variable 'x'");
  CHECK(sandbox.run("evtclone refines keeps.evt").code == 1);
  sandbox.ok("evtclone expand keeps.evt -o anew");
  CHECK(sandbox.run("evtclone refines anew").code == 1);
}

TEST_CASE("verify lists all differences, each where it was made") {
  const Sandbox sandbox;
  const Outcome outcome =
      sandbox.run("evtclone translate examples/bridge | sed 's/n < d/n ≤ d/; s/b > 1/b > 2/; s/d > 0/d > 1/' > b.evt; "
                  "evtclone verify b.evt examples/bridge");
  CHECK(outcome.out == "Different. There are 3 differences:\n"
                       "  cd: the project has the axiom d > 0, but the text has d > 1\n"
                       "  m0: in ML_out, the project has the guard n < d, but the text has n ≤ d\n"
                       "  m2: in IL_out1, the project has the guard b > 1, but the text has b > 2\n");
}

TEST_CASE("verify does not pass a project with a file that it cannot read") {
  const Sandbox sandbox;
  const Outcome outcome = sandbox.run("evtclone translate examples/bridge -o b.evt; echo '<' > examples/bridge/m3.bum; "
                                      "evtclone verify b.evt examples/bridge");
  CHECK(outcome.code == 3);
  CHECK_HAS(outcome.err, "not verified");
  sandbox.ok("cd examples/bridge; ln -sf nowhere m3.bum");
  CHECK(sandbox.run("cd examples/bridge; evtclone verify ../../b.evt .").code == 3);
  CHECK(sandbox.run("evtclone refines examples/bridge").code == 3);
  sandbox.ok("rm examples/bridge/m3.bum; seq 9999 > examples/bridge/m3.bum; zip -qr b.zip examples/bridge");
  CHECK(sandbox.run("evtclone verify b.evt b.zip --max-file-size 20KiB").code == 3);
}

} // namespace evtclone::test
