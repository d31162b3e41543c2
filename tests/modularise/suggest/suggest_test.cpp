// What `suggest_modules` extends, and what holds of all its texts.
#include "evt/notation/layout.h"
#include "modularise/name/vocabulary.h"
#include "tests/support/suggestions.h"

namespace evtclone::test {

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

TEST_CASE("a search that passes over some places says so") {
  std::string events;
  for (u32 i = 0; i < 520; ++i) events += replaced(" event set# then @a mode ≔ # end", "#", std::to_string(i));
  CHECK(suggested_for(account_with(events)).is_capped);
  CHECK_FALSE(suggested_for(valves({"hot", "cold"})).is_capped);
}

TEST_CASE("a ring of twins gives a module") {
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
    CHECK(2 * result.savings.by_modules > result.savings.tokens_before);
  }
}

} // namespace evtclone::test
