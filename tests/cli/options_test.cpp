#include "tests/support/sandbox.h"

#include <nlohmann/json.hpp>

namespace evtclone::test {
namespace {

nlohmann::json options_after(const Sandbox& sandbox, const std::string& scan) {
  return nlohmann::json::parse(sandbox.ok(scan + " -q; evtclone report --format json"))["options"];
}

} // namespace

TEST_CASE("evtclone.toml sets options, with paths from its own folder, and flags take precedence") {
  const Sandbox sandbox;
  sandbox.write("examples/evtclone.toml", R"(min-clauses = 5
      similarity = 0.9
      strict = true
      exclude = ["./bike_hire", "fines.bum"]
      template = "bridge/m0.bum")");
  const nlohmann::json options = options_after(sandbox, "evtclone scan examples --similarity 0.8");
  CHECK(options["min_clauses"] == 5);
  CHECK(options["similarity"] == 0.8);
  CHECK(options["template"][0] == "examples/bridge/m0.bum");
  CHECK(sandbox.sql("SELECT group_concat(name) FROM components WHERE project <> 'examples/bridge'") ==
        "catalogue,loans");
  sandbox.write("examples/broken.bum", "<");
  CHECK(sandbox.run("evtclone scan examples").code == 1);
}

TEST_CASE("a baseline in evtclone.toml gates the scan") {
  const Sandbox sandbox;
  sandbox.write("examples/evtclone.toml", "baseline = 'known.json'");
  sandbox.ok("evtclone scan examples --update-baseline; test -s examples/known.json; evtclone scan examples");
  CHECK(sandbox.run("cp examples/library/loans.bum examples/library/branch.bum; evtclone scan examples").code == 1);
}

TEST_CASE("a fault in evtclone.toml gets its line and cause") {
  const Sandbox sandbox;
  for (const auto& [line, cause] : {std::pair{"min-clauses = 'four'", "takes a whole number"},
                                    {"strict = 1", "takes true or false"},
                                    {"baseline = '../elsewhere.json'", "a path inside the folder"},
                                    {"baseline = ''", "not empty"},
                                    {"exclude = ['drafts', ' ']", "not empty"},
                                    {"min-clause = 4", "did you mean"},
                                    {"exclude = [", "evtclone.toml:2"}}) {
    INFO(line);
    sandbox.write("evtclone.toml", std::string("\n") + line);
    const Outcome outcome = sandbox.run("evtclone scan examples");
    CHECK(outcome.code == 2);
    CHECK_HAS(outcome.err, "evtclone.toml:2");
    CHECK_HAS(outcome.err, cause);
  }
}

TEST_CASE("what an unset variable leaves of a value is bad usage") {
  const Sandbox sandbox;
  for (const std::string option : {"--baseline", "--since", "--max-duplication", "--max-duplicated-clauses",
                                   "--exclude", "--template", "--config", "--db", "--min-clauses", "--max-file-size"})
    for (const std::string rest : {" ''", " ' '", "= -q", " --max-duplication=0"}) {
      INFO(option << rest);
      const Outcome outcome = sandbox.run("evtclone scan examples " + option + rest);
      CHECK(outcome.code == 2);
      CHECK_HAS(outcome.err, option + " has ");
    }
  CHECK(sandbox.run("evtclone scan examples ''").code == 2);
  sandbox.ok("evtclone scan examples --exclude=--strict");
}

TEST_CASE("a path where none belongs, or a folder of several projects, gets advice") {
  const Sandbox sandbox;
  CHECK_HAS(sandbox.run("evtclone pairs examples").err, "evtclone scan PATH");
  CHECK_HAS(sandbox.run("evtclone translate examples").err, "name one of them:\n  examples/bike_hire\n");
}

TEST_CASE("a short id, an unknown code and an extension without a format are named") {
  const Sandbox sandbox;
  sandbox.ok("evtclone scan examples/bridge");
  CHECK_HAS(sandbox.run("evtclone show 7d7").err, "give at least 4 digits");
  CHECK_HAS(sandbox.ok("evtclone diagnostics --code sytnax 2>&1"), "no code 'sytnax' (did you mean 'syntax'?)");
  CHECK(sandbox.ok("evtclone diagnostics --code blanks 2>&1") == "No such diagnostics.\n");
  CHECK_HAS(sandbox.ok("evtclone diagnostics -o d.csv 2>&1"), "d.csv gets plain text");
  CHECK_HAS(sandbox.ok("evtclone pairs -o p.HTML 2>&1"), "the formats are text, csv, json");
  CHECK(sandbox.ok("(evtclone pairs -o p.csv; evtclone pairs -o p.txt; evtclone pairs --format csv -o p.xml) 2>&1")
            .empty());
}

} // namespace evtclone::test
