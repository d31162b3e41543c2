#include "tests/support/sandbox.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace evtclone::test {
namespace {

/// An event on one line.
std::string lending(const std::string& name, const std::string& item, const std::string& more = "") {
  return fmt::format("event {0} any p where @g1 p ∈ 1‥9 ∖ {1} @g2 card({1}) < limit + 2 {2} "
                     "then @a1 {1} ≔ {1} ∪ {{p}} @a2 total ≔ total ∗ 2 + p end\n",
                     name, item, more);
}

std::string desk(const std::string& events, const std::string& name = "desk") {
  return "machine " + name + " variables books discs maps total limit\n" +
         "invariants @i1 books ⊆ ℕ @i2 discs ⊆ ℕ @i3 maps ⊆ ℕ @i4 total ∈ ℕ @i5 limit ∈ ℕ events\n" + events + "end\n";
}

const std::string book = lending("lend_book", "books");
const std::string disc = lending("lend_disc", "discs");
const std::string audit =
    "event audit where @g1 total mod 7 = 3 @g2 limit ÷ 2 > total then @a1 limit ≔ limit − 4 end\n";
const std::string gate = "evtclone scan models -q --baseline known.json";
const std::string commit = "git add -A; git -c user.name=t -c user.email=t@example.org commit -qm change";

/// Starts with two twin events in the baseline.
struct Gated : Sandbox {
  Gated() {
    write("models/desk.eventb", desk(book + disc + audit));
    ok(gate + " --update-baseline");
  }
  Outcome after(const std::string& events, const std::string& flags = "") const {
    write("models/desk.eventb", desk(events));
    return run(gate + flags);
  }
  nlohmann::json report(const std::string& format) const {
    return nlohmann::json::parse(run("evtclone report --baseline known.json --format " + format).out);
  }
};

} // namespace

TEST_CASE("deleting, editing, ignoring, renaming or moving what was there passes the gate") {
  const Gated sandbox;
  for (const std::string& events :
       {book + audit, book + disc, replaced(book + disc, "+ 2", "+ 3") + audit,
        replaced(book + disc, "@a2 total ≔ total ∗ 2 + p", "") + audit,
        lending("lend_book", "books", "@g3 total < 99") + lending("lend_disc", "discs", "@g3 total < 99") + audit,
        book + "// evtclone:ignore\n" + disc + audit, audit + lending("give", "discs") + lending("take", "books"),
        book + disc + audit +
            "event fresh where @g1 limit ^ 2 = total @g2 maps ≠ ∅ then @a1 total ≔ max(maps) end\n"}) {
    INFO(events);
    const Outcome outcome = sandbox.after(events, " --fail-on-drift");
    CHECK(outcome.code == 0);
    CHECK_FALSE(has(outcome.err, "drift"));
  }
  sandbox.write("models/other/annex.eventb", desk(disc, "annex"));
  CHECK(sandbox.after(book + audit).code == 0);
}

TEST_CASE("splitting or merging events passes the gate, but a paste in place of a deleted twin does not") {
  const Gated sandbox;
  const std::string more = "@g3 total < limit ∗ 9 @g4 maps ⊆ books @g5 card(maps) > total − 1";
  const std::string large = lending("lend_book", "books", more);
  sandbox.after(large + replaced(large, "lend_book", "again"), " --update-baseline");
  CHECK(sandbox.after(large + lending("again", "books") + "event check where " + more + " end\n").code == 0);
  sandbox.ok(gate + " --update-baseline");
  CHECK(sandbox.after(large + replaced(large, "lend_book", "merged")).code == 0);
  sandbox.after(book + disc, " --update-baseline");
  CHECK_HAS(sandbox.after(book + lending("reserve", "books")).err, "new copy: reserve repeats lend_book");
}

TEST_CASE("an edit that makes two old events equal passes the gate") {
  const Gated sandbox;
  sandbox.after(book + replaced(disc, "+ 2", "− 5"), " --update-baseline");
  CHECK(sandbox.after(book + disc).code == 0);
}

