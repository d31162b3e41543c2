#include "tests/support/sandbox.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace evtclone::test {
namespace {

const std::string pump = R"(machine m variables level flow
  invariants @i1 level ∈ ℕ @i2 flow ∈ ℕ @i3 level ∗ 3 ≤ flow + 70 events
  event fill where @g1 level + flow < 40 @g2 flow mod 3 = 1 then @a1 level ≔ level + flow ∗ 2 end
  event drain where @g1 level > flow ÷ 2 // it never runs dry, I hope
    then @a1 level ≔ level − flow @a2 flow ≔ flow + TRUE end
end)";

/// A ring of states, in which only a few events can be told from the rest.
std::string ring(const std::string& stem, bool is_edited) {
  constexpr int states = 24;
  std::string context = "context c sets S constants";
  std::string events;
  for (int i = 0; i < states; ++i) {
    const int state = is_edited ? i * 7 % states : i;
    context += fmt::format(" {}{}", stem, char('a' + state));
    events += fmt::format("event {0}_{1} where @g {0} = {0}{1} {3} then @a {0} ≔ {0}{2} {4} end\n", stem,
                          char('a' + state), char('a' + (state + 1) % states),
                          is_edited && state % 5 == 0 ? "@pad n > 0" : (state == 3 ? "@h n > 0" : ""),
                          state % 8 == 1 ? fmt::format("@b n ≔ n ∗ n + {} − n mod 3", state) : "");
  }
  return fmt::format("{} end\nmachine m sees c variables {} n invariants @i {} ∈ S @j n ∈ ℕ events\n{}end", context,
                     stem, stem, events);
}

std::string copied(const Sandbox& sandbox, const std::string& first, const std::string& second) {
  return sandbox.sql(
      fmt::format("SELECT round(copied, 2) FROM pairs WHERE first = '{}' AND second = '{}'", first, second));
}

/// Ann and Bob have the pump, under other names; the rest are the examples.
struct Course : Sandbox {
  Course() {
    write("examples/ann/m.eventb", pump);
    write("examples/bob/m.eventb", replaced(replaced(replaced(pump, "level", "h"), "flow", "q"), "fill", "up"));
    ok("rm -r examples/bike_hire; evtclone scan examples");
  }
};

} // namespace

TEST_CASE("pairs leads with the copy, and shows the shared mistake, comment and clauses") {
  const Course sandbox;
  CHECK(sandbox.sql("SELECT first, second, copied, similarity, next_copied FROM pairs") ==
        "examples/ann|examples/bob|1.0|1.0|0.0");
  const std::string text = sandbox.ok("evtclone pairs");
  for (const std::string part :
       {"1. examples/ann and examples/bob", "1 shared mistake", "q ≔ q + TRUE", "never runs dry", "rare clauses",
        "in no other project", "1 rare name: drain", "The usual pair has 0.00"})
    CHECK_HAS(text, part);
  CHECK_HAS(sandbox.ok("evtclone pairs -o p.csv; cat p.csv"), "\nexamples/ann,examples/bob,1.0000,1.0000,");
  const nlohmann::json pair = nlohmann::json::parse(sandbox.ok("evtclone pairs --format json"))["pairs"][0];
  CHECK(pair["evidence"][1]["kind"] == "comment");
  CHECK(pair["evidence"][1]["second"]["line"] == 4);
  sandbox.ok(replaced(text.substr(text.rfind("evtclone compare")), "\n", " | grep 'Equal (renamed)'"));
}

TEST_CASE("padding lowers the similarity, but not what is copied, and every output has the same figures") {
  const Course sandbox;
  sandbox.ok("sed -i 's/where/where @p1 0 < 1 @p2 h = h @p3 q ≥ q @p4 h + q ≥ q/; s/^end$/event idle any z where @g z "
             "∈ 1‥5 end end/' examples/bob/m.eventb; evtclone scan examples");
  CHECK(sandbox.sql("SELECT copied, round(similarity, 2) FROM pairs") == "1.0|0.5");
  CHECK_HAS(sandbox.ok("evtclone compare examples/bob examples/ann"), "Similarity 0.50, copied 1.00");
  CHECK_HAS(sandbox.ok("evtclone compare examples/ann examples/bob --db none"), "Similarity 0.50, copied 1.00");
  CHECK_HAS(sandbox.ok("evtclone report"), "1.00        0.50");
  CHECK(nlohmann::json::parse(sandbox.ok("evtclone report --format json"))["similar_projects"][0]["similarity"] == 0.5);
}

