// What `suggest_modules` extends, chooses and refuses. Every result is verified on the way.
#include "base/text.h"
#include "evt/notation/layout.h"
#include "evt/notation/notation.h"
#include "evt/structured/flatten.h"
#include "modularise/name/vocabulary.h"
#include "modularise/suggest/suggest.h"
#include "tests/support/models.h"

namespace evtclone::test {
namespace {

Suggestions suggested_for(const std::string& model) {
  Project project = resolve_project({components_of(model), {}}, default_max_nesting);
  ShapeTable shapes;
  Normaliser normaliser(shapes, Annotations::keep);
  Suggestions result = suggest_modules(std::array{&project}, {}, normaliser);
  INFO(model << "\n" << result.internal_error.value_or(""));
  REQUIRE_FALSE(result.internal_error);
  Store store;
  for (const FlatSpec& spec : flatten(store, parse_document(store, result.library)).specs)
    CHECK_FALSE(first_type_fault(store, spec.presentation));
  return result;
}

std::string text_of(const Suggestions& result) { return result.projects[0].text; }

/// The text once for each word, which takes the place of `#`.
std::string for_each(const std::vector<std::string>& words, const std::string& text) {
  std::string all;
  for (const std::string& word : words) all += " " + replaced(text, "#", word);
  return all;
}

std::string machine_of(const std::string& variables, const std::string& invariants, const std::string& start,
                       const std::string& events) {
  return "machine m variables " + variables + " invariants " + invariants + " events event INITIALISATION then " +
         start + " end " + events + " end";
}

std::string valves(const std::vector<std::string>& names) {
  return machine_of(
      for_each(names, "#_valve #_flow"), for_each(names, "@i# #_valve = FALSE ⇒ #_flow = 0 @j# #_flow ≤ 20 + 2 ∗ 5"),
      for_each(names, "@a# #_valve ≔ FALSE @b# #_flow ≔ 0"),
      for_each(names, R"(event open_#_valve where @g #_valve = FALSE then @a #_valve ≔ TRUE @b #_flow ≔ #_flow + 5 end
                      event shut_#_valve where @g #_valve = TRUE @h #_flow > 1 then @a #_valve ≔ FALSE @b #_flow ≔ 0 end)"));
}

const std::string payment =
    "where @g p ∈ 1 ‥ balance @h p + spent ≤ 500 then @a balance ≔ balance − p @b spent ≔ spent + p end";

std::string account_with(const std::string& events) {
  return machine_of("balance spent mode", "@i balance ∈ ℕ @j spent ∈ ℕ @k mode ∈ ℕ", "@a balance ≔ 0", events);
}

} // namespace

TEST_CASE("a twin takes its invariants, initial values and events, for all its instances, and words explain them") {
  const Suggestions result = suggested_for(valves({"hot", "cold", "waste"}));
  REQUIRE(result.modules.size() == 1);
  const SuggestedModule& module = result.modules[0];
  CHECK(module.idea == Idea::twin);
  CHECK(module.clauses == 11);
  CHECK(module.name == "valve");
  CHECK(module.parameters == std::vector<std::string>{"hot"});
  CHECK_HAS(result.projects[0].text, "use valve\n    use valve(hot ↦ cold)\n    use valve(hot ↦ waste)\n");
  CHECK_HAS(module.text, "given m_data =");
  CHECK_HAS(module.text, "%% Instances in m: hot_");
}

TEST_CASE("where no word explains a twin, its arguments go by position, and are named by what they share") {
  const Suggestions result =
      suggested_for(replaced(valves({"hot", "cold", "waste"}), "open_waste_valve", "open_drain_valve"));
  REQUIRE(result.modules.size() == 1);
  CHECK(result.modules[0].parameters == std::vector<std::string>{"flow", "valve", "open_valve", "shut_valve"});
  CHECK(result.modules[0].instances[2].text ==
        "use valve(waste_flow, waste_valve, open_drain_valve, shut_waste_valve)");
}

TEST_CASE("a family's core is a template, and each trigger stays in its event") {
  const Suggestions result = suggested_for(account_with(
      for_each({"1", "2", "3"}, "event pay_bill_# any p " + replaced(payment, "then", "@t mode = # then"))));
  REQUIRE(result.modules.size() == 1);
  CHECK(result.modules[0].parameters.empty());
  CHECK_HAS(result.projects[0].text, "event pay_bill_2 ordinary uses pay_bill\n      when mode = 2\n");
}

TEST_CASE("a twin must have each kind of change to its variables that most of its instances have") {
  const auto with_drains = [](const std::vector<std::string>& drained) {
    std::string model = valves({"hot", "cold"});
    u32 step = 0;
    for (const std::string& name : drained)
      model.insert(
          model.size() - 3,
          replaced("event z# then @a #_flow ≔ #_flow " + std::string(step++ == 0 ? "÷" : "∗") + " 2 end ", "#", name));
    return suggested_for(model).modules.size();
  };
  CHECK(with_drains({"hot"}) == 1);
  CHECK(with_drains({"hot", "cold"}) == 0);
}

TEST_CASE("a twin's events stand opposite those with the same number") {
  const std::string events = R"(event #_pass_1 where @g #_flag = TRUE then @a #_flag ≔ FALSE end
      event #_pass_2 where @g #_flag = TRUE then @a #_flag ≔ FALSE end )";
  const std::vector<std::string> gates{"north", "south", "east", "west"};
  const Suggestions result = suggested_for(machine_of(
      for_each(gates, "#_flag #_sensor"), for_each(gates, "@i# #_sensor > 1 ⇒ #_flag = FALSE"),
      for_each(gates, "@a# #_flag ≔ FALSE @b# #_sensor ≔ 0"),
      for_each({"north"}, replaced(events, "#_pass_1 where @g #_flag = TRUE then @a #_flag ≔ FALSE", "halt")) +
          for_each({"south", "east", "west"}, events) +
          for_each(gates, "event #_arrive where @g #_sensor = 0 @h #_flag = FALSE then @a #_sensor ≔ 7 end "
                          "event #_depart where @g #_sensor > 5 then @a #_sensor ≔ 0 @b #_flag ≔ TRUE end")));
  REQUIRE(result.modules.size() == 1);
  REQUIRE(result.modules[0].instances.size() == 4);
  for (const SuggestedInstance& instance : result.modules[0].instances)
    CHECK(std::ranges::count_if(instance.replaces, [](const auto& at) { return at.event.ends_with("pass_2"); }) == 2);
}

TEST_CASE("a template takes a guard that all its events have, and one word does not name it") {
  const std::string body = R"( any p, #_item where @g p ∈ folders @h #_item ∈ ℕ ∖ files @k p ↦ #_item ∉ links
      then @a files ≔ files ∪ {#_item} @b links ≔ links ∪ {p ↦ #_item} @c size ≔ size + card(links) ∗ 2 )";
  const Suggestions result = suggested_for(machine_of(
      "files folders links size", "@i files ⊆ ℕ @j folders ⊆ files @k links ∈ ℕ ↔ ℕ @l size ∈ ℕ", "@a size ≔ 0",
      replaced(for_each({"file"}, "event create_#" + body + "end") +
                   for_each({"folder"}, "event create_#" + body + "@d folders ≔ folders ∪ {#_item} end"),
               ",", "")));
  REQUIRE(result.modules.size() == 1);
  CHECK(result.modules[0].name == "create_file_or_folder");
  CHECK_HAS(result.modules[0].text, "p ∈ folders");
}

TEST_CASE("a template gives up one guard for a further event of its family") {
  const std::string rich =
      replaced(payment, "then", "@k balance ∗ balance + spent ∗ spent > mode ∗ mode + p ∗ p + 1 then");
  const Suggestions result = suggested_for(account_with(for_each({"cash", "card"}, "event pay_bill_# any p " + rich) +
                                                        " event pay_bill_late any p " + payment));
  REQUIRE(result.modules.size() == 1);
  CHECK(result.modules[0].instances.size() == 3);
}

TEST_CASE("a literal that much depends on becomes an argument") {
  const Suggestions result = suggested_for(account_with(replaced(
      for_each({"1", "2", "5"},
               "event pay_coin_# where @g balance ≥ # "
               "@h spent + # ≤ 500 then @a balance ≔ balance − # @b spent ≔ spent + # @c mode ≔ mode ∗ 7 + 3 end"),
      "≥ ", "> 0 − ")));
  REQUIRE(result.modules.size() == 1);
  CHECK(result.modules[0].instances[2].text == "event pay_coin_5 uses pay_coin(5)");
}

TEST_CASE("nothing is suggested for events with unrelated names, or where it would save nothing") {
  CHECK(suggested_for(account_with(for_each({"rent", "food", "tax"}, "event # any p " + payment))).modules.empty());
  const Suggestions small =
      suggested_for(account_with(for_each({"a", "b"}, "event tick_# where @g mode > 0 then @a mode ≔ mode − 1 end")));
  CHECK(small.modules.empty());
  CHECK(small.savings.tokens_after() == small.savings.tokens_before);
}

TEST_CASE("restated clauses are extended, less what a data refinement drops, and get no module") {
  const std::string abstract = account_with("event pay any p " + payment);
  const auto refinement = [&](const std::string& variables, const std::string& event) {
    return suggested_for(abstract + " machine r refines m variables " + variables +
                         " invariants @i balance ∈ ℕ @l log ∈ ℕ events event pay refines pay any p " + event + " end");
  };
  const Suggestions all = refinement("balance spent log", replaced(payment, " end", " @c log ≔ 1 end"));
  CHECK(all.modules.empty());
  CHECK_HAS(all.projects[0].text, "vars log : ℕ\n  events\n    event pay ordinary extended\n      thenAct log ≔ 1\n");
  CHECK(all.savings.by_extension == all.savings.tokens_before - length_of(all.projects[0].text));
  CHECK_HAS(text_of(refinement("balance log", "where @g p ∈ 1 ‥ balance then @a balance ≔ balance − p end")),
            "extended\n      without spent\nend");
  CHECK_FALSE(
      has(refinement("balance log", "where @g p ∈ 1 ‥ balance then @a balance ≔ 0 end").projects[0].text, "extended"));
}

TEST_CASE("a dropped clause is written as the module that took it spells it") {
  const std::string big = "@k balance ∗ balance + spent ∗ spent > mode ∗ mode + 1 @l p ∗ p < balance ∗ 99 + 1 ";
  const std::string one = "any p " + replaced(payment, "then", big + "@t balance > 7 then");
  const std::string model =
      account_with("event pay_cash " + one + " event pay_card " + replaced(one, "balance > 7", "7 < balance")) +
      " machine r refines m variables balance spent mode events event pay_card refines pay_card any p " +
      replaced(payment, "then", big + "then") + " end";
  CHECK_HAS(text_of(suggested_for(model)), "without balance > 7");
}

TEST_CASE("machines that are mostly one copy share a module, which declares their variables") {
  const std::string machine =
      account_with("event pay any p " + payment + " event refund any p " + replaced(payment, "− p", "+ p ∗ 2"));
  const Suggestions result =
      suggested_for(replaced(machine, "machine m", "machine bank_safe") + " " +
                    replaced(replaced(machine, "machine m", "machine bank_fast"), "@k mode ∈ ℕ", "@k mode > 1"));
  REQUIRE(result.modules.size() == 1);
  CHECK(result.modules[0].idea == Idea::shared);
  CHECK_HAS(result.projects[0].text, "spec bank_safe =\n  use bank_core\n  vars mode : ℕ\nend");
}

TEST_CASE("names come from the words that the instances share") {
  const auto shared = [](const std::vector<std::string_view>& names) { return shared_name(names); };
  CHECK(shared({"open_front_door", "open_rear_door"}) == "open_door");
  CHECK(shared({"setModeToIdle", "setModeToBusy"}) == "setMode");
  CHECK(shared({"evt_1_a", "evt_1_b"}).empty());
  CHECK(either_of("SellOldCar", "SellNewCar") == "sell_old_or_new_car");
  CHECK(either_of("step_1", "step_2").empty());
  CHECK(shared_ending(std::array<std::string_view, 2>{"hline", "dupline"}) == "line");
  CHECK(shared_ending(std::array<std::string_view, 2>{"position", "duration"}).empty());
  CHECK(singular("lanes") + singular("status") == "lanestatus");
  CHECK(difference_of("ML_out1", "IL_out1") == std::vector<WordChange>{{"ML", "IL"}});
  CHECK(difference_of("door", "door_east").empty());
}

TEST_CASE("on random chains the figures add up, no text grows, and no line is too long") {
  u32 modules = 0;
  for (u64 seed = 0; seed < 60; ++seed) {
    Random random(seed);
    const std::string base = random_machine(random, 5, 3, 6);
    const std::string events = base.substr(base.find("\nevent"), base.rfind(" end") - base.find("\nevent"));
    std::string model = base.substr(0, base.find("\nevent"));
    for (const std::string side : {"left", "right", "top"})
      model += replaced(side == "top" ? replaced(events + " ", " + 1 end", " + 2 end") : events, "event e",
                        "event " + side + "_move");
    model += " end";
    std::string concrete = replaced(model, "machine m", " machine r refines m");
    for (const std::string event : {"left_move0", "right_move1", "top_move2"})
      concrete = replaced(concrete, event + " where @g1", event + " refines " + event + " where @n v0 < 77 @g1");
    const Suggestions result = suggested_for(model + concrete);
    const RewrittenProject& project = result.projects[0];
    i64 saved = project.saved_by_extension;
    for (const SuggestedModule& module : result.modules) saved += module.saving, ++modules;
    CHECK(saved > 0);
    CHECK(project.plain_length - saved == length_of(project.text));
    for (const std::string& line : split(project.text, '\n')) CHECK(display_width(line) <= page_width);
  }
  CHECK(modules > 30);
}

TEST_CASE("a ring of twins gives a module, and a large one says that it reached a cap") {
  const auto ring = [](u32 size) {
    std::vector<std::string> numbers;
    std::string invariants;
    std::string events;
    for (u32 i = 0; i < size; ++i) {
      const auto placed = [&](const std::string& text) {
        return replaced(replaced(text, "#", std::to_string(i)), "$", std::to_string((i + 1) % size));
      };
      numbers.push_back(std::to_string(i));
      invariants += placed(" @i# valve# ∈ ℕ @j# valve# ≤ valve$ + 3");
      events += placed(R"(
          event open_valve# any k where @g k ∈ ℕ1 @h valve# + k ∈ 0‥9 @l valve# < valve$ then @a valve# ≔ valve# + k end
          event close_valve# any k where @g k ∈ ℕ1 @h valve# − k ∈ 0‥9 @l valve# < valve$ then @a valve# ≔ valve# − k end)");
    }
    return machine_of(for_each(numbers, "valve#"), invariants, for_each(numbers, "@a# valve# ≔ 0"), events);
  };
  for (const u32 size : {12U, 80U}) {
    const Suggestions result = suggested_for(ring(size));
    CHECK(result.is_capped == (size == 80));
    CHECK(2 * result.savings.by_modules > result.savings.tokens_before);
  }
}

} // namespace evtclone::test
