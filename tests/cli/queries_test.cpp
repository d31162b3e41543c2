#include "tests/support/models.h"
#include "tests/support/sandbox.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace evtclone::test {

TEST_CASE("show takes a module by the id that suggest gave it, or by its name") {
  const Sandbox sandbox;
  sandbox.ok("evtclone scan examples -q; evtclone suggest -o out");
  const nlohmann::json module = nlohmann::json::parse(sandbox.read("out/suggestions.json"))["modules"][0];
  const std::string shown = sandbox.ok("evtclone show " + module["id"].get<std::string>());
  CHECK_HAS(shown, "spec " + module["name"].get<std::string>());
  CHECK_HAS(shown, module["instances"][1]["text"].get<std::string>());
  CHECK(sandbox.ok("evtclone show " + module["name"].get<std::string>()) == shown);
  CHECK(sandbox.run("evtclone show no_such_module").code == 3);
}

TEST_CASE("find names the borrowed events of a machine that is like no other") {
  const Sandbox sandbox;
  sandbox.write("q/n.eventb", R"(machine n variables u v invariants @i u ∈ ℤ @j v ∈ ℤ events
      event move where @g u > 0 then @a u ≔ u − 1 @b v ≔ v + 1 end
      event odd where @g u mod 7 = v @h v ÷ 3 ≠ 11 then @a u ≔ u ∗ v end end)");
  const std::string found = sandbox.ok("evtclone scan examples -q; evtclone find q/n.eventb");
  CHECK_HAS(found, "Like its event move");
  CHECK_HAS(found, "m1.bum#IL_in");
  CHECK_FALSE(has(found, "event odd"));
}

TEST_CASE("the metrics count elements, depths and stored proofs") {
  const Sandbox sandbox;
  sandbox.write("examples/bridge/m2.bps", R"(<org.eventb.core.psFile>
      <org.eventb.core.psStatus name="a" org.eventb.core.confidence="1000" org.eventb.core.psManual="false"/>
      <org.eventb.core.psStatus name="b" org.eventb.core.confidence="1000" org.eventb.core.psManual="true"/>
      <org.eventb.core.psStatus name="c" org.eventb.core.confidence="1000" org.eventb.core.psBroken="true"/>
      <org.eventb.core.psStatus name="d" org.eventb.core.confidence="500"/></org.eventb.core.psFile>)");
  sandbox.ok(
      "evtclone scan examples/bridge -q --proofs; evtclone metrics -o m.csv; sqlite3 evtclone.db '.import --csv m.csv m'");
  CHECK(sandbox.sql("SELECT machines, contexts, refinement_depth, proofs_automatic, proofs_manual, proofs_open "
                    "FROM m WHERE machines <> ''") == "3|2|2|1|1|2");
  const nlohmann::json metrics = nlohmann::json::parse(sandbox.ok("evtclone metrics --format json"));
  CHECK(metrics["quartiles"][0]["metric"] == "machines");
  CHECK(metrics["quartiles"][0]["median"] == 3);
}

TEST_CASE("a translation in JSON has the text of the plain one") {
  const Sandbox sandbox;
  const std::string text = sandbox.ok("evtclone translate examples/bridge");
  const nlohmann::json json = nlohmann::json::parse(sandbox.ok("evtclone translate examples/bridge --format json"));
  CHECK(json["specifications"].size() == 5);
  for (const nlohmann::json& one : json["specifications"]) CHECK_HAS(text, one["text"].get<std::string>());
  CHECK_HAS(sandbox.ok("evtclone translate examples/bridge --form sentences --format json"), "n < d ∧ n' = n + 1");
}

TEST_CASE("a class gives a module of all its members when only a later clause says which twin is which") {
  const Sandbox sandbox;
  std::string events;
  for (const std::string parts : {"abcd", "bcda", "dcba"})
    events += fmt::format("event e_{0} any a b c d where @g partition(s, a, b, c, d) "
                          "then @x s ≔ (({1} ∪ {{1}}) ∖ {2}) ∪ ({3} ∖ ({4} ∪ {{2}})) @y n ≔ n + 1 end\n",
                          parts, parts[0], parts[1], parts[2], parts[3]);
  sandbox.write("p/m.eventb", "machine m variables s n invariants @i s ⊆ ℕ @j n ∈ ℕ events\n" + events + "end");
  sandbox.ok("evtclone scan p");
  const std::string id = sandbox.sql("SELECT class FROM clone_members WHERE rank = 1 LIMIT 1");
  CHECK(sandbox.ok("evtclone suggest -q -o out --class " + id + "; grep -c ' uses ' out/p.evt") == "3\n");
}

