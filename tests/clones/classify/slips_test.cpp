#include "clones/classify/slips.h"
#include "tests/support/models.h"

namespace evtclone::test {
namespace {

using Found = std::vector<std::string>;

/// "label: written → meant" for each slip.
Found slips_in(const std::string& variables, const std::string& type, const std::string& events) {
  std::string invariants;
  for (const std::string& name : split(variables, ' ')) invariants += " @" + name + " " + name + " ∈ " + type;
  ShapeTable shapes;
  Normaliser normaliser(shapes);
  const std::string text =
      "context c sets COLOUR constants red green amber axioms @a partition(COLOUR, {red}, {green}, {amber}) end "
      "machine m sees c variables " +
      variables + " invariants" + invariants + " events " + events + " end";
  const NormalProject project(resolve_project({components_of(text), {}}, default_max_nesting), normaliser);
  const std::vector<Selection> all = events_of(project, [](ComponentId, ClauseId) { return true; });
  Found found;
  for (const Slip& slip : find_slips(all, size32(all))) {
    const auto [component, clause] = project.source_of(slip.clause);
    found.push_back(project.project().element(component, clause).label + ": " +
                    std::string(project.project().name(slip.written)) + " → " +
                    std::string(project.project().name(slip.meant)));
  }
  return found;
}

} // namespace

TEST_CASE("the odd one out of a family is blamed, at the clause that its name speaks against") {
  const auto arrival = [](const std::string& place, const std::string& tested, const std::string& set) {
    return " event arrive_" + place + " where @test_" + place + " sr_" + tested + " = 0 @flag ch_" + place +
           " = 0 then @set_" + place + " sr_" + set + " ≔ 1 end";
  };
  const std::string variables = "sr_in sr_out sr_top ch_in ch_out ch_top";
  const std::string siblings = arrival("out", "out", "out") + arrival("top", "top", "top");
  CHECK(slips_in(variables, "ℕ", siblings + arrival("in", "in", "out")) == Found{"set_in: sr_out → sr_in"});
  CHECK(slips_in(variables, "ℕ", siblings + arrival("in", "out", "in")) == Found{"test_in: sr_out → sr_in"});
  CHECK(slips_in(variables, "ℕ", siblings + arrival("in", "in", "in")).empty());
}

TEST_CASE("a name that is used only once can be left behind too") {
  const std::string north =
      "event dock_north where @open north_open = 1 @g north_bikes < 9 then @a north_bikes ≔ north_bikes + 1 end ";
  const std::string south = replaced(replaced(north, "north", "south"), "@open south_open", "@forgot north_open");
  CHECK(slips_in("north_open south_open north_bikes south_bikes", "ℕ", north + south) ==
        Found{"forgot: north_open → south_open"});
  CHECK(slips_in("north_open north_bikes south_bikes", "ℕ", north + south).empty());
}

TEST_CASE("without telling names, an event that is otherwise about one variable is blamed for the other") {
  CHECK(slips_in("a b k", "ℕ", R"(event first where @g a < 9 @h k > 0 then @x a ≔ a + 1 @y k ≔ 0 end
                                  event second where @g b < 9 @h k > 0 then @slip b ≔ a + 1 @y k ≔ 0 end)") ==
        Found{"slip: a → b"});
}

TEST_CASE("constants that the events' names explain are no slip") {
  CHECK(slips_in("light next", "COLOUR", R"(
      event keep_green where @g light ≠ green @h next = green then @a light ≔ green end
      event keep_amber where @g light ≠ amber @h next = amber then @a light ≔ amber end
      event green_to_red where @g light ≠ green @h next = green then @a light ≔ red end)")
            .empty());
  CHECK(slips_in("light next", "COLOUR", R"(
      event show_green where @g light = red @h next ≠ red then @a light ≔ green end
      event show_amber where @g light = green @h next ≠ red then @a light ≔ amber end)")
            .empty());
}

TEST_CASE("a set that a parameter is named after is no slip") {
  const std::string administrator = R"(event add_administrator any fresh acting_admin
      where @g fresh ∉ administrators @h acting_admin ∈ administrators then @a administrators ≔ administrators ∪ {fresh} end )";
  const std::string dentist =
      replaced(replaced(administrator, "administrator", "dentist"), "admin ∈ dentists", "admin ∈ administrators");
  CHECK(slips_in("administrators dentists", "ℙ(ℕ)", administrator + dentist).empty());
  CHECK(
      slips_in("administrators dentists", "ℙ(ℕ)", replaced(administrator + dentist, "acting_admin", "other")).size() ==
      1);
}

TEST_CASE("a number that was left behind is a slip, and a name that the event has is none") {
  CHECK(slips_in("on1 on2", "BOOL", R"(event start1 where @g on1 = FALSE then @a on1 ≔ TRUE end
                                       event start2 where @g on2 = FALSE then @slip on1 ≔ TRUE end)") ==
        Found{"slip: on1 → on2"});
  CHECK(slips_in("stock_north stock_west", "ℕ", R"(
      event west_refill where @g stock_west < 9 @h stock_west ≠ 3 then @a stock_west ≔ stock_west + 1 end
      event north_from_west where @g stock_north < 9 @h stock_north ≠ 3 then @a stock_north ≔ stock_west + 1 end)")
            .empty());
}

TEST_CASE("a slip is found among hundreds of actions") {
  std::string variables = "spare";
  std::string actions;
  for (int i = 0; i < 200; ++i) {
    variables += replaced(" a#_left a#_right", "#", std::to_string(i));
    actions += replaced(" @x# a#_left ≔ a#_left + #", "#", std::to_string(i));
  }
  const std::string right = replaced(replaced(actions, "left", "right"), "≔ a77_right", "≔ a77_left");
  CHECK(slips_in(variables, "ℕ", "event go_left then" + actions + " end event go_right then" + right + " end") ==
        Found{"x77: a77_left → a77_right"});
}

TEST_CASE("a number in an event's name does not point at a variable that counts something else") {
  CHECK(slips_in("person1 person2 door1 door2", "ℕ", R"(
      event person1_enters where @g person1 = 0 @h door1 = 1 then @a person1 ≔ 1 end
      event person2_enters where @g person2 = 0 @h door1 = 1 then @a person2 ≔ 1 end)")
            .empty());
}

} // namespace evtclone::test