TEST_CASE("the gate sees a pasted machine whose events are each too small to count") {
  const std::string events = " variables a events event up where @g a < 5 then @x a ≔ a + 2 end "
                             "event down where @g a > 1 then @x a ≔ a − 3 end end";
  const Sandbox sandbox;
  sandbox.write("models/m.eventb", "machine m" + events);
  sandbox.ok(gate + " --update-baseline");
  sandbox.write("models/again.eventb", "machine again" + events);
  CHECK_HAS(sandbox.run(gate).err, "new copy: again repeats m");
}

TEST_CASE("the gate's message starts with the new copy and its original, each with its line") {
  const Gated sandbox;
  const Outcome last = sandbox.after(book + disc + audit + replaced(audit, "audit", "review"));
  CHECK(last.code == 1);
  CHECK_HAS(last.err, "models/desk.eventb:6: new copy: review repeats audit at models/desk.eventb:5");
  CHECK_HAS(sandbox.after(replaced(audit, "audit", "review") + book + disc + audit).err,
            "models/desk.eventb:3: new copy: review repeats audit at models/desk.eventb:6");
  CHECK_HAS(sandbox.after(book + disc + audit + lending("lend_map", "maps", "@g3 total < 99")).err,
            "new copy: lend_map repeats");
  CHECK(sandbox.after(book + disc + audit + "// evtclone:ignore\n" + lending("lend_map", "maps")).code == 0);
}

TEST_CASE("an edit of one twin is drift, which names the other and fails only if asked to") {
  const Gated sandbox;
  for (const std::string& edited : {replaced(book, "+ 2", "+ 3"), replaced(book, "@a2 total ≔ total ∗ 2 + p", ""),
                                    lending("lend_book", "books", "@g3 total < 99")}) {
    INFO(edited);
    const Outcome outcome = sandbox.after(edited + disc + audit);
    CHECK(outcome.code == 0);
    CHECK_HAS(outcome.err, "drift: lend_book was edited, and its twin lend_disc was not");
    CHECK(sandbox.run(gate + " --fail-on-drift").code == 1);
    CHECK(sandbox.report("json")["gate"]["drift"][0]["twins"][0]["line"] == 4);
  }
}

TEST_CASE("drift names an invariant by its label, and needs a baseline") {
  const Sandbox sandbox;
  const std::string scan = "evtclone scan examples/library -q --fail-on-drift";
  CHECK(sandbox.run(scan).code == 2);
  sandbox.ok(scan + " --baseline b --update-baseline; sed -i '0,/≤ max/s//= max/' examples/library/loans.bum");
  CHECK_HAS(sandbox.run(scan + " --baseline b").err, "inv4 was edited, and its twin inv5 was not");
}

TEST_CASE("following the advice of refactor is neither a copy nor drift") {
  Sandbox().ok("evtclone scan examples/library --baseline known.json --update-baseline;"
               "evtclone refactor examples/library -o better; cp better/* examples/library;"
               "evtclone scan examples/library --baseline known.json --fail-on-drift");
}

TEST_CASE("a git revision serves as the baseline") {
  const Gated sandbox;
  const std::string since = "evtclone scan models -q --since HEAD";
  CHECK_HAS(sandbox.run("GIT_CEILING_DIRECTORIES=\"$(dirname \"$PWD\")\" " + since).err, "git");
  sandbox.ok("git init -q .; " + commit + "; " + since);
  sandbox.ok("mkdir models/deeper; git mv models/desk.eventb models/deeper; " + since + "; git reset -q --hard");
  sandbox.after(replaced(book, "+ 2", "+ 3") + disc + audit + replaced(audit, "audit", "review"));
  const Outcome outcome = sandbox.run("cd models; evtclone scan . -q --since HEAD");
  CHECK(outcome.code == 1);
  CHECK_HAS(outcome.err, "desk.eventb:6: new copy: review repeats audit");
  CHECK_HAS(outcome.err, "its twin lend_disc was not");
  sandbox.ok("git reset -q --hard; git checkout -qb ahead; sed -i /lend_disc/d models/desk.eventb; " + commit +
             "; git checkout -q -; evtclone scan models --since ahead");
  const Outcome unknown = sandbox.run("evtclone scan models --since nowhere");
  CHECK(unknown.code == 3);
  CHECK_HAS(unknown.err, "nowhere");
}

