#include "tests/support/sandbox.h"

namespace evtclone::test {
namespace {

const std::string counter = R"(machine m variables a b invariants @i a ∈ ℕ @j b ∈ ℕ events
  event up where @g a < 5 @h b > a then @x a ≔ a + b @y b ≔ b ∗ 2 end end)";
const std::string renamed = R"(machine n variables q p invariants @j q ∈ ℕ @i p ∈ ℕ events
  event go where @1 p < q @2 5 > p then @3 q ≔ 2 ∗ q @4 p ≔ q + p end end)";

} // namespace

TEST_CASE("a scan of the bridge finds the paper's inout") {
  const Sandbox sandbox;
  sandbox.ok("evtclone scan examples/bridge");
  CHECK(sandbox.sql(R"(SELECT count(*) FROM (SELECT class FROM clone_members WHERE file LIKE '%m1.bum' AND NOT folded
      AND clauses = 4 GROUP BY class HAVING count(DISTINCT member) = 2 AND count(DISTINCT event) = 4))") == "1");
}

TEST_CASE("every format and the SQL view give a class's cause") {
  const Sandbox sandbox;
  sandbox.ok("evtclone scan examples/bridge");
  CHECK(sandbox.sql("SELECT DISTINCT cause FROM clone_members WHERE class LIKE '7d7be2%'") == "twin");
  for (const std::string format : {"text", "html", "json", "csv", "sarif", "markdown"}) {
    INFO(format);
    const std::string report = sandbox.ok("evtclone report --format " + format);
    for (const std::string part : {"restated", "twin", "ML↔IL", "m2 restates"}) CHECK_HAS(report, part);
  }
}

TEST_CASE("the command that a summary gives for each cause runs") {
  const Sandbox sandbox;
  const std::string commands = sandbox.ok("evtclone scan examples --db my.db | grep -oP '^ +\\Kevtclone .*'");
  CHECK(split(commands, '\n').size() >= 3);
  sandbox.ok(commands);
}

TEST_CASE("a name that breaks a consistent renaming is a possible slip") {
  const Sandbox sandbox;
  CHECK_HAS(sandbox.ok("evtclone scan examples/bike_hire -q; evtclone report"), "dock_south");
  CHECK_HAS(sandbox.ok("evtclone report --format json"), "\"meant\"");
}

TEST_CASE("the gate fails above a limit, and a limit of 0 passes without clones") {
  const Sandbox sandbox;
  sandbox.write("p/a/m.eventb", counter);
  sandbox.ok("evtclone scan p --max-duplication 0 --max-duplicated-clauses 0");
  sandbox.write("p/b/n.eventb", renamed);
  CHECK(sandbox.run("evtclone scan p --max-duplication 49").code == 1);
  CHECK(sandbox.run("evtclone report --max-duplicated-clauses 5").code == 1);
  sandbox.ok("evtclone report --max-duplication 50 --max-duplicated-clauses 6");
  sandbox.write("p/evtclone.toml", "max-duplication = 10\n");
  CHECK(sandbox.run("evtclone scan p").code == 1);
  sandbox.ok("evtclone scan p --max-duplication 60");
  sandbox.write("p/evtclone.toml", "max-duplicaton = 10\n");
  CHECK(sandbox.run("evtclone scan p").code == 2);
}

TEST_CASE("a baseline survives renames and moves, and fails on one more copy") {
  const Sandbox sandbox;
  sandbox.write("p/a/m.eventb", counter);
  sandbox.write("p/b/m.eventb", counter);
  sandbox.ok("evtclone scan p --baseline known.json --update-baseline; rm -r p/b");
  sandbox.write("p/elsewhere/n.eventb", renamed);
  sandbox.ok("evtclone scan p --baseline known.json");
  sandbox.write("p/c/m.eventb", counter);
  CHECK(sandbox.run("evtclone scan p --baseline known.json").code == 1);
}

