// `refines --since`.
#include "tests/support/obligations.h"

namespace evtclone::test {
namespace {

/// `hard/j/INV` stays unknown.
const std::string plant = R"(machine m variables x y invariants @i x ≥ 0 @j y ≥ 0 events
  event INITIALISATION then @a x ≔ 0 @b y ≔ 0 end
  event down where @g x > 0 then @a x ≔ x − 1 end
  event hard then @b y ≔ 2 ^ y − y end end)";

const std::string commit_all = "git add -A; git -c user.name=t -c user.email=t@example.org commit -qm x; ";

/// What is decided after an edit.
std::string decided_after(const std::string& before, const std::string& after) {
  const Sandbox sandbox;
  sandbox.write("p/m.eventb", before);
  sandbox.ok("git init -q; " + commit_all);
  sandbox.write("p/m.eventb", after);
  return obligations_from(sandbox, "p --since HEAD --effort 100000", true);
}

std::string decided_in_plant(const std::string& from, const std::string& to) {
  return decided_after(plant, replaced(plant, from, to));
}

} // namespace

TEST_CASE("refines --since leaves an old unknown obligation, and says so") {
  const Sandbox sandbox;
  sandbox.write("p/m.eventb", plant);
  sandbox.ok("git init -q; evtclone translate p -o p.evt; " + commit_all + "git mv p q");
  CHECK(obligations_from(sandbox, "q --effort 100000") == "hard/j/INV unknown");
  for (const std::string source : {"q", "q/m.eventb", "q m", "p.evt"})
    CHECK_HAS(sandbox.ok("evtclone refines --since HEAD " + source), "5 obligations unchanged since HEAD");
  sandbox.ok("sed -i 's/x > 0/x ≥ 0/' p.evt; cp -r q new");
  CHECK(obligations_from(sandbox, "p.evt --since HEAD", true) == "down/inv1/INV refuted");
  sandbox.ok("git checkout -q HEAD p");
  CHECK(obligations_from(sandbox, "new --since HEAD --effort 100000") == "hard/j/INV unknown");
  CHECK(sandbox.run("evtclone refines q --since nowhere").code == 3);
  CHECK(sandbox.run("evtclone refines q --since ''").code == 2);
}

TEST_CASE("refines --since decides what an edit may have made false") {
  CHECK(decided_in_plant("x > 0", "x ≥ 0") == "down/i/INV refuted");
  CHECK(decided_in_plant("x − 1", "x − 2") == "down/i/INV refuted");
  CHECK(decided_in_plant("x ≥ 0", "x > −1") == "INITIALISATION/i/INV proved, down/i/INV proved");
  CHECK(decided_in_plant("@j y ≥ 0", "@j y ≥ 0 @k x < 9") == "INITIALISATION/k/INV proved, down/k/INV proved");
  CHECK(decided_in_plant("event hard", "event again then @b y ≔ 2 ^ y − y end event hard") ==
        "again/j/INV unknown, again/b/WD proved");
}

TEST_CASE("refines --since leaves what was only renamed, moved or given another guard") {
  CHECK(decided_in_plant("hard", "harder").empty());
  CHECK(decided_in_plant("@i x ≥ 0 @j y ≥ 0", "@one y ≥ 0 @two x ≥ 0").empty());
  CHECK(decided_in_plant("hard then", "hard where @g x = 0 then").empty());
}

TEST_CASE("refines --since follows a lost axiom through other axioms and through carrier sets") {
  const std::string chain =
      "context k constants a b axioms @x a > 5 @y b > a end machine m sees k invariants @i b > 5 end";
  CHECK(decided_after(chain, replaced(chain, "a > 5", "a > 1")) == "INITIALISATION/i/INV refuted");
  const std::string sets =
      "context k sets S constants a b c axioms @x S = {c} @y a ∈ S ∧ b ∈ S end machine m sees k invariants @i a = b end";
  CHECK(decided_after(sets, replaced(sets, "S = {c}", "c ∈ S")) == "INITIALISATION/i/INV refuted");
}

TEST_CASE("refines --since sees a changed type, and a new contradiction") {
  const std::string model =
      "context k sets S constants a b c axioms @t a ∈ BOOL ∧ b ∈ BOOL ∧ c ∈ BOOL theorem @u a = b ∨ b = c ∨ a = c end";
  CHECK(decided_after(model, replaced(model, "BOOL", "S")) == "u/THM refuted");
  const Sandbox sandbox;
  sandbox.write("p/m.eventb", model);
  sandbox.ok("git init -q; " + commit_all + "sed -i 's/ end/ @v a ≠ a end/' p/m.eventb");
  CHECK(sandbox.run("evtclone refines p --since HEAD").code == 3);
}

TEST_CASE("refines --since refuses a sparse checkout that leaves out a machine") {
  const Sandbox sandbox;
  sandbox.write("p/k.eventb", "context k end");
  sandbox.write("p/m.eventb", plant);
  sandbox.ok("git init -q; " + commit_all + "git sparse-checkout set --no-cone '/*' '!m.eventb'");
  const Outcome outcome = sandbox.run("evtclone refines p --since HEAD");
  CHECK(outcome.code == 3);
  CHECK_HAS(outcome.err, "p/m.eventb");
}

TEST_CASE("refines --since lets no old false theorem or contradiction pass an obligation") {
  const std::string model = R"(context k constants d axioms @a d ∈ ℕ theorem @t d > 0 end
    machine m sees k variables v invariants @i v ≥ 0 events event INITIALISATION then @s v ≔ d end end)";
  CHECK(decided_after(model, replaced(model, "v ≔ d", "v ≔ d − 1")) == "INITIALISATION/i/INV refuted");
  const std::string absurd = replaced(replaced(model, "theorem @t d > 0", "@b d < 0"), "v ≔ d", "v ≔ −1");
  CHECK(decided_after(absurd, replaced(absurd, "d < 0", "d < 9")) == "INITIALISATION/i/INV refuted");
}

} // namespace evtclone::test