TEST_CASE("guards that pad a copy of a part do not lower what is copied") {
  const Sandbox sandbox;
  sandbox.ok("mkdir p; cp -r examples/library p/a");
  sandbox.write("p/a/m.eventb", pump);
  sandbox.write("p/b/m.eventb",
                replaced(replaced(pump, "level", "h"), "where",
                         "where @1 h ≥ −1 @2 h + flow ≥ h @3 h ∗ flow = flow ∗ h @4 h − flow ≤ h @5 0 < 5"));
  sandbox.ok("cd p; evtclone scan . --db ../evtclone.db");
  CHECK(copied(sandbox, "a", "b") == "1.0");
}

TEST_CASE("what was handed out is neither copied nor evidence") {
  const Course sandbox;
  sandbox.write("handout/m.eventb", pump);
  const std::string own =
      "event own where @g1 level ∗ flow < 17 + # @g2 (level mod 5) ^ 2 = 2 ∗ flow + 1 ∨ # = 8 then @a1 # ≔ # ∗ 9 − (# + 6) ÷ 4 end end";
  sandbox.write("examples/ann/m.eventb", pump.substr(0, pump.size() - 3) + replaced(own, "#", "level"));
  sandbox.write("examples/bob/m.eventb",
                pump.substr(0, pump.size() - 3) + replaced(replaced(own, "#", "level"), "own", "mine"));
  const std::string text = sandbox.ok("evtclone scan examples --template handout -q; evtclone pairs;"
                                      "evtclone compare examples/ann examples/bob");
  CHECK(sandbox.sql("SELECT shared_clauses, smaller_clauses FROM pairs") == "3|3");
  CHECK_FALSE(has(text, "never runs dry"));
  CHECK_FALSE(has(text, "TRUE"));
  CHECK_FALSE(has(text, "rare name"));
}

TEST_CASE("an idiom that two authors arrive at is not copied") {
  const Sandbox sandbox;
  const std::string counter = R"(machine m variables # top invariants @i # ∈ ℕ events
    event up where @g # < top then @a # ≔ # + 1 end event down where @g # > 0 then @a # ≔ # − 1 end end)";
  sandbox.write("p/a/m.eventb", replaced(counter, "#", "cars"));
  sandbox.write("p/b/m.eventb", replaced(counter, "#", "seats"));
  sandbox.write("p/c/m.eventb", replaced(counter, "#", "seats") + "\n");
  sandbox.ok("cd p; evtclone scan . --db ../evtclone.db");
  CHECK(copied(sandbox, "a", "b") == "0.0");
  CHECK(copied(sandbox, "b", "c") == "1.0");
}

TEST_CASE("a copy is found when it is split over two machines, or is a shuffled and padded state machine") {
  const Sandbox sandbox;
  sandbox.write("p/a/m.eventb", ring("pc", false));
  sandbox.write("p/b/m.eventb", ring("at", true));
  sandbox.ok("cp -r examples/bridge p/c; cp -r examples/library/* p/c; cp -r examples/library p/d");
  sandbox.write("p/e/m.eventb", pump);
  sandbox.write("p/f/m.eventb", pump.substr(0, pump.find("  event drain")) + "end");
  sandbox.write("p/f/n.eventb", replaced(pump.substr(0, pump.find("  event fill")), "machine m", "machine n") +
                                    pump.substr(pump.find("  event drain")));
  sandbox.ok("cd p; evtclone scan . --db ../evtclone.db");
  CHECK(copied(sandbox, "a", "b") == "1.0");
  CHECK(copied(sandbox, "c", "d") == "1.0");
  CHECK(copied(sandbox, "e", "f") == "1.0");
}

TEST_CASE("among too many projects to compare all, each copy still finds its source") {
  const Sandbox sandbox;
  for (int i = 0; i < 40; ++i) {
    std::string text = pump;
    for (const std::string number : {"70", "40", "= 1", "∗ 2", "÷ 2"})
      text = replaced(text, number, fmt::format("{}{}", number, i));
    sandbox.write(fmt::format("p/{}/m.eventb", i), text);
    sandbox.write(fmt::format("p/{}x/m.eventb", i), replaced(text, "level", "h"));
  }
  CHECK_HAS(sandbox.ok("evtclone scan p -q; evtclone pairs --format json --top 1"), "\"all_compared\": false");
  CHECK(sandbox.sql("SELECT count(*), sum(second = first || 'x') FROM pairs WHERE copied = 1") == "40|40");
}

TEST_CASE("compare claims no rarity that the database does not know") {
  const Course sandbox;
  CHECK_FALSE(has(sandbox.ok("evtclone compare examples/library examples/library"), "other project\n"));
  sandbox.ok("sed -i 's/I hope/I trust/' examples/*/m.eventb");
  CHECK_HAS(sandbox.ok("evtclone compare examples/ann examples/bob"), "I trust");
}

