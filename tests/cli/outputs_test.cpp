#include "tests/support/sandbox.h"

namespace evtclone::test {
namespace {

/// Whether the command is refused, and leaves the file as it was.
bool spares(const Sandbox& sandbox, const std::string& file, const std::string& command) {
  const std::string before = sandbox.read(std::filesystem::path(file).lexically_normal());
  return sandbox.run(command).code == 2 && sandbox.read(std::filesystem::path(file).lexically_normal()) == before;
}

} // namespace

TEST_CASE("no output replaces an input, a model or a database, even by force or through a link") {
  const Sandbox sandbox;
  sandbox.ok("evtclone scan examples; cp evtclone.db other; ln -s examples/bridge/m0.bum link; zip -qr a.zip examples;"
             "evtclone translate examples/bridge -o b.evt");
  sandbox.write("m.txt", "machine m variables x invariants @i x ∈ ℕ end");
  for (const std::string file :
       {"examples/bridge/m0.bum", "evtclone.db", "other", "link", "new/../other", "a.zip", "m.txt"})
    for (const std::string command :
         {"report -o ", "translate examples/bridge -o ", "report --update-baseline --baseline "}) {
      INFO(command << file);
      CHECK(spares(sandbox, file, "evtclone " + command + file + " --force"));
    }
  CHECK(spares(sandbox, "b.evt", "evtclone flatten b.evt -o ./b.evt --force"));
}

TEST_CASE("an output replaces what evtclone wrote, unless that has changed") {
  const Sandbox sandbox;
  sandbox.ok("evtclone scan examples; touch empty; evtclone report -o empty");
  for (const std::string format : {"txt", "md", "html", "csv", "json", "sarif"})
    sandbox.ok(replaced("evtclone report -o r.#; evtclone report -o r.#; cat r.# > copy.#; evtclone report -o copy.#",
                        "#", format));
  // A copy has no stamp, so only the new content itself shows that nothing would be lost.
  sandbox.ok("sed '1s/$/,verdict/' r.csv > annotated.csv; cat r.txt > older.txt");
  CHECK(spares(sandbox, "annotated.csv", "evtclone report -o annotated.csv"));
  CHECK(spares(sandbox, "older.txt", "evtclone report --top 1 -o older.txt"));
  sandbox.ok("evtclone report --top 1 -o copy.txt");
  for (const std::string command : {"diagnostics", "metrics", "translate examples/bridge"})
    sandbox.ok(replaced("evtclone # > same; evtclone # -o same", "#", command));
  sandbox.write("mine.json", "{\"a\": 1}");
  CHECK(spares(sandbox, "mine.json", "evtclone report -o mine.json"));
  CHECK(spares(sandbox, "mine.json", "evtclone report --baseline mine.json --update-baseline"));
  CHECK(spares(sandbox, "r.json", "evtclone report --baseline r.json --update-baseline"));
  sandbox.write("README.md", R"(Use "format": "evtclone-baseline")");
  CHECK(spares(sandbox, "README.md", "evtclone report --baseline README.md --update-baseline"));
  sandbox.ok("echo mine >> r.md; sed -i s/bridge/road/ r.csv");
  for (const std::string file : {"r.md", "r.csv"}) CHECK(spares(sandbox, file, "evtclone report -o " + file));
  CHECK(sandbox.run("evtclone refactor examples/bridge -o new/../examples/library").code == 2);
  const std::string translate = "evtclone translate examples/bridge -o b.evt";
  for (const std::string edit : {"echo '%% mine' >> b.evt", "sed -i s/ML_out/leave/ b.evt"}) {
    sandbox.ok(translate + " --force; " + edit);
    CHECK(spares(sandbox, "b.evt", translate));
  }
}

TEST_CASE("an output goes through links and to descriptors, and keeps the mode") {
  const Sandbox sandbox;
  sandbox.ok("evtclone scan examples; mkdir d; ln -s ../real.txt d/link; evtclone report -o d/link; test -L d/link;"
             "chmod 640 real.txt; ln real.txt twin.txt; evtclone metrics -o d/link; cmp real.txt twin.txt; rm twin.txt;"
             "evtclone report -o d/link");
  CHECK(sandbox.ok("stat -c %a real.txt") == "640\n");
  CHECK_HAS(sandbox.read("real.txt"), "3 projects");
  sandbox.ok("ln -s /proc/self/fd/1 out; echo first > log; evtclone report -o out >> log; test -L out");
  CHECK_HAS(sandbox.read("log"), "first\n3 projects");
  CHECK_HAS(sandbox.ok("mkfifo pipe; cat pipe & evtclone report -o pipe; wait"), "3 projects");
}

TEST_CASE("suggest spares what was edited, and removes what is stale") {
  const Sandbox sandbox;
  sandbox.ok("evtclone scan examples; evtclone suggest -o first; cp -r first out; echo mine > out/notes.evt;"
             "echo '%% edit' >> out/modules/bridge.evt; echo '%% edit' >> out/library.evt");
  for (const std::string folder : {"out", "new/../out"})
    CHECK(spares(sandbox, "out/modules/bridge.evt", "evtclone suggest -o " + folder));
  CHECK_HAS(sandbox.ok("evtclone scan examples/bridge; evtclone suggest -o out --force 2>&1"),
            "out/library.evt is of an earlier run");
  CHECK(sandbox.ok("ls out out/modules | xargs") ==
        "out: bridge.evt library.evt modules notes.evt suggestions.json out/modules: bridge.evt\n");
}

TEST_CASE("an index that an editor has saved anew is spared, and settings are never replaced") {
  const Sandbox sandbox;
  sandbox.ok(R"(evtclone scan examples; evtclone suggest -o out; sed -i '1s/{/{ "note": "read",/' out/suggestions.json
                cp -r out copy; echo 'min-clauses = 3' > evtclone.toml)");
  CHECK(sandbox.run("evtclone suggest -o copy").code == 2);
  CHECK_HAS(sandbox.read("copy/suggestions.json"), "\"note\"");
  CHECK_HAS(sandbox.run("evtclone report -o evtclone.toml --force").err, "never replaced");
}

TEST_CASE("suggest knows its files by their hashes, in a copy too, and never by their dates") {
  const Sandbox sandbox;
  sandbox.ok("evtclone scan examples; evtclone suggest -o first; cp -r first copy; evtclone scan examples/library;"
             "evtclone suggest -o clean; evtclone suggest -o copy; diff -r clean copy");
  sandbox.write("out/library.evt", "%% old");
  sandbox.write("out/suggestions.json", R"({"format": "evtclone-suggestions", "projects": [{"spec": "library.evt"}]})");
  CHECK(spares(sandbox, "out/library.evt", "evtclone suggest -o out"));
}

TEST_CASE("an interrupted command leaves no draft") {
  const Sandbox sandbox;
  // A git that never answers holds the fetch; a locked database holds the scan.
  sandbox.write("bin/git", "#!/bin/sh\ntouch started\nexec sleep 60\n");
  sandbox.write("list.tsv", "o/m\t" + std::string(40, 'a'));
  const std::string stop = "& pid=$!; until test -e #; do sleep 0.02; done; kill -TERM $pid; wait $pid || echo $?";
  CHECK(sandbox.ok("chmod +x bin/git; PATH=$PWD/bin:$PATH evtclone fetch list.tsv -o got --base-url file://$PWD " +
                   replaced(stop, "#", "started") + "; ls -A got") == "143\n");
  CHECK(sandbox.ok("evtclone scan examples -q; mkfifo sql; sqlite3 evtclone.db < sql > held & exec 3> sql;"
                   "echo 'BEGIN IMMEDIATE; SELECT 1;' >&3; until test -s held; do sleep 0.02; done;"
                   "evtclone scan examples/bridge " +
                   replaced(stop, "#", "._evtclone-*") + "; ls -A | grep evtclone") == "143\nevtclone.db\n");
}

TEST_CASE("a scan survives the journals of other clients, and replaces a damaged database") {
  const Sandbox sandbox;
  const std::string notes =
      "CREATE TABLE notes AS WITH RECURSIVE r(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM r WHERE i < 50000) SELECT i, randomblob(50) FROM r";
  const std::string report = sandbox.ok("evtclone scan examples -q; evtclone report");
  for (const std::string next : {"evtclone report", "evtclone scan examples -q; evtclone report"}) {
    sandbox.ok("sqlite3 evtclone.db 'PRAGMA cache_size = 1' BEGIN '" + notes +
               "' '.shell kill -9 $PPID' || test -s evtclone.db-journal");
    CHECK(sandbox.ok(next) == report);
  }
  sandbox.ok("sqlite3 evtclone.db 'PRAGMA journal_mode = WAL' '" + notes +
             "' '.shell kill -9 $PPID' || test -s evtclone.db-wal");
  for (const std::string damage : {"rm evtclone.db", "truncate -s -100 evtclone.db", "truncate -s 20000 evtclone.db"}) {
    CHECK(sandbox.ok(damage + "; evtclone scan examples -q; evtclone report") == report);
    CHECK(sandbox.sql("PRAGMA integrity_check") == "ok");
  }
  CHECK(sandbox.ok("stat -c %s evtclone.db.damaged.2") == "20000\n");
}

TEST_CASE("a removed project leaves the file, and a user's own table stays, through an upgrade too") {
  const Sandbox sandbox;
  for (const std::string start :
       {"evtclone scan examples", "cat \"$SOURCE/tests/fixtures/format-1.db\" > evtclone.db"}) {
    sandbox.ok(
        start +
        "; sqlite3 evtclone.db 'CREATE TABLE notes AS SELECT 7'; grep -q south_visits evtclone.db; evtclone scan examples/bridge");
    CHECK_FALSE(has(sandbox.read("evtclone.db"), "south_visits"));
    CHECK(sandbox.sql("SELECT * FROM notes") == "7");
  }
}

TEST_CASE("a user's tables neither block a scan nor count as damage") {
  const Sandbox sandbox;
  sandbox.ok(
      "cat \"$SOURCE/tests/fixtures/format-1.db\" > evtclone.db; sqlite3 evtclone.db 'CREATE TABLE pairs (n CHECK (n > 0))' "
      "'PRAGMA ignore_check_constraints = 1' 'INSERT INTO pairs VALUES (0)' 'CREATE TABLE t (k TEXT PRIMARY KEY COLLATE uint)';"
      "evtclone scan examples; evtclone scan examples/bridge; evtclone pairs");
  CHECK(sandbox.sql("SELECT * FROM pairs") == "0");
}

} // namespace evtclone::test