TEST_CASE("a baseline survives a renaming that takes away the evidence of names") {
  const Sandbox sandbox;
  sandbox.ok("evtclone scan examples/bridge --baseline known.json --update-baseline");
  sandbox.ok(
      "sed -i 's/ML_out1/p/; s/ML_out2/q/; s/IL_out/r/; s/ML_in/s/; s/IL_in/t/; s/ml_tl/u/g; s/il_pass/w/g' examples/bridge/*.bum");
  sandbox.ok("evtclone scan examples/bridge --baseline known.json");
}

TEST_CASE("a name that changes only its case hides no other renaming from the title") {
  const Sandbox sandbox;
  const std::string text = R"(machine m variables Level speed events
    event up where @g Level ∗ speed < 5 + Level @h speed ∗ speed > Level − 2 then @x Level ≔ Level ∗ 3 + speed end
    event down where @g speed mod 7 = Level + 1 then @x speed ≔ (speed − Level) ÷ 2 end end)";
  sandbox.write("p/m.eventb", text);
  sandbox.write("p/n.eventb",
                replaced(replaced(replaced(text, "machine m", "machine n"), "Level", "level"), "speed", "pace"));
  CHECK_HAS(sandbox.ok("evtclone scan p -q; evtclone report"), "speed↔pace");
}

TEST_CASE("the title of three twins gives names that tell all three apart") {
  const Sandbox sandbox;
  sandbox.write("p/m.eventb", R"(machine m variables heat tank fan_n pump_n hose_n
    invariants @a fan_n ∗ 2 < heat + 7 @b pump_n ∗ 2 < tank + 7 @c hose_n ∗ 2 < tank + 7 events
    event blow where @g heat ∗ heat < 90 + fan_n then @x heat ≔ heat ∗ 2 + 1 @y fan_n ≔ fan_n + 3 end
    event lift where @g tank ∗ tank < 90 + pump_n then @x tank ≔ tank ∗ 2 + 1 @y pump_n ≔ pump_n + 3 end
    event spray where @g tank ∗ tank < 90 + hose_n then @x tank ≔ tank ∗ 2 + 1 @y hose_n ≔ hose_n + 3 end end)");
  CHECK_HAS(sandbox.ok("evtclone scan p -q; evtclone report --all"), "3 times: fan, pump, hose");
}

TEST_CASE("the ignore marker and a template exempt clauses") {
  const Sandbox sandbox;
  sandbox.write("p/a/m.eventb", counter);
  sandbox.write("p/b/n.eventb", replaced(renamed, "event go", "event go // evtclone:ignore\n"));
  sandbox.ok("evtclone scan p --max-duplication 0");
  sandbox.write("p/b/n.eventb", renamed);
  sandbox.write("handout/m.eventb", counter);
  sandbox.ok("evtclone scan p --template handout --max-duplication 0");
  CHECK(sandbox.run("evtclone scan p --max-duplication 0").code == 1);
}

TEST_CASE("find takes a file that is not in the database") {
  const Sandbox sandbox;
  sandbox.write("p/m.eventb", counter);
  sandbox.write("q/n.eventb", renamed);
  CHECK_HAS(sandbox.ok("evtclone scan p -q; evtclone find q/n.eventb#go"), "p/m.eventb#up");
}

TEST_CASE("find does not list its own subject, however the path is spelt") {
  const Sandbox sandbox;
  sandbox.write("p/m.eventb", counter);
  CHECK_HAS(sandbox.ok("evtclone scan p -q; evtclone find \"$PWD/p/m.eventb#up\""), "Nothing in evtclone.db");
}

TEST_CASE("a near miss is never 100% alike") {
  const Sandbox sandbox;
  std::string guards;
  for (int i = 0; i < 300; ++i) guards += replaced("@g# x ≠ # ", "#", std::to_string(i));
  sandbox.write("p/m.eventb", "machine m variables x invariants @i x ∈ ℕ events event e where " + guards +
                                  "end event f where " + guards + "@more x > 999 end end");
  const std::string found = sandbox.ok("evtclone scan p -q; evtclone find p/m.eventb#e");
  CHECK_HAS(found, "0.99");
}