TEST_CASE("what --since cannot compare never passes in silence") {
  const Gated sandbox;
  sandbox.ok("mkdir repo; mv models repo; cd repo; git init -q .; ln -s ../../examples/library models/linked;"
             "echo '<' > models/cut.bum; " +
             commit + "; cp ../examples/bike_hire/hire.bum models/cut.bum");
  const Outcome outcome = sandbox.run("cd repo; evtclone scan models -q --since HEAD");
  CHECK(outcome.code == 3);
  for (const std::string part : {"Gate incomplete", "models/cut.bum: its earlier text", "loans.bum: its earlier text"})
    CHECK_HAS(outcome.err, part);
  sandbox.ok("cd repo; evtclone scan models --since HEAD --exclude cut.bum --exclude linked");
  CHECK(sandbox.run("cd repo/models; evtclone report --db ../evtclone.db --since HEAD").code == 3);
}

TEST_CASE("SARIF has its result at the new copy, by a relative path, and Markdown marks it") {
  const Gated sandbox;
  sandbox.write("models/a b/first.eventb",
                "machine first variables total limit events\n" + replaced(audit, "audit", "review") + "end");
  CHECK(sandbox.run("evtclone scan \"$PWD/models\" --baseline known.json").code == 1);
  const nlohmann::json results = sandbox.report("sarif")["runs"][0]["results"];
  REQUIRE(results.size() >= 2);
  const nlohmann::json& place = results[0]["locations"][0]["physicalLocation"];
  CHECK(results[0]["baselineState"] == "new");
  CHECK(place["artifactLocation"]["uri"] == "models/a%20b/first.eventb");
  CHECK(place["region"]["endColumn"] > 40);
  CHECK(results[0]["relatedLocations"][0]["physicalLocation"]["region"]["startLine"] == 5);
  CHECK(results.back()["baselineState"] == "unchanged");
  CHECK_HAS(sandbox.run("evtclone report --baseline known.json --format markdown").out, "**new**");
}

TEST_CASE("a file that cannot be read is named in the verdict and in every format") {
  const Gated sandbox;
  sandbox.write("models/cut.bum", "<org.eventb.core.machineFile");
  const Outcome outcome = sandbox.run(gate);
  CHECK(outcome.code == 3);
  CHECK_HAS(outcome.err, "Gate incomplete: models/cut.bum could not be read");
  for (const std::string format : {"text", "html", "json", "csv", "sarif", "markdown"})
    CHECK_HAS(sandbox.ok("evtclone report --format " + format), "cut.bum");
  CHECK(sandbox.run("evtclone report --max-duplication 100").code == 3);
  CHECK(sandbox.run("evtclone report --max-duplication 0").code == 1);
  sandbox.ok(gate + " --update-baseline");
  CHECK(sandbox.run(gate).code == 3);
  sandbox.ok(gate + " --exclude cut.bum; cp examples/bike_hire/hire.bum models/cut.bum");
  CHECK_HAS(sandbox.run(gate).err, "write that again with --update-baseline");
}

TEST_CASE("a damaged baseline gets its cause and line") {
  const Gated sandbox;
  for (const auto& [damage, complaint] : std::vector<std::pair<std::string, std::string>>{
           {"sed '8i <<<<<<< HEAD'", "conflict"}, {"sed '8s/variable/varaible/'", "varaible"}, {"sed '8s/,/ /'", ""}}) {
    const Outcome outcome = sandbox.run(damage + " known.json > bad.json; evtclone scan models -q --baseline bad.json");
    CHECK(outcome.code == 3);
    CHECK_HAS(outcome.err, complaint);
    CHECK_HAS(outcome.err, "line 8");
  }
}

TEST_CASE("a revision is read with the exclusions and limits of the scan") {
  const Gated sandbox;
  sandbox.ok("zip -qr old.zip models; mv old.zip models; git init -q .; " + commit);
  sandbox.write("models/copy/desk.eventb", desk(book + disc + audit));
  CHECK(sandbox.run("evtclone scan models -q --exclude old.zip --since HEAD").code == 1);
  sandbox.ok("rm -r models/copy models/old.zip; head -c 70000000 /dev/zero | tr '\\0' ' ' >> models/desk.eventb; " +
             commit + "; evtclone scan models -q --max-file-size 100MiB");
  CHECK_HAS(sandbox.ok("evtclone report --since HEAD 2>&1"), "No new clones since HEAD");
}