TEST_CASE("pairs names a submission that could not be read") {
  const Course sandbox;
  sandbox.write("examples/cy/m.bum", "<");
  sandbox.ok("evtclone scan examples");
  for (const std::string format : {"text", "csv", "json"})
    CHECK_HAS(sandbox.ok("evtclone pairs 2>&1 --format " + format), "examples/cy/m.bum");
}

TEST_CASE("a project that holds one small component many times is no copy of another that holds it once") {
  const Sandbox sandbox;
  const std::string small = "context # constants k axioms @a k ∈ ℕ @b k > 7 @c k mod 3 = 2 @d k ∗ k < 999 end\n";
  std::string many;
  for (const std::string name : {"c1", "c2", "c3", "c4", "c5", "c6"}) many += replaced(small, "#", name);
  sandbox.write("all/a/c.eventb", replaced(small, "#", "c0"));
  sandbox.write("all/b/c.eventb", many);
  sandbox.ok("evtclone scan all -q");
  CHECK(sandbox.sql("SELECT DISTINCT relation FROM clone_members WHERE project = 'all/a'") == "across-projects");
}

TEST_CASE("a renamed chain of simple machines is copied, but not one that only restates a small machine") {
  const Sandbox sandbox;
  const auto write_chain = [&](const std::string& project, const std::string& stem, bool adds_variables) {
    std::string text;
    for (int level = 0; level < 6; ++level)
      text += replaced(fmt::format("machine m{} {} variables # invariants @i # ∈ BOOL events "
                                   "event on{} where @g # = FALSE then @a # ≔ TRUE end "
                                   "event off{} where @g # = TRUE then @a # ≔ FALSE end end\n",
                                   level, level > 0 ? fmt::format("refines m{}", level - 1) : "", level, level),
                       "#", stem + std::string(adds_variables ? level : 0, 'x'));
    sandbox.write("p/" + project + "/m.eventb", text);
  };
  write_chain("a", "motor", true), write_chain("b", "q", true);
  write_chain("c", "lamp", false), write_chain("d", "z", false);
  sandbox.ok("cd p; evtclone scan . --db ../evtclone.db");
  CHECK(copied(sandbox, "a", "b") == "1.0");
  CHECK(copied(sandbox, "c", "d") == "0.0");
}

TEST_CASE("compare takes the template from any folder, and says if the database that was named is missing") {
  const Sandbox sandbox;
  sandbox.ok("mkdir w; cp -r examples/library w/a; cp -r w/a w/b; cp -r examples/bridge w/c;"
             "evtclone scan w --template examples/library");
  CHECK_HAS(sandbox.ok("cd w; evtclone compare a b --db ../evtclone.db"), "The template examples/library is left out");
  CHECK_HAS(sandbox.ok("cd w/a; evtclone compare . ../b --db ../../evtclone.db"), "is left out");
  CHECK_HAS(sandbox.run("evtclone compare w/a w/b --db typo.db").err, "there is no database typo.db");
  CHECK(sandbox.run("cd w; evtclone compare a b").err.empty());
}

TEST_CASE("a submission with no model is named, but not the other folders of one project") {
  const Course sandbox;
  sandbox.ok(
      "rm -r examples/evt; mkdir -p examples/cy/src examples/.idea; echo 1 > a.pdf; zip -q examples/di.zip a.pdf");
  const auto named_after = [&](const std::string& arguments) {
    return sandbox.run("evtclone scan -q " + arguments + " 2> /dev/null; evtclone pairs").err;
  };
  const std::string lines = "Not compared: examples/cy holds no model\nNot compared: examples/di.zip holds no model\n";
  CHECK(named_after("examples") == lines);
  CHECK(named_after("examples/*/ examples/di.zip") == lines);
  CHECK(named_after("examples --exclude cy --exclude di.zip").empty());
  sandbox.ok("mkdir -p repo/docs; cp -r examples/bridge repo");
  CHECK(named_after("repo").empty());
}

TEST_CASE("a folder whose models were passed over is not said to hold none") {
  const Course sandbox;
  sandbox.ok("rm -r examples/evt; mkdir examples/cy; ln -s ../library/loans.bum examples/cy; "
             "zip -qr examples/di.zip examples/bridge");
  for (const std::string arguments :
       {"examples", "examples --exclude 'bridge/*'", "examples/* $PWD/examples/bridge $PWD/examples/di.zip"}) {
    INFO(arguments);
    CHECK(sandbox.run("evtclone scan -q " + arguments + " 2> /dev/null; evtclone pairs").err.empty());
  }
  CHECK(sandbox.run("mkdir ed; evtclone scan -q examples/* ed ed/ 2> /dev/null; evtclone pairs").err ==
        "Not compared: ed holds no model\n");
}

} // namespace evtclone::test