TEST_CASE("the page's commands name the database") {
  const Sandbox sandbox;
  sandbox.ok("evtclone scan examples -q --db other.db; evtclone report --db other.db -o r.html");
  CHECK_HAS(sandbox.read("r.html"), "-o modules --db other.db");
}

TEST_CASE("2000 near-identical events and 2000 copies of a project give few classes") {
  const Sandbox sandbox;
  std::string text = "machine m variables a b c invariants @i a ∈ ℕ @j b ∈ ℕ @k c ∈ ℕ events";
  const int count = SANITIZED ? 200 : 2000;
  for (int i = 0; i < count; ++i) {
    text += replaced("\nevent e# where @g a = # @h b > a @i c < b then @x a ≔ a + b @y b ≔ 0 @z c ≔ c + 1 end", "#",
                     std::to_string(i));
    sandbox.write("copies/" + std::to_string(i) + "/m.eventb", counter);
  }
  sandbox.write("events/m.eventb", text + " end");
  for (const std::string folder : {"events", "copies"}) {
    sandbox.ok("evtclone scan " + folder);
    CHECK(sandbox.sql("SELECT max(member), count(DISTINCT class) < 5 FROM clone_members WHERE NOT folded") ==
          std::to_string(count) + "|1");
  }
}

TEST_CASE("hostile text stays text in every format") {
  const Sandbox sandbox;
  std::string events;
  for (const std::string label : {"=1+1", "&lt;/script&gt;&lt;b&gt;|'; DROP TABLE classes;--&#27;[31m", "../../escape"})
    events += element_xml("event", {"label", label},
                          element_xml("guard", {"label", label, "predicate", "x &gt; 1"}) +
                              element_xml("guard", {"label", "h", "predicate", "x ∗ x &lt; 90"}) +
                              element_xml("action", {"label", "a", "assignment", "x ≔ x + 2"}));
  sandbox.write("in/=a|\"b\x1b/m.bum", machine_xml(element_xml("variable", {"identifier", "x"}) + events));
  CHECK_FALSE(
      has(sandbox.ok("evtclone scan in; evtclone report; evtclone metrics; evtclone suggest -o out/deep"), "\x1b"));
  CHECK(sandbox.ok("ls . out") == ".:\nevtclone.db\nexamples\nin\nout\n\nout:\ndeep\n");
  CHECK_FALSE(has(sandbox.ok("evtclone report --format html"), "</script><b>"));
  CHECK_FALSE(has(sandbox.ok("evtclone report --format markdown"), "<b>|"));
  for (const std::string command : {"report", "metrics"})
    CHECK_HAS(sandbox.ok("evtclone " + command + " --format csv"), "'=1+1");
  CHECK(sandbox.sql("SELECT count(DISTINCT event) FROM clone_members") == "3");
  sandbox.ok("evtclone report -o r.json; evtclone report -o r.sarif");
  CHECK(sandbox.sql(
            "SELECT json_valid(CAST(readfile('r.json') AS TEXT)), json_valid(CAST(readfile('r.sarif') AS TEXT))") ==
        "1|1");
}

TEST_CASE("SARIF points at real lines") {
  const Sandbox sandbox;
  sandbox.ok("evtclone scan examples/bike_hire; evtclone report -o r.sarif");
  const std::string line = sandbox.sql(R"(SELECT json_extract(CAST(readfile('r.sarif') AS TEXT),
      '$.runs[0].results[0].locations[0].physicalLocation.region.startLine'))");
  sandbox.ok("sed -n " + line + "p examples/bike_hire/hire.bum | grep -E 'core.(event|guard|action|invariant) '");
}

TEST_CASE("a closed pipe ends a report quietly") {
  const Sandbox sandbox;
  const Outcome outcome = sandbox.run("evtclone scan examples -q; evtclone report --format html | head -c 1");
  CHECK(outcome.code == 0);
  CHECK(outcome.err.empty());
}

} // namespace evtclone::test