TEST_CASE("a report's gate does not pass in silence on models that have changed since the scan") {
  const Gated sandbox;
  sandbox.ok("git init -q .; " + commit + "; evtclone report --since HEAD");
  CHECK_FALSE(has(sandbox.run("evtclone report --baseline known.json").err, "scan again"));
  sandbox.write("models/desk.eventb", desk(book + disc + audit + lending("lend_map", "maps")));
  for (const std::string check : {"--since HEAD", "--baseline known.json", "--max-duplication 100"}) {
    const Outcome outcome = sandbox.run("evtclone report " + check);
    CHECK(outcome.code == 3);
    CHECK_HAS(outcome.err, "have changed since the scan");
  }
  sandbox.ok("evtclone scan \"$PWD/models\" -q; echo cut > models/cut.zip");
  CHECK(sandbox.run("cd examples; evtclone report --db ../evtclone.db --max-duplication 100").code == 3);
  sandbox.ok("rm models/cut.zip; evtclone scan . -q");
  CHECK(sandbox.run("cd models; evtclone report --db ../evtclone.db --since HEAD").code == 3);
  CHECK_FALSE(has(sandbox.ok("cd models; evtclone report --db ../evtclone.db --max-duplication 100 2>&1"), "changed"));
  sandbox.ok("cp -r models $'caf\\xe9'; evtclone scan . -q --exclude $'caf\\xe9'");
  CHECK_FALSE(has(sandbox.ok("evtclone report --max-duplication 100 2>&1"), "changed"));
}

TEST_CASE("an axiom that a context now inherits is no drift from its copies") {
  const Sandbox sandbox;
  const std::string axioms = " @a k ∈ 1‥n @b n mod 4 = 1 @c k ∗ k < n + 7";
  const auto after = [&](const std::string& above, const std::string& below, const std::string& flag) {
    sandbox.write("models/c.eventb", fmt::format("context top constants k n axioms @t n > 3 {} end\n"
                                                 "context below extends top axioms @own n ≠ 99 {} end\n"
                                                 "context apart constants k n axioms @own n ≠ 99 {} end",
                                                 above, below, axioms));
    return sandbox.run(gate + flag);
  };
  after(axioms, axioms, " --update-baseline");
  CHECK(after(axioms, "", " --fail-on-drift").code == 0);
  CHECK_HAS(after(replaced(axioms, "@b n mod 4 = 1", ""), "", " --fail-on-drift").err, "drift");
}

TEST_CASE("what is left of an event that was extended is no edit of another event that it now looks like") {
  const Sandbox sandbox;
  const std::string small = "where @g a mod 5 = 1 @h a ∗ a < 70 then @x a ≔ a ∗ 3 + 1 end\n";
  const auto large = [](const std::string& guards, const std::string& actions) {
    return "where " + guards + " then " + actions + " end\n";
  };
  const std::string guards = "@g1 b > 4 @g2 b ÷ 2 ≠ c @g3 c ^ 2 < b";
  const std::string actions = "@a1 b ≔ b − c @a2 c ≔ c + 9";
  const std::string own_guards = " @k d mod 5 = 1 @l d ∗ d < 70";
  const std::string own_action = " @y d ≔ d ∗ 3 + 1";
  const std::string start = "machine m0 variables a b c events event small " + small + "event large " +
                            large(guards, actions) + "end machine m1 refines m0 variables a b c d events\n";
  sandbox.write("models/m.eventb", start + "event small refines small " + small + "event large refines large " +
                                       large(guards + own_guards, actions + own_action) + "end");
  // Nor is it an event of another project that was renamed meanwhile.
  const std::string other =
      "machine o variables b c d events event # " + large(guards + own_guards, actions + own_action) + "end";
  sandbox.write("models/q/o.eventb", replaced(other, "#", "big"));
  sandbox.ok(gate + " --update-baseline");
  sandbox.write("models/q/o.eventb", replaced(other, "#", "huge"));
  sandbox.write("models/m.eventb", start + "event small extends small end event large extends large " +
                                       large(own_guards, own_action) + "end");
  CHECK(sandbox.run(gate + " --fail-on-drift").code == 0);
}

