// What GitHub needs of a SARIF file.
#include "tests/support/sandbox.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>
#include <random>
#include <set>

namespace evtclone::test {
namespace {

nlohmann::json sarif_results(const Sandbox& sandbox, const std::string& path) {
  return nlohmann::json::parse(sandbox.ok("evtclone scan -q " + path + "; evtclone report --all --format sarif"))
      .at("runs")[0]["results"];
}

/// Fifty contexts, each of which is in a hundred projects whose paths are long.
void write_many_copies(const Sandbox& sandbox, const std::function<char()>& next_letter) {
  for (int project = 0; project < 100; ++project) {
    std::string path = fmt::format("many/{}", project);
    for (int letter = 0; letter < 3200; ++letter) path += letter % 200 == 0 ? '/' : next_letter();
    std::string text = fmt::format("context own constants z axioms @a z = {} end\n", project);
    for (int i = 100; i < 150; ++i)
      text +=
          fmt::format("context c{0} constants k n axioms @a k ∈ {0}‥n @b n mod {0} = 1 @c k ∗ k < n + {0} end\n", i);
    sandbox.write(path + "/c.eventb", text);
  }
}

} // namespace

TEST_CASE("each SARIF result has a line hash of its own, which outlives a shift of the lines") {
  const Sandbox sandbox;
  const auto hashes = [&] {
    std::set<std::string> found;
    for (const nlohmann::json& result : sarif_results(sandbox, "examples"))
      CHECK(found.insert(result["partialFingerprints"].value("primaryLocationLineHash", "")).second);
    return found;
  };
  const std::set<std::string> before = hashes();
  CHECK(before.size() > 1);
  sandbox.ok("sed -i 1G examples/*/*.bum");
  CHECK(hashes() == before);
}

TEST_CASE("SARIF points at an archive, and names its member in the message") {
  const Sandbox sandbox;
  sandbox.ok("zip -qr inner.zip examples/library; zip -q outer.zip inner.zip");
  const nlohmann::json result = sarif_results(sandbox, "outer.zip").at(0);
  for (const nlohmann::json& place : {result["locations"][0], result["relatedLocations"][0]}) {
    CHECK(place["physicalLocation"]["artifactLocation"]["uri"] == "outer.zip");
    CHECK(place["physicalLocation"]["region"]["endLine"] == 1);
    CHECK_HAS(place["message"]["text"].get<std::string>(), "outer.zip!/inner.zip!/examples/library/");
  }
  CHECK_HAS(result["message"]["text"].get<std::string>(), "outer.zip!/inner.zip!/examples/library/");
}

TEST_CASE("SARIF is limited by its compressed size") {
  const Sandbox sandbox;
  const std::string report = "evtclone scan -q many; evtclone report --all -o r.sarif 2>&1";
  SECTION("a large file that compresses well is whole") {
    write_many_copies(sandbox, [] { return 'a'; });
    CHECK_FALSE(has(sandbox.ok(report), "left out"));
    CHECK(sandbox.read("r.sarif").size() > 10'000'000);
  }
  SECTION("one that does not is cut") {
    std::mt19937 random(1);
    write_many_copies(sandbox, [&] { return static_cast<char>('a' + random() % 26 - random() % 2 * ('a' - 'A')); });
    CHECK_HAS(sandbox.ok(report), "left out");
    const int size = std::stoi(sandbox.ok("gzip < r.sarif | wc -c"));
    CHECK(size > 9'000'000);
    CHECK(size < 10'000'000);
  }
}

} // namespace evtclone::test
