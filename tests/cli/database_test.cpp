#include "bench/mutations.h"
#include "tests/support/sandbox.h"

#include <fmt/core.h>

namespace evtclone::test {
namespace {

const std::string report = "evtclone report --all --format json";

} // namespace

TEST_CASE("the database of format 1 opens whole, without its sources") {
  const Sandbox sandbox;
  sandbox.ok("rm -r examples; cp \"$SOURCE/tests/fixtures/format-1.db\" evtclone.db");
  CHECK(sandbox.sql("SELECT count(*) FROM components") == "10");
  CHECK(sandbox.sql("SELECT count(DISTINCT class) FROM clone_members") == "28");
  CHECK_HAS(sandbox.ok("evtclone show 7d7be2"), "ML_out");
  sandbox.ok("evtclone report -o r.html; evtclone metrics; evtclone suggest -o out; evtclone flatten out/bridge.evt");
}

TEST_CASE("the database of format 3 opens whole, without its sources") {
  const Sandbox sandbox;
  sandbox.ok("rm -r examples; cp \"$SOURCE/tests/fixtures/format-3.db\" evtclone.db");
  CHECK(sandbox.sql("SELECT count(*) FROM components") == "10");
  CHECK(sandbox.sql("SELECT count(DISTINCT class) FROM clone_members") == "27");
  CHECK_HAS(sandbox.ok("evtclone report"), "ML_out");
  sandbox.ok("evtclone report -o r.html; evtclone pairs; evtclone suggest -o out; evtclone flatten out/bridge.evt");
}

TEST_CASE("a database of format 1 gets causes when it is read, and a scan replaces it") {
  const Sandbox sandbox;
  sandbox.ok("cp \"$SOURCE/tests/fixtures/format-1.db\" evtclone.db; chmod 600 evtclone.db");
  CHECK_HAS(sandbox.ok("evtclone show 7d7be2"), "twin · renamed fragment");
  CHECK_HAS(sandbox.ok("evtclone report"), "scan again to see the causes");
  sandbox.ok(
      "cmp \"$SOURCE/tests/fixtures/format-1.db\" evtclone.db; evtclone scan examples; evtclone scan examples --db cold.db");
  CHECK(sandbox.ok(report) == sandbox.ok(report + " --db cold.db"));
  CHECK(sandbox.ok("stat -c %a evtclone.db") == "600\n");
}

TEST_CASE("a database of format 1 or 2 has the pairs that a new scan has") {
  const Sandbox sandbox;
  const std::string pairs = sandbox.ok("evtclone scan examples -q; evtclone pairs --format json");
  for (const std::string format : {"1", "2"}) {
    sandbox.ok("cp \"$SOURCE/tests/fixtures/format-" + format + ".db\" evtclone.db; chmod u+w evtclone.db");
    CHECK(sandbox.ok("evtclone pairs --format json") == pairs);
    CHECK_HAS(sandbox.ok("evtclone show 7d7be2"), "ML_out");
    sandbox.ok("evtclone scan examples");
    CHECK(sandbox.sql("SELECT count(*) FROM pairs") == "1");
  }
}

TEST_CASE("a rescan gives what a cold scan gives, on any number of threads") {
  const Sandbox sandbox;
  sandbox.ok("evtclone scan examples");
  for (const std::string change :
       {"true", "sed -i 's/+ 1/+ 2/' examples/bridge/m1.bum", "cp -r examples/library examples/copy",
        "rm examples/library/fines.bum", "mv examples/bridge examples/zebra", "echo '<' > examples/copy/loans.bum"}) {
    INFO(change);
    sandbox.ok(change);
    sandbox.ok("evtclone scan examples -j 2; " + report + " -o warm.json");
    sandbox.ok("rm -f cold.db; evtclone scan examples --db cold.db -j 1; " + report +
               " --db cold.db -j 1 -o cold.json");
    CHECK(sandbox.run("cmp warm.json cold.json").code == 0);
  }
}

TEST_CASE("a rescan files its searches under the keys of a cold scan") {
  const Sandbox sandbox;
  const std::string memo =
      "evtclone scan examples -q -j 1; sqlite3 evtclone.db 'SELECT hex(part) FROM cached_searches'";
  const std::string cold = sandbox.ok(memo);
  CHECK(cold.size() > 1000);
  CHECK(sandbox.ok("echo >> examples/bridge/m0.bum; " + memo) == cold);
}

TEST_CASE("a rescan takes no search from a scan with other options, or from a damaged memo") {
  const Sandbox sandbox;
  const std::string cold = sandbox.ok("evtclone scan examples -q --db cold.db; " + report + " --db cold.db");
  for (
      const std::string before :
      {"examples --min-clauses 6", "examples --similarity 0.4", "examples --template examples/bridge/m1.bum",
       "examples/bridge; sqlite3 evtclone.db \"UPDATE cached_searches SET part = CAST(replace(part, x'03', x'7f') AS BLOB)\""}) {
    INFO(before);
    CHECK(sandbox.ok("rm -f evtclone.db; evtclone scan -q " + before + "; evtclone scan examples -q; " + report) ==
          cold);
  }
}

TEST_CASE("a foreign or newer database is refused untouched") {
  const Sandbox sandbox;
  sandbox.ok(R"(echo text > text.db; sqlite3 other.db 'CREATE TABLE t (x)'
                evtclone scan examples --db newer.db; sqlite3 newer.db 'PRAGMA user_version = 99'; sha256sum *.db > sums)");
  for (const std::string name : {"text", "other", "newer"})
    for (const std::string command : {"scan examples", "report"})
      CHECK(sandbox.run("evtclone " + command + " --db " + name + ".db").code == 3);
  sandbox.ok("sha256sum -c sums");
}

TEST_CASE("a killed scan leaves the earlier or the later results, whole") {
  const Sandbox sandbox;
  const std::string later = sandbox.ok("evtclone scan examples >&2; " + report);
  const std::string earlier = sandbox.ok("evtclone scan examples/bridge >&2; cp evtclone.db saved; " + report);
  for (int delay = 1; delay < 400; delay = delay * 3 / 2 + 1) {
    const std::string signal = delay % 2 == 0 ? "KILL " : "INT ";
    sandbox.run("cp saved evtclone.db; timeout -s " + signal + std::to_string(delay / 1000.0) +
                " evtclone scan examples");
    const std::string found = sandbox.ok(report);
    CHECK((found == earlier || found == later));
  }
  CHECK(sandbox.ok("evtclone scan examples >&2; ls -d evtclone.db*") == "evtclone.db\n");
}

TEST_CASE("a full disk loses neither the database nor an earlier report") {
  const Sandbox sandbox;
  sandbox.ok("evtclone scan examples/bridge; evtclone report -o r.html; sha256sum evtclone.db r.html > sums");
  CHECK(sandbox.run("ulimit -f 16; evtclone scan examples").code == 3);
  CHECK(sandbox.run("ulimit -f 16; evtclone report --all -o r.html").code == 3);
  sandbox.ok("sha256sum -c sums");
}

TEST_CASE("writers take turns while readers see a whole state") {
  const Sandbox sandbox;
  sandbox.ok(R"(evtclone scan examples/bridge
      for round in 1 2 3 4; do
        evtclone scan examples & first=$!
        evtclone scan examples/bridge & second=$!
        evtclone report | grep -E '^(3 projects: 6|1 project: 3) machines'
        wait $first; wait $second
      done)");
}

TEST_CASE("a client that stays open sees a later scan, and can still write") {
  const Sandbox sandbox;
  const std::string count = "'SELECT count(DISTINCT project) FROM components'";
  for (const std::string mode : {"DELETE", "WAL"})
    CHECK(sandbox.ok("rm -f evtclone.db; evtclone scan examples -q; sqlite3 -bail evtclone.db 'PRAGMA journal_mode = " +
                     mode + "' " + count + " '.shell evtclone scan examples/bridge -q' " + count +
                     " 'CREATE TABLE notes (n)' 'PRAGMA integrity_check' | tail -3; evtclone report > /dev/null") ==
          "3\n1\nok\n");
}

TEST_CASE("a report that waits for its reader holds up no scan") {
  CHECK_HAS(Sandbox().ok("evtclone scan examples -q; evtclone report --all --format html | "
                         "(head -c 1; evtclone scan examples/bridge; cat > /dev/null)"),
            "1 project");
}

TEST_CASE("damage anywhere in a database is refused by readers and mended by a scan") {
  const Sandbox sandbox;
  const std::string good = sandbox.ok("evtclone scan examples -q; " + report);
  const std::string whole = sandbox.read("evtclone.db");
  // The file's header, the schema, and what else is not padding.
  std::vector<std::size_t> places{0,
                                  16,
                                  18,
                                  19,
                                  21,
                                  31,
                                  47,
                                  59,
                                  100,
                                  104,
                                  whole.find("south_visits"),
                                  whole.find("clone_members"),
                                  whole.find("prefix TEXT"),
                                  whole.rfind("checksum")};
  for (Random random(1); places.size() < 40;)
    if (const std::size_t place = 100 + random.below(size32(whole) - 100); whole[place] != 0) places.push_back(place);
  for (const std::size_t place : places) {
    INFO(place);
    std::string damaged = whole;
    damaged[place] ^= 4;
    sandbox.write("evtclone.db", damaged);
    const Outcome read = sandbox.run(report);
    CHECK((read.code == 0 ? read.out == good : read.code == 3 && has(read.err, "is damaged")));
    CHECK(sandbox.ok("evtclone scan examples -q; " + report) == good);
  }
}

TEST_CASE("a user's table outlives damage to the results") {
  const Sandbox sandbox;
  sandbox.ok(
      "evtclone scan examples; sqlite3 evtclone.db 'CREATE TABLE notes AS SELECT 7' 'CREATE INDEX mine ON contents (key)';"
      "evtclone report; sqlite3 evtclone.db 'UPDATE classes SET size = 1'");
  CHECK_HAS(sandbox.ok("evtclone scan examples 2>&1"), "evtclone.db.damaged");
  CHECK(sandbox.sql("SELECT * FROM notes") == "7");
}

TEST_CASE("a scan asked for more threads than memory allows does not abort") {
  if (SANITIZED) return; // ASan reserves far more than this
  CHECK(Sandbox().run("ulimit -v 4000000; for i in 1 2 3; do evtclone scan examples -j 1000 --db $i.db; done").code ==
        0);
}

TEST_CASE("a user's table called memo outlives the upgrade of a database of format 1") {
  const Sandbox sandbox;
  sandbox.ok("cp \"$SOURCE/tests/fixtures/format-1.db\" evtclone.db; chmod u+w evtclone.db");
  sandbox.ok("sqlite3 evtclone.db \"CREATE TABLE memo AS SELECT 'keep' AS note\"");
  sandbox.ok("evtclone scan examples");
  CHECK(sandbox.sql("SELECT note FROM memo") == "keep");
}

TEST_CASE("a rescan tells a machine from the one event that is all of it") {
  // Ten guards of one shape take more steps to match than a machine has, and fewer than an event.
  const Sandbox sandbox;
  Random random(1);
  const auto guard = [&](u32 family) {
    const u32 left = random.below(7);
    return fmt::format(" p{} ∈ {} ‥ p{}", left, family, (left + 1 + random.below(6)) % 7);
  };
  for (u32 family = 0; family < 16; ++family) {
    std::string common;
    for (int i = 0; i < 8; ++i) common += fmt::format(" @c{}{}", i, guard(family));
    for (const std::string version : {"a", "b"}) {
      std::vector<std::string> names{"h", "i", "j", "k", "l", "m", "n"};
      random.shuffle(names);
      std::string text = "machine m events event go any p0 p1 p2 p3 p4 p5 p6 where" + common;
      for (const std::string label : {" @x", " @y"}) text += label + guard(family);
      for (std::size_t i = 0; i < names.size(); ++i) text = replaced(text, fmt::format("p{}", i), version + names[i]);
      sandbox.write(fmt::format("in/{}{}/m.eventb", family, version), text + " end end");
    }
  }
  sandbox.ok("evtclone scan in -q; cp -r examples/bridge in; evtclone scan in -q; evtclone scan in -q --db cold.db");
  CHECK(sandbox.ok(report) == sandbox.ok(report + " --db cold.db"));
}

} // namespace evtclone::test