TEST_CASE("an event that lost most of its clauses does not excuse a renamed copy elsewhere") {
  const Sandbox sandbox;
  const auto event = [](const std::string& side) {
    return replaced(" event #_go where @g #_a > 4 @h #_a ÷ 2 ≠ #_b ∗ (#_b + 11) @k #_b ^ 2 < #_a ∗ 5 "
                    "@l (#_b + 3) mod 7 = #_a − 6 then @a #_a ≔ #_a − #_b ∗ 8 @b #_b ≔ #_b + 9 end",
                    "#", side);
  };
  const std::string ours = "machine m variables in_a in_b out_a out_b events" + event("out");
  const std::string theirs =
      "machine o variables u_a u_b events event tick where @g u_a < 77 then @a u_a ≔ u_a + 13 end";
  sandbox.write("models/p/m.eventb", ours + event("in") + " end");
  sandbox.write("models/q/o.eventb", theirs + " end");
  sandbox.ok(gate + " --update-baseline");
  sandbox.write("models/p/m.eventb", ours + " event in_go where @g in_a > 4 then @b in_b ≔ in_b + 9 end end");
  sandbox.write("models/q/o.eventb", theirs + event("u") + " end");
  const Outcome pasted = sandbox.run(gate);
  CHECK(pasted.code == 1);
  CHECK_HAS(pasted.err, "u_go");
}

TEST_CASE("a machine that hands its name to a new abstraction keeps its known copies") {
  const Sandbox sandbox;
  const auto event = [](const std::string& side) {
    return fmt::format(" event {0}_go where @g {0}_a > 4 @h {0}_a ÷ 2 ≠ {0}_b ∗ ({0}_b + 11) @k {0}_b ^ 2 < {0}_a ∗ 5 "
                       "@l ({0}_b + 3) mod 7 = {0}_a − 6 then @a {0}_a ≔ {0}_a − {0}_b ∗ 8 @b {0}_b ≔ {0}_b + 9 end",
                       side);
  };
  const std::string body = " variables in_a in_b out_a out_b events" + event("in") + event("out");
  sandbox.write("models/m.eventb", "machine m" + body + " end");
  sandbox.ok(gate + " --update-baseline");
  sandbox.write("models/m.eventb", "machine m variables in_a events event in_go where @g in_a > 4 end end");
  for (const std::string addition : {"", " event idle where @g in_a = out_b end"}) {
    sandbox.write("models/m1.eventb", "machine m1 refines m" + body + addition + " end");
    CHECK(sandbox.run(gate + " --fail-on-drift").code == 0);
  }

  // It moves to another project.
  sandbox.ok("rm models/m1.eventb");
  sandbox.write("models/other/m.eventb", "machine m" + body + " end");
  CHECK(sandbox.run(gate + " --fail-on-drift").code == 0);

  // It takes the name of its refinement, which moves down too.
  const std::string stub = sandbox.read("models/m.eventb");
  const std::string refinement =
      " variables in_a in_b out_a out_b z events event in_go extends in_go where @z z > 7 end "
      "event out_go extends out_go end event tick then @t z ≔ z + 1 end end";
  sandbox.ok("rm -r models/other");
  sandbox.write("models/m.eventb", "machine m" + body + " end machine m1 refines m" + refinement);
  sandbox.ok(gate + " --update-baseline");
  sandbox.write("models/m.eventb", stub + " machine m1 refines m" + body + " end machine m2 refines m1" + refinement);
  CHECK(sandbox.run(gate + " --fail-on-drift").code == 0);
}

TEST_CASE("a variant that a refinement drops is a drift, since none is inherited") {
  const Sandbox sandbox;
  const auto machine = [](const std::string& head, const std::string& variant) {
    return "machine " + head + " variables a b invariants @i a ∈ ℕ @j b ∈ ℕ @k a + b < 90 " + variant +
           " events convergent event down where @g a > 3 @h a mod 2 = b then @a a ≔ a − 1 end end\n";
  };
  const std::string variant = "variant a + b ∗ 2";
  const std::string others = machine("m0", variant) + machine("z", variant);
  sandbox.write("models/m.eventb", others + machine("m1 refines m0", variant));
  sandbox.ok(gate + " --update-baseline");
  sandbox.write("models/m.eventb", others + machine("m1 refines m0", ""));
  CHECK_HAS(sandbox.run(gate + " --fail-on-drift").err, "drift");
}

} // namespace evtclone::test
