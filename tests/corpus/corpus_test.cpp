// These run on the public corpus, when it lies beside the repository.
#include "tests/support/sandbox.h"

#include "base/text.h"
#include <nlohmann/json.hpp>
#include <set>

namespace evtclone::test {
namespace {

const std::string scan = "ln -sfn \"$SOURCE/../shared/corpus\" corpus; evtclone scan corpus/ ";

/// Runs a script for each project, as `$1`, with a scratch name `$2`.
void for_each_project(const Sandbox& sandbox, const std::string& script) {
  sandbox.ok(scan);
  sandbox.write("one", "set -e -o pipefail; trap 'echo \"failed: $1\" >&2' ERR\n" + script);
  sandbox.write("projects", sandbox.sql("SELECT DISTINCT project FROM components") + "\n");
  CHECK(split(sandbox.read("projects"), '\n').size() >= 480);
  sandbox.ok(R"(xargs -a projects -d '\n' -n 1 -P 2 bash -c 'bash one "$0" scratch$$ > /dev/null')");
}

} // namespace

TEST_CASE("the corpus is read whole, with Rodin's types", "[corpus]") {
  const Sandbox sandbox;
  sandbox.ok(scan);
  CHECK(sandbox.sql("SELECT count(*) FROM components WHERE file LIKE '%.bu_'") == "2544");
  const std::vector<std::string> rows = split(sandbox.sql("SELECT file, event, kind, name, type FROM symbols"), '\n');
  const std::set<std::string> inferred(rows.begin(), rows.end());
  const auto oracle = read_table(shared_dir + "/oracle/corpus-types.tsv");
  std::size_t agreed = 0;
  for (const auto& row : oracle)
    agreed += inferred.count("corpus/" + row[0] + "|" + row[1] + "|" + row[2] + "|" + row[3] + "|" + row[4]);
  CHECK(agreed * 1000 >= oracle.size() * 995);
}

TEST_CASE("one thread and two give the same report of the corpus", "[corpus]") {
  const Sandbox sandbox;
  sandbox.ok(scan + "-j 1 --db 1.db; " + scan + "-j 2 --db 2.db");
  sandbox.ok("for j in 1 2; do evtclone report --format json -j $j --db $j.db -o $j.json; done; cmp 1.json 2.json");
}

TEST_CASE("a rescan of the corpus, after edits and removals, gives what a cold scan gives", "[corpus]") {
  const Sandbox sandbox;
  sandbox.ok(R"sh(cp -rL "$SOURCE/../shared/corpus" corpus; chmod -R u+w corpus; evtclone scan corpus -q
    find corpus -name '*.bum' | sort | awk 'NR % 9 == 0' | xargs -d '\n' sed -i 's/ + / − /; s/ ∈ / ∉ /'
    find corpus -name '*.bum' | sort | awk 'NR % 31 == 0' | xargs -d '\n' sed -i 's/INITIALISATION/start/'
    ls -d corpus/*/ | awk 'NR % 7 == 1' | xargs -d '\n' rm -r
    evtclone scan corpus -q; evtclone scan corpus -q --db cold.db
    for command in 'report --all --format json' 'pairs --format csv'; do
      evtclone $command > warm; evtclone $command --db cold.db > cold; cmp warm cold
    done)sh");
}

TEST_CASE("the green lights of ch2_car are one class", "[corpus]") {
  const Sandbox sandbox;
  sandbox.ok("evtclone scan \"$SOURCE/../shared/corpus/luciam9+TrabajoMFIS/ch2_car\"");
  CHECK_FALSE(sandbox
                  .sql(R"(SELECT group_concat(class) FROM (SELECT class FROM clone_members WHERE file LIKE '%/m2.bum'
      AND unit = 'event' AND event LIKE '%_tl_green' GROUP BY class HAVING count(*) = 2))")
                  .empty());
}

TEST_CASE("the slip in Carros_dois_refinamentos is the action's", "[corpus]") {
  const Sandbox sandbox;
  sandbox.ok(
      "evtclone scan \"$SOURCE/../shared/corpus/Jonathas-Conceicao+EVS/RodinWorkspace/Carros_dois_refinamentos\"");
  const nlohmann::json slips = nlohmann::json::parse(sandbox.ok("evtclone report --format json"))["slips"];
  REQUIRE(slips.size() == 1);
  CHECK(slips[0]["event"] == "chega_in_cont");
  CHECK(slips[0]["formula"] == "SR_out_cont ≔ on");
  CHECK(slips[0]["meant"] == "SR_in_cont");
}

TEST_CASE("verified suggestions make the corpus a sixth shorter, and no project longer", "[corpus]") {
  const Sandbox sandbox;
  sandbox.ok(scan + "; evtclone suggest -o out");
  const nlohmann::json summary = nlohmann::json::parse(sandbox.read("out/suggestions.json"));
  CHECK(summary["internal_errors"].empty());
  CHECK(summary["distinct_tokens_after"].get<double>() <= 0.84 * summary["distinct_tokens_before"].get<double>());
  for (const nlohmann::json& project : summary["projects"]) CHECK(project["tokens_after"] <= project["tokens_before"]);
  for (const nlohmann::json& project : summary["projects"])
    for (const std::string& line : split(sandbox.read("out/" + project["spec"].get<std::string>()), '\n'))
      if (display_width(line) > 100) CHECK(line.find("opaque") != std::string::npos);
  sandbox.ok("evtclone suggest --include-generated -o all; evtclone suggest --across-projects -o across");
}

TEST_CASE("the bridge with sensors has a module for its four sensors, and one for its two lights", "[corpus]") {
  const Sandbox sandbox;
  sandbox.ok("evtclone scan -q \"$SOURCE\"/../shared/corpus/luciam9+TrabajoMFIS/ch2_car; evtclone suggest -o out");
  const nlohmann::json modules = nlohmann::json::parse(sandbox.read("out/suggestions.json"))["modules"];
  REQUIRE(modules.size() >= 2);
  CHECK(modules[0]["name"] == "sensor");
  CHECK(modules[0]["instances"].size() == 4);
  CHECK_HAS(sandbox.read("out/ch2_car.evt"), "use tl_pass(a, c, ML ↔ IL)");
}

TEST_CASE("every project of the corpus translates and verifies", "[corpus]") {
  for_each_project(Sandbox(), R"(evtclone translate -q "$1" -o $2.evt; 
      evtclone verify -q --strict $2.evt "$1" 2> $2.log || grep 'the text agrees with what could be read' $2.log)");
}

TEST_CASE("every project of the corpus refactors once, with no new diagnostic", "[corpus]") {
  const Sandbox sandbox;
  for_each_project(sandbox, R"(evtclone refactor "$1" -o $2 > $2.log 2> /dev/null; cat $2.log >> log
      evtclone refactor -q $2 -o $2.again; diff -r $2 $2.again >&2; rm -r $2 $2.*)");
  CHECK(std::stoi(sandbox.ok("awk '/^Extended/ { n += $2 } END { print n }' log")) > 700);
}

TEST_CASE("every project of the corpus comes back from its text byte for byte", "[corpus]") {
  for_each_project(Sandbox(), R"(evtclone translate -q "$1" -o $2.evt 2> /dev/null
      evtclone expand $2.evt --like "$1" --dry-run 2> /dev/null | grep 'the project has them already' > /dev/null; rm $2.evt)");
}

} // namespace evtclone::test