TEST_CASE("a class gives a module of the clauses in which its members have the same operators of a theory") {
  const Sandbox sandbox;
  for (const std::string name : {"plus", "gain", "loss"})
    sandbox.write("p/" + name + ".tuf", replaced(sums_theory_xml(), "plus", name));
  sandbox.write("p/m.eventb", R"(machine m variables x y invariants @i x ∈ ℕ @j y ∈ ℕ events
    event pay_in where @g (x plus y) < 70 @h x mod 3 = y ÷ 2 @k (x gain y) > 5 then @a x ≔ x ∗ y + 4 end
    event pay_out where @g (x plus y) < 70 @h x mod 3 = y ÷ 2 @k (x loss y) > 5 then @a x ≔ x ∗ y + 4 end end)");
  sandbox.ok("evtclone scan p --strict");
  const std::string id = sandbox.sql("SELECT class FROM clone_members WHERE rank = 1 LIMIT 1");
  CHECK(sandbox.ok("evtclone suggest -q -o out --class " + id + "; grep -c ' uses ' out/p.evt") == "2\n");
  CHECK(sandbox.ok("evtclone flatten out/modules/p.evt > /dev/null; grep -o 'operator [a-z]*' out/modules/p.evt") ==
        "operator plus\n");
}

TEST_CASE("a member with errors does not cost the others of its class their module") {
  const Sandbox sandbox;
  const std::string event = " events event pay where @g x mod 3 = y ÷ 2 @h x < 70 then @a x ≔ x ∗ y + 4 end end";
  sandbox.write("p/a/m.eventb", "machine m variables x y z invariants @i x ∈ ℕ @j y ∈ ℕ @k z ⊆ ℕ" + event);
  sandbox.write("p/b/m.eventb", "machine m variables x y invariants @i x ∈ 0‥99 @j y ∈ 1‥5" + event);
  sandbox.write("p/c/m.eventb", "machine m variables x y invariants @i x ∈ BOOL @j y ∈ BOOL" + event);
  sandbox.ok("evtclone scan p");
  const std::string id = sandbox.sql("SELECT class FROM clone_members WHERE unit = 'event' LIMIT 1");
  CHECK(sandbox.ok("evtclone suggest -q -o out --class " + id + "; cat out/*.evt | grep -cE '^ .* uses? '") == "2\n");
}

TEST_CASE("members that are equal by chance do not cost the copies their module") {
  const Sandbox sandbox;
  const auto write = [&](const std::string& project, const std::string& names, char boolean) {
    const std::string own_range = fmt::format("0‥{}", static_cast<int>(project[0]));
    std::string types;
    for (const char name : names) types += fmt::format(" @{0} {0} ∈ {1}", name, name == boolean ? "BOOL" : own_range);
    sandbox.write("p/" + project + "/m.eventb",
                  fmt::format("machine m variables {1} {2} {3} invariants {0} events event {1}{2} where "
                              "@g {1} > 0 @h {2} < 7 then @a {3} ≔ {3} + 1 end end",
                              types, names[0], names[1], names[2]));
  };
  write("a", "xyz", ' '), write("b", "xyz", ' ');
  write("c", "abc", 'a'), write("d", "def", 'e'), write("e", "ghi", 'i');
  sandbox.ok("evtclone scan p");
  const std::string id = sandbox.sql("SELECT class FROM clone_members WHERE unit = 'event' LIMIT 1");
  CHECK(sandbox.ok("evtclone suggest -q -o out --class " + id + "; cat out/*.evt | grep -cE '^ .* uses? '") == "2\n");
}

TEST_CASE("compare gives one similarity, whichever side comes first") {
  const Sandbox sandbox;
  for (u64 seed = 0; seed < 6; ++seed) {
    Random random(seed);
    sandbox.write("a/m.eventb", random_machine(random, 8, 9, 5));
    sandbox.write("b/m.eventb", random_machine(random, 8, 12, 5));
    CHECK(sandbox.ok("evtclone compare a/m.eventb b/m.eventb | grep Similarity") ==
          sandbox.ok("evtclone compare b/m.eventb a/m.eventb | grep Similarity"));
  }
}

TEST_CASE("suggest says that a class's id is too short, rather than that there is no such class") {
  const Sandbox sandbox;
  sandbox.write("p/m.eventb", "machine m end");
  sandbox.ok("evtclone scan p");
  CHECK_HAS(sandbox.run("evtclone suggest -o out --class 7d7").err, "at least 4 digits");
}

