#include "tests/support/sandbox.h"

namespace evtclone::test {
namespace {

std::string context_xml(const std::string& own_constant) {
  return replaced(machine_xml(element_xml("carrierSet", {"identifier", "S"}) +
                              element_xml("constant", {"identifier", "k"}) +
                              element_xml("constant", {"identifier", own_constant}) +
                              element_xml("axiom", {"label", "a1", "predicate", "k ∈ S"}) +
                              element_xml("axiom", {"label", "a2", "predicate", "finite(S)"}) +
                              element_xml("axiom", {"label", "a3", "predicate", "card(S) &gt; 2"}) +
                              element_xml("axiom", {"label", "a4", "predicate", own_constant + " ∈ ℕ"})),
                  "machineFile", "contextFile");
}

} // namespace

TEST_CASE("refactoring keeps all that it does not change, and is idempotent") {
  const Sandbox sandbox;
  const std::string foreign = R"(<com.example.note name="n" text="keep &amp; me"/>)";
  sandbox.write("examples/bridge/notes/todo.txt", "other file");
  sandbox.write("examples/bridge/m2.bum",
                replaced(sandbox.read("examples/bridge/m2.bum"), "</org.eventb.core.machineFile>",
                         foreign + "\n</org.eventb.core.machineFile>"));
  sandbox.ok("cp -r examples/bridge before; evtclone refactor examples/bridge -o out; diff -r before examples/bridge");
  CHECK(sandbox.run("diff -rq before out").out == "Files before/m2.bum and out/m2.bum differ\n");
  CHECK_HAS(sandbox.read("out/m2.bum"), foreign);
  CHECK(sandbox.ok("grep -c 'extended=\"true\"' out/m2.bum") == "3\n");
  sandbox.ok("evtclone scan out --strict; evtclone refactor out -o again; diff -r out again");
  sandbox.ok("evtclone translate before -o before.evt; evtclone verify before.evt out");
}

TEST_CASE("refactoring refuses a folder that is not empty") {
  const Sandbox sandbox;
  sandbox.write("out/mine", "text");
  const Outcome outcome = sandbox.run("evtclone refactor examples/bridge -o out");
  CHECK(outcome.code != 0);
  CHECK_HAS(outcome.err, "--force");
  CHECK(sandbox.ok("ls out") == "mine\n");
  sandbox.ok("evtclone refactor examples/bridge -o out --force; test -f out/m0.bum");
}

TEST_CASE("sibling contexts come to extend what they share") {
  const Sandbox sandbox;
  sandbox.write("p/left.buc", replaced(context_xml("l"), "version=\"5\"", "version=\"3\""));
  sandbox.write("p/right.buc", replaced(context_xml("r"), "version=\"5\"", "version=\"3\""));
  sandbox.ok("evtclone refactor p -o out; evtclone scan out --strict");
  CHECK(sandbox.sql("SELECT count(*) FROM components") == "3");
  CHECK(sandbox.ok("grep -l 'finite(S)' out/* | wc -l") == "1\n");
  CHECK_HAS(sandbox.read("out/left.buc"), "extendsContext");
}

} // namespace evtclone::test
