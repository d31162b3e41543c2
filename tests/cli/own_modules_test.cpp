// A user's own modules, with `suggest --with` and `find`; and the advice that leads to modules.
#include "tests/support/sandbox.h"
#include "tests/support/suggestions.h"

#include <nlohmann/json.hpp>

namespace evtclone::test {
namespace {

const std::string own_text = R"(%% The pipe's rating.
def rating = 20 + 2 ∗ 5

%% Water, on and off.
spec tap [vars is_open : BOOL; flow : ℤ; events turn_on] =
  . is_open = FALSE ⇒ flow = 0
  events
    event turn_on
      when is_open = FALSE
      thenAct is_open ≔ TRUE
              flow ≔ flow + 5
end

spec unused [vars n : ℤ] =
  . n mod 17 = 3
end
)";

} // namespace

TEST_CASE("suggest --with applies a user's module and definition, under their names and with their comments") {
  const Sandbox sandbox;
  sandbox.write("p/m.eventb", valves({"hot", "cold"}));
  sandbox.write("my.evt", own_text);
  const Outcome result = sandbox.run("evtclone scan -q p; evtclone suggest --with my.evt -o out");
  CHECK(result.code == 0);
  const std::string text = sandbox.read("out/p.evt");
  CHECK_HAS(text, "%% Water, on and off.\nspec tap [");
  CHECK_HAS(text, "use tap(cold_valve, cold_flow, open_cold_valve)");
  CHECK_HAS(text, "%% The pipe's rating.\ndef rating = 20 + 2 ∗ 5");
  CHECK_HAS(text, "≤ rating");
  CHECK_HAS(result.out + result.err, "a name is taken: unused");
  sandbox.ok("evtclone verify out/p.evt p");
}

TEST_CASE("a rerun with the last text keeps what the user renamed, and never replaces that file") {
  const Sandbox sandbox;
  sandbox.write("p/m.eventb", valves({"hot", "cold"}));
  sandbox.ok(R"(evtclone scan -q p; evtclone suggest -o out; sed -i -E 's/(spec|use) valve\w*/\1 tap/' out/p.evt)");
  sandbox.write("p/m.eventb", valves({"hot", "cold", "waste"}));
  const std::string mine = sandbox.read("out/p.evt");
  CHECK(sandbox.run("evtclone scan -q p; evtclone suggest --with out/p.evt -o out --force").code == 2);
  CHECK(sandbox.read("out/p.evt") == mine);
  CHECK_HAS(sandbox.ok("evtclone suggest --with out/p.evt -o again; cat again/p.evt"), "use tap(hot ↦ waste)");
}

TEST_CASE("find lists a module's instances as use lines, and says what the near ones lack") {
  const Sandbox sandbox;
  sandbox.write("p/m.eventb", replaced(valves({"hot", "cold", "waste"}), "waste_flow + 5", "waste_flow ∗ 5"));
  sandbox.write("my.evt", own_text);
  const std::string text = sandbox.ok("evtclone scan -q p; evtclone find my.evt#tap");
  CHECK_HAS(text, "2 instances");
  CHECK_HAS(text, "use tap(hot_valve, hot_flow, open_hot_valve)");
  CHECK_HAS(text, "but it lacks");
  const nlohmann::json json = nlohmann::json::parse(sandbox.ok("evtclone find my.evt#tap --format json"));
  CHECK(json["matches"].size() == 2);
  CHECK(json["near"].size() == 1);
  CHECK_HAS(sandbox.run("evtclone find my.evt#tip").err, "'tap'");
}

TEST_CASE("what the project has a name for is left out, and costs nothing else") {
  const Sandbox sandbox;
  sandbox.ok("evtclone scan -q examples/library");
  for (const std::string text : {"def r(x) = x > 99", "def readers = 1 + 1", "def book(x) = x ∈ dom(book_loans)",
                                 "spec fines given loans = . max_loans > 0 end"}) {
    sandbox.write("my.evt", "spec loans = ops max_loans : ℤ end\n" + text);
    CHECK_HAS(sandbox.ok("evtclone suggest --with my.evt -o out --force 2>&1"), "1 module");
  }
}

