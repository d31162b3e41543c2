// What each release wrote, in tests/fixtures, still serves. The databases have their tests in database_test.cpp.
#include "tests/support/sandbox.h"

#include <nlohmann/json.hpp>
#include <set>

namespace evtclone::test {
namespace {

/// The paths to all values, with positions in lists and the keys of morphisms left out.
void collect_fields(const nlohmann::json& json, const std::string& path, std::set<std::string>& fields) {
  fields.insert(path);
  if (!json.is_structured() || path.ends_with(".morphism") || path.ends_with(".sorts")) return;
  for (const auto& item : json.items())
    collect_fields(item.value(), json.is_array() ? path : path + "." + item.key(), fields);
}

} // namespace

TEST_CASE("a baseline of version 1 passes its models, and fails a pasted event or machine") {
  const Sandbox sandbox;
  const std::string gate = "evtclone scan examples --baseline \"$SOURCE/tests/fixtures/baseline-1.json\"";
  CHECK_HAS(sandbox.ok(gate + " 2>&1"), "--update-baseline");
  sandbox.ok("cp examples/bike_hire/hire.bum examples/bike_hire/again.bum");
  CHECK(sandbox.run(gate).code == 1);
  sandbox.ok("rm examples/bike_hire/again.bum");
  const std::string machine = sandbox.read("examples/bike_hire/hire.bum");
  const std::size_t start = machine.rfind("<org.eventb.core.event ");
  const std::size_t end = machine.rfind("</org.eventb.core.machineFile>");
  const std::string pasted = replaced(machine.substr(start, end - start), "dock_south", "pasted");
  sandbox.write("examples/bike_hire/hire.bum", machine.substr(0, end) + pasted + machine.substr(end));
  const Outcome outcome = sandbox.run(gate);
  CHECK(outcome.code == 1);
  CHECK_HAS(outcome.out + outcome.err, "pasted");
}

TEST_CASE("a baseline of version 1 is upgraded as its note says, and then sees drift") {
  const Sandbox sandbox;
  const std::string gate = "evtclone scan examples --baseline known.json --fail-on-drift";
  sandbox.ok("cp \"$SOURCE/tests/fixtures/baseline-1.json\" known.json; " + gate + " --update-baseline");
  CHECK(nlohmann::json::parse(sandbox.read("known.json"))["version"] == 2);
  CHECK_FALSE(has(sandbox.ok(gate + " 2>&1"), "format 1"));
  const Outcome outcome = sandbox.run("sed -i '0,/&lt; max_loans/s//≤ max_loans/' examples/library/loans.bum; " + gate);
  CHECK(outcome.code == 1);
  CHECK_HAS(outcome.err, "lend_disc");
}

TEST_CASE("a baseline of version 2 passes its models, and fails a pasted machine and a drifted copy") {
  const Sandbox sandbox;
  const std::string gate = "evtclone scan examples --baseline known.json --fail-on-drift";
  sandbox.ok("cp \"$SOURCE/tests/fixtures/baseline-2.json\" known.json; " + gate);
  CHECK(sandbox.run("cp examples/bike_hire/hire.bum examples/bike_hire/again.bum; " + gate).code == 1);
  sandbox.ok("rm examples/bike_hire/again.bum; sed -i '0,/&lt; max_loans/s//≤ max_loans/' examples/library/loans.bum");
  CHECK_HAS(sandbox.run(gate).err, "lend_disc");
}

TEST_CASE("the JSON report has every field of version 1") {
  const Sandbox sandbox;
  std::set<std::string> released;
  std::set<std::string> current;
  for (const std::string file : {"report-1.json", "report-1-extended.json"})
    collect_fields(nlohmann::json::parse(contents_of(source_dir + "/tests/fixtures/" + file)), "", released);
  collect_fields(nlohmann::json::parse(sandbox.ok("evtclone scan examples -q; evtclone report --format json")), "",
                 current);
  REQUIRE(released.size() > 50);
  for (const std::string& field : released) {
    INFO(field);
    CHECK(current.contains(field));
  }
}

TEST_CASE("modules in the notation of version 1 still mean their project") {
  const Sandbox sandbox;
  CHECK_HAS(sandbox.ok("evtclone verify \"$SOURCE/tests/fixtures/bridge-1.evt\" examples/bridge"), "Verified");
  for (const std::string project : {"bridge", "library", "bike_hire"})
    CHECK_HAS(
        sandbox.ok("evtclone verify \"$SOURCE/tests/fixtures/" + project + "-1-extended.evt\" examples/" + project),
        "Verified");
}

} // namespace evtclone::test