TEST_CASE("of two events that restate as much of one, the order of the file picks neither") {
  const auto id_with = [](const std::string& events) {
    const Sandbox sandbox;
    sandbox.write("p/m.eventb", "machine m0 variables a b events event go where @g a > 3 @h b mod 2 = a @k a ∗ a < b "
                                "@l b ÷ 7 ≠ 5 then @a a ≔ a + b @b b ≔ b − 9 end "
                                "event stop where @z a + 4 < b then @a a ≔ a + b @b b ≔ b − 9 end end "
                                "machine m1 refines m0 variables a b events " +
                                    events + "end");
    sandbox.ok("evtclone scan p");
    return sandbox.sql("SELECT DISTINCT class FROM clone_members WHERE cause = 'restated'");
  };
  const std::string actions = " then @a a ≔ a + b @b b ≔ b − 9 end ";
  const std::string one = "event one refines go where @g a > 3 @h b mod 2 = a" + actions;
  const std::string two = "event two refines go where @k a ∗ a < b @l b ÷ 7 ≠ 5" + actions;
  CHECK_FALSE(id_with(one + two).empty());
  CHECK(id_with(one + two) == id_with(two + one));

  const std::string merged = "event both refines go stop where @g a > 3 @h b mod 2 = a @z a + 4 < b" + actions;
  CHECK(id_with(one + merged) == id_with(merged + one));
}

TEST_CASE("what a text model restates leads to suggest, since refactor would leave it") {
  const Sandbox sandbox;
  const std::string body = " where @g a > 3 @h a mod 2 = 1 @k a ∗ a < 99 then @a a ≔ a + 7 end end ";
  sandbox.write("p/m.eventb", "machine m0 variables a events event go" + body +
                                  "machine m1 refines m0 variables a events event go refines go" + body);
  const std::string summary = sandbox.ok("evtclone scan p");
  const std::size_t start = summary.find("evtclone suggest");
  REQUIRE(start != std::string::npos);
  CHECK_HAS(sandbox.ok(summary.substr(start, summary.find('\n', start) - start)), "saved by extended");
}

TEST_CASE("suggest warns if the models have changed since the scan") {
  const Sandbox sandbox;
  sandbox.ok("evtclone scan examples/library");
  CHECK(sandbox.run("evtclone suggest -o out").err.empty());
  sandbox.ok("sed -i 's/&lt; max_loans/≤ max_loans/' examples/library/*.bum");
  const Outcome stale = sandbox.run("evtclone suggest -o out");
  CHECK(stale.code == 0);
  CHECK_HAS(stale.err, "the models have changed since the scan");
}

TEST_CASE("compare takes two files of one folder that name their machines alike") {
  const Sandbox sandbox;
  const std::string machine = "machine m variables # events event go where @g # > 3 @h # ≠ 7 then @a # ≔ # ∗ 2 end end";
  sandbox.write("p/ann.eventb", replaced(machine, "#", "apples"));
  sandbox.write("p/bob.eventb", replaced(machine, "#", "pears"));
  const std::string compared = sandbox.ok("evtclone compare p/ann.eventb p/bob.eventb");
  CHECK_HAS(compared, "apples");
  CHECK_HAS(compared, "pears");
}

TEST_CASE("suggest names the cause when a class gives no module") {
  const Sandbox sandbox;
  const std::string event = "event # where @g lost > 3 @h lost mod 2 = gone @k lost ∗ lost < gone + 17 end ";
  sandbox.write("p/m.eventb", "machine m events " + replaced(event, "#", "one") +
                                  replaced(replaced(event, "#", "two"), "lost", "left") + "end");
  sandbox.ok("evtclone scan p");
  CHECK_HAS(sandbox.ok("evtclone suggest -o out"), "--class ID tries one class");
  const Outcome refusal =
      sandbox.run("evtclone suggest -o out --class " + sandbox.sql("SELECT class FROM clone_members LIMIT 1"));
  CHECK(refusal.code == 3);
  CHECK_HAS(refusal.err, "has a diagnostic");
}

TEST_CASE("a command that can take long says so on a terminal, and only there") {
  const Sandbox sandbox;
  sandbox.ok("evtclone scan examples/library; evtclone suggest -o out");
  for (const auto& [command, activity] : std::vector<std::pair<std::string, std::string>>{
           {"verify out/library.evt examples/library", "Verifying"},
           {"expand out/library.evt --dry-run", "Expanding"},
           {"refactor examples/library --dry-run", "Refactoring"},
           {"compare examples/library examples/bridge", "Comparing"},
           {"find examples/library/loans.bum", "Looking for look-alikes"}}) {
    CHECK_HAS(sandbox.ok("TERM=xterm script -qec 'evtclone " + command + "' /dev/null </dev/null"), activity);
    CHECK(sandbox.run("evtclone " + command).err.find(activity) == std::string::npos);
  }
}

} // namespace evtclone::test