TEST_CASE("two instances never declare one name") {
  const Sandbox sandbox;
  sandbox.write("p/m.eventb",
                account_with("event a then @a balance ≔ balance − mode end event b then @a spent ≔ spent − mode end"));
  sandbox.write("my.evt", "spec dec [vars v : ℤ; events e] = vars mode : ℤ event e thenAct v ≔ v − mode end");
  CHECK_HAS(sandbox.ok("evtclone scan -q p; evtclone find my.evt"), "another instance declares 'mode'");
  sandbox.ok("evtclone suggest --with my.evt -o out");
}

TEST_CASE("a change of words keeps the module's spelling, and all comments above a module stay") {
  const Sandbox sandbox;
  sandbox.ok(R"(evtclone scan -q examples/library; evtclone suggest -o out
                sed -i 's/^%% The behaviour/%% Agreed in May.\n\n&/' out/library.evt
                evtclone suggest --with out/library.evt -o again; diff out/library.evt again/library.evt)");
  CHECK_HAS(sandbox.read("again/library.evt"), "(book ↦ disc)");
}

TEST_CASE("find says when only the name of an event's parameter differs") {
  const Sandbox sandbox;
  sandbox.write("my.evt",
                "spec give_back [sorts K, V vars f : ℙ(K × V)] = any x when x ∈ dom(f) thenAct f ≔ {x} ⩤ f end");
  CHECK_HAS(sandbox.ok("evtclone scan -q examples/library; evtclone find my.evt"), "calls the parameter 'x' 'book'");
}

TEST_CASE("a definition is credited to each event that has its formula") {
  const Sandbox sandbox;
  std::string events;
  for (const std::string name : {"aa", "bbb", "cccc"})
    events += " event " + name + " where @g balance ∗ balance + spent ∗ 2 > mode + 100 then @a mode ≔ " +
              std::to_string(name.size()) + " end";
  sandbox.write("p/m.eventb", account_with(events));
  sandbox.ok("evtclone scan -q p; evtclone suggest -o out");
  const nlohmann::json instances =
      nlohmann::json::parse(sandbox.read("out/suggestions.json"))["modules"][0]["instances"];
  CHECK(instances[0]["replaces"][0]["event"] == "aa");
  CHECK(instances[2]["replaces"][0]["event"] == "cccc");
}

TEST_CASE("suggest takes several classes") {
  const Sandbox sandbox;
  sandbox.ok("evtclone scan -q examples/bridge");
  const std::string ids = sandbox.ok(
      "evtclone report | grep -E ' twin ' | grep -oE '[0-9a-f]{14}' | sed 's/^/--class /' | head -2 | xargs");
  sandbox.ok("evtclone suggest -o out " + ids);
  CHECK(nlohmann::json::parse(sandbox.read("out/suggestions.json"))["modules"].size() == 2);
}

TEST_CASE("a summary and a class name the module that removes it, with the saving that suggest reports") {
  const Sandbox sandbox;
  sandbox.write("p/m.eventb", valves({"hot", "cold", "waste"}));
  const std::string summary = sandbox.ok("evtclone scan p");
  sandbox.ok("evtclone suggest -o out");
  const nlohmann::json module = nlohmann::json::parse(sandbox.read("out/suggestions.json"))["modules"][0];
  const std::string remedy = "the module valve saves " + module["tokens_saved"].dump() + " tokens";
  CHECK_HAS(summary, remedy);
  CHECK_HAS(sandbox.ok("evtclone show $(evtclone report | grep -oE '[0-9a-f]{14}' | head -1)"), remedy);
}

TEST_CASE("where no module pays, nothing advises suggest") {
  const Sandbox sandbox;
  sandbox.write("p/m.eventb",
                account_with(for_each({"up", "down"},
                                      "event tick_# where @g mode > 0 @h spent < 7 then @a mode ≔ mode − spent end")));
  const std::string summary = sandbox.ok("evtclone scan p");
  CHECK_HAS(summary, "too little for a module");
  CHECK_FALSE(has(summary + sandbox.ok("evtclone show $(evtclone report | grep -oE '[0-9a-f]{14}' | head -1)"),
                  "evtclone suggest"));
}

} // namespace evtclone::test
