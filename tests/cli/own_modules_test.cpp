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
  CHECK_HAS(result.out + result.err, "it fits nowhere: unused");
  sandbox.ok("evtclone verify out/p.evt p");
}

TEST_CASE("a rerun with the last text keeps what the user renamed, and never replaces that file") {
  const Sandbox sandbox;
  sandbox.write("p/m.eventb", valves({"hot", "cold"}));
  sandbox.ok(R"(evtclone scan -q p; evtclone suggest -o out; sed -i -E 's/(spec|use) valve/\1 tap/' out/p.evt)");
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

TEST_CASE("--class can be repeated") {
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
