// Causes, coherence and ranking, through `detect_clones`.
#include "clones/classify/detect.h"
#include "clones/mine/joiner.h"
#include "clones/projects/component_match.h"
#include "clones/projects/pairs.h"
#include "tests/support/models.h"

#include <deque>
#include <fmt/core.h>

namespace evtclone::test {
namespace {

using Events = std::vector<std::string>;

/// Each text is a project.
class Mined {
public:
  explicit Mined(const std::vector<std::string>& projects) {
    Corpus corpus;
    for (const std::string& text : projects) corpus.push_back(&models_.emplace_back(text, shapes_).digest);
    clones = detect_clones(corpus, {});
    for (const CloneClass& clone : clones.classes)
      if (clone.fold == Fold::shown) shown.push_back(clone);
  }

  /// "up=rise" for each pair of events of the first two members, sorted.
  Events pairs(const CloneClass& clone) const {
    std::set<std::string> found;
    const Member& left = clone.members.front();
    const Member& right = clone.members[MemberId{1}];
    for (std::size_t i = 0; i < left.clauses.size(); ++i)
      if (const std::string event = event_of(left, i); !event.empty() && event != init_label)
        found.insert(event + "=" + event_of(right, i));
    return {found.begin(), found.end()};
  }

  std::set<Hash> ids_of_parts() const {
    std::set<Hash> ids;
    for (const CloneClass& clone : clones.classes)
      if (clone.unit == UnitKind::fragment || clone.unit == UnitKind::event) ids.insert(clone.id);
    return ids;
  }

  Clones clones;
  std::vector<CloneClass> shown;

private:
  std::string event_of(const Member& member, std::size_t position) const {
    const Analysed& model = models_[index_of(member.site.project)];
    const ComponentDigest& component = model.digest.components[member.site.component];
    const EventId event = component.origins[component.structure.section_of(member.clauses[position])].event;
    return event == none<EventId>
               ? ""
               : std::string(
                     model.project.store.names[model.project.components[member.site.component].events[event].name]);
  }

  ShapeTable shapes_;
  std::deque<Analysed> models_;
};

/// Two events for the variable `#`, with `$` after their names.
std::string stock(const std::string& variable, const std::string& suffix, const std::string& step = "1") {
  return replaced(replaced(" event fill$ where @g busy = FALSE @h # < 9 then @a # ≔ # + " + step +
                               " end"
                               " event drain$ where @g busy = FALSE @h # > 0 then @a # ≔ # − " +
                               step + " end",
                           "#", variable),
                  "$", suffix);
}

std::string machine(const std::string& variables, const std::string& events, const std::string& invariants = "") {
  return "machine m variables busy " + variables + " invariants @busy busy ∈ BOOL " + invariants + " events" + events +
         " end";
}

std::string tanks() {
  return machine("hot cold",
                 " event INITIALISATION then @h hot ≔ 0 @c cold ≔ 0 end" + stock("hot", "_hot") +
                     stock("cold", "_cold"),
                 "@h hot ∈ ℕ @c cold ∈ ℕ @i hot ≤ 9 @j cold ≤ 9");
}

} // namespace

TEST_CASE("a twin holds its events, its invariants and its initialisation, and explains the equal events in it") {
  const Mined mined({tanks()});
  REQUIRE(mined.shown.size() == 1);
  CHECK(mined.shown[0].cause == Cause::twin);
  CHECK(mined.shown[0].size == 9);
  CHECK(mined.pairs(mined.shown[0]) == Events{"drain_hot=drain_cold", "fill_hot=fill_cold"});
  CHECK(mined.clones.causes[Cause::twin] == 9);
  CHECK(mined.clones.corpus.duplicated == 9);
  CHECK(std::ranges::count(mined.clones.classes, Fold::explained, &CloneClass::fold) >= 2);
}

TEST_CASE("twins that exclude one another make one class, without the invariants that link them") {
  const std::vector<std::string> all{"north", "south", "east", "west", "up"};
  for (u32 count = 3; count <= all.size(); ++count) {
    std::string variables;
    std::string events;
    std::string invariants;
    for (u32 i = 0; i < count; ++i) {
      variables += " " + all[i];
      events += stock(all[i], "_" + all[i]);
      invariants += replaced(" @# # ≤ 9", "#", all[i]);
      for (u32 k = 0; k < i; ++k) invariants += fmt::format(" @{0}_{1} {0} = 0 ∨ {1} = 0", all[i], all[k]);
    }
    const Mined mined({machine(variables, events, invariants)});
    CAPTURE(count);
    REQUIRE_FALSE(mined.shown.empty());
    CHECK(mined.shown[0].cause == Cause::twin);
    CHECK(mined.shown[0].members.size() == count);
    CHECK(mined.shown[0].size == 7);
  }
}

TEST_CASE("a twin keeps an invariant about a third that has none of its own") {
  const Mined mined({machine("hot cold waste", stock("hot", "_hot") + stock("cold", "_cold") + stock("waste", "_waste"),
                             "@i hot ≤ waste ∗ 2 @j cold ≤ waste ∗ 2")});
  CHECK(std::ranges::count(mined.clones.classes, 7U, &CloneClass::size) == 1);
}

TEST_CASE("a clause in which nothing is renamed does not fuse two symmetries") {
  const auto paint = [](const std::string& colour) {
    return replaced(" event fill_# where @g busy = FALSE @h # mod 2 = 0 then @a # ≔ # ∗ 3 end"
                    " event drain_# where @g busy = FALSE @h # ≠ 4 then @a # ≔ # ÷ 2 end",
                    "#", colour);
  };
  const Mined mined(
      {machine("hot cold red tan", stock("hot", "_hot") + stock("cold", "_cold") + paint("red") + paint("tan"))});
  REQUIRE(mined.shown.size() == 2);
  const std::set<Events> found{mined.pairs(mined.shown[0]), mined.pairs(mined.shown[1])};
  CHECK(found ==
        std::set<Events>{{"drain_hot=drain_cold", "fill_hot=fill_cold"}, {"drain_red=drain_tan", "fill_red=fill_tan"}});
}

TEST_CASE("names decide which events correspond, even when that costs clauses") {
  // ML_out1 has more in common with IL_out2 than with IL_out1.
  const Mined mined({machine("ml il", R"(
    event ML_out1 where @g ml > 1 @h ml mod 2 = 0 @k busy = TRUE then @a ml ≔ ml − 1 end
    event ML_out2 where @g ml > 1 @h ml mod 2 = 0 @k ml ≠ 7 then @a ml ≔ ml − 1 end
    event IL_out1 where @g il > 1 @h il mod 2 = 0 @k il ≠ 7 then @a il ≔ il − 1 end
    event IL_out2 where @g il > 1 @h il mod 2 = 0 @k busy = TRUE then @a il ≔ il − 1 end)")});
  REQUIRE(std::ranges::count(mined.shown, UnitKind::fragment, &CloneClass::unit) > 0);
  CHECK(mined.shown[0].cause == Cause::twin);
  CHECK(mined.pairs(mined.shown[0]) == Events{"ML_out1=IL_out1", "ML_out2=IL_out2"});
}

TEST_CASE("events that match without swapping two variables are not crossed to suit a swap") {
  const auto events_for = [](const std::string& kind) {
    return replaced(" event add_# where @g #s < 9 then @a #s ≔ #s + 1 @x x ≔ x ∗ 2 @y y ≔ y ∗ 2 end"
                    " event delete_# where @g #s > 0 then @a #s ≔ #s − 1 @x x ≔ x ÷ 2 @y y ≔ y ÷ 2 end",
                    "#", kind);
  };
  const Mined mined(
      {machine("cars rocks x y", events_for("car") + events_for("rock") + " event place then @x x ≔ 4 @y y ≔ 4 end",
               "@i x mod 2 = 0 @j y mod 2 = 0")});
  REQUIRE_FALSE(mined.shown.empty());
  CHECK(mined.pairs(mined.shown[0]) == Events{"add_car=add_rock", "delete_car=delete_rock"});
}

TEST_CASE("two numbers that trade places in a name are no substitution") {
  const auto passes = [](const std::string& person, const std::string& door) {
    return replaced(replaced(" event person#door$ where @g at# = $ @h open$ = 1 then @a at# ≔ at# + 1 @b open$ ≔ 0 end",
                             "#", person),
                    "$", door);
  };
  const std::string events =
      replaced(passes("1", "1") + passes("2", "2") + passes("2", "1") + passes("1", "2"), " = 2 ", " = 1 ");
  const Mined mined({machine("at1 at2 open1 open2", events)});
  REQUIRE_FALSE(mined.shown.empty());
  for (const CloneClass& clone : mined.shown)
    if (const Events pairs = mined.pairs(clone); pairs.size() > 1)
      CHECK(std::ranges::count(pairs, "person1door2=person2door1") +
                std::ranges::count(pairs, "person2door1=person1door2") ==
            0);
}

TEST_CASE("numbers that trade places explain a twin where no name is nearer") {
  const Mined mined({machine("from1to2 from2to1", stock("from1to2", "1to2") + stock("from2to1", "2to1"))});
  REQUIRE(mined.shown.size() == 1);
  CHECK(mined.shown[0].cause == Cause::twin);
}

TEST_CASE("four equal stages are one twin with four members") {
  std::string events;
  for (const std::string stage : {"1", "2", "3", "4"}) events += stock("level" + stage, stage);
  const Mined mined({machine("level1 level2 level3 level4", events)});
  REQUIRE(mined.shown.size() == 1);
  CHECK(mined.shown[0].members.size() == 4);
  CHECK(mined.shown[0].duplicated == 18);
}

TEST_CASE("where all names differ, structure decides") {
  const Mined mined(
      {machine("hot ice", stock("hot", "") + replaced(replaced(stock("ice", ""), "fill", "freeze"), "drain", "melt"))});
  REQUIRE(mined.shown.size() == 1);
  CHECK(mined.pairs(mined.shown[0]) == Events{"drain=melt", "fill=freeze"});
}

TEST_CASE("a refinement's repeats are restated, name for name, also through an extended event and a split") {
  const Mined mined({R"(
    machine m0 variables x y invariants @i x ∈ ℕ @j y ∈ ℕ events
      event go where @g x < 9 @h y > 0 then @a x ≔ x + 1 end end
    machine m1 refines m0 variables x y events event go extends go end end
    machine m2 refines m1 variables x y z invariants @k z ∈ ℕ events
      event go_far refines go where @g 9 > x @h y > 0 @k z > 0 then @a x ≔ x + 1 end
      event go_near refines go where @g x < 9 @h y > 0 then @a x ≔ x + 1 @b z ≔ z + 1 end end)"});
  REQUIRE(mined.shown.size() == 1);
  CHECK(mined.shown[0].cause == Cause::restated);
  CHECK(mined.shown[0].type == CloneType::exact);
  CHECK(mined.shown[0].members.size() == 3);
  CHECK(mined.clones.causes[Cause::restated] == 6);
  CHECK(mined.clones.corpus.duplicated == 6);
}

TEST_CASE("all that a machine restates is one class, whichever part of a split event has it") {
  const Mined mined({R"(
    machine m0 variables x y invariants @i x ∈ ℕ @j y ∈ ℕ events
      event go where @g x < 9 then @a x ≔ x + 1 end
      event stop where @g y > 0 then @a y ≔ 0 end end
    machine m1 refines m0 variables x y events
      event go_far refines go where @g x < 5 then @a x ≔ x + 1 end
      event go_near refines go where @g x < 9 @h x > 4 then @a x ≔ x + 1 end
      event stop refines stop where @g y > 0 then @a y ≔ 0 end end)"});
  REQUIRE(mined.shown.size() == 1);
  CHECK(mined.pairs(mined.shown[0]) == Events{"go=go_near", "stop=stop"});
  CHECK(mined.shown[0].echoes.size() == 1);
  CHECK(mined.clones.causes[Cause::restated] == 5);
}

TEST_CASE("events that share half of their clauses are a family") {
  std::string events;
  for (const std::string trigger : {"n = 1 @u n ≠ 5", "n > 4 @u n ∗ n < 70", "n mod 2 = 0 @u n ÷ 2 > 1"})
    events += " event e" + std::to_string(events.size()) + " where @t " + trigger +
              " @g busy = FALSE then @a busy ≔ TRUE @b log ≔ log + n end";
  const Mined mined({machine("n log", events)});
  REQUIRE(mined.shown.size() == 1);
  CHECK(mined.shown[0].cause == Cause::family);
  CHECK(mined.shown[0].members.size() == 3);
  CHECK(mined.clones.causes[Cause::family] == 6);
}

TEST_CASE("a family takes in an event that has its core and much more") {
  const std::string core = " @g busy = FALSE then @a busy ≔ TRUE @b log ≔ log + n end";
  const std::string two =
      " event job_a where @t n = 1 @u n ≠ 5" + core + " event job_b where @t n > 4 @u n + 1 < 9" + core;
  const Mined before({machine("n log", two)});
  const Mined mined(
      {machine("n log", two + " event job_c where @t n mod 2 = 0 @u n ÷ 2 > 1 @v n ∗ n < 70 @w n − 1 ≠ 5" + core)});
  REQUIRE(mined.shown.size() == 1);
  CHECK(mined.shown[0].id == before.shown.at(0).id);
  CHECK(std::ranges::count(mined.shown[0].members, true, &Member::counts) == 3);
  CHECK(mined.clones.causes[Cause::family] == 6);
}

TEST_CASE("equal events and their looser sibling are one family, and the equal ones keep a folded class") {
  const std::string core = " @h n mod 2 = 0 @i n ∗ n < 70 then @a n ≔ n + 2 @b log ≔ log + n end";
  const Mined mined(
      {machine("n log", " event job_a where @g busy = FALSE" + core + " event job_b where @g busy = FALSE" + core +
                            " event job_c where @g log ÷ 2 > 1 @j log − n ≠ 5 @k log ∗ 3 > n"
                            " @l log mod 7 = 1 @m log + n < 99" +
                            core)});
  REQUIRE(mined.shown.size() == 1);
  CHECK(mined.shown[0].cause == Cause::family);
  CHECK(mined.shown[0].type == CloneType::near);
  CHECK(std::ranges::count(mined.shown[0].members, true, &Member::counts) == 3);
  CHECK(mined.clones.causes[Cause::family] == 9);
  CHECK(mined.clones.projects.front().causes[Cause::family] == 9);
  CHECK(std::ranges::any_of(mined.clones.classes, [](const CloneClass& clone) {
    return clone.unit == UnitKind::event && clone.type == CloneType::exact && clone.fold == Fold::explained;
  }));
}

TEST_CASE("a setter, a flag and a token move are idioms, even under related names") {
  const std::string body = GENERATE("any k v where @g k ∈ keys @h v ∈ ℕ @i k ∈ dom(#) then @a #(k) ≔ v",
                                    "where @g busy = FALSE @h # = FALSE then @a # ≔ TRUE @b busy ≔ TRUE",
                                    "any k where @g k ∈ keys @h k ∉ # then @a keys ≔ keys ∖ {k} @b # ≔ # ∪ {k}");
  const auto model = [](const std::string& text) {
    return machine("keys box_left box_right", " event put_left " + replaced(text, "#", "box_left") +
                                                  " end event put_right " + replaced(text, "#", "box_right") + " end");
  };
  CAPTURE(body);
  const Mined mined({model(body)});
  CHECK(mined.shown.empty());
  CHECK(mined.clones.causes[Cause::idiom] > 0);
}

TEST_CASE("a token move that also counts is no idiom") {
  const std::string body = " any k where @g k ∈ keys then @a keys ≔ keys ∖ {k} @b done ≔ done ∪ {k} @c n ≔ n + 1 end";
  CHECK(Mined({machine("keys done n", " event first" + body + " event second" + body)}).shown.size() == 1);
}

TEST_CASE("two switches are a twin only if their variables are named alike") {
  const auto shown = [](const std::string& pump, const std::string& fan) {
    const std::string events = " event start_$ where @g # = FALSE then @a # ≔ TRUE end"
                               " event stop_$ where @g # = TRUE then @a # ≔ FALSE end";
    return Mined({machine(pump + " " + fan, replaced(replaced(events, "#", pump), "$", "pump") +
                                                replaced(replaced(events, "#", fan), "$", "fan"))})
        .shown.size();
  };
  CHECK(shown("pump_on", "fan_on") == 1);
  CHECK(shown("running", "airy") == 0);
}

TEST_CASE("a flag that is only part of its events is no twin") {
  const std::string events = " event start_# where @g #_on = FALSE @h $ then @a #_on ≔ TRUE end"
                             " event stop_# where @g #_on = TRUE then @a #_on ≔ FALSE end";
  const Mined mined({machine("pump_on fan_on n", replaced(replaced(events, "#", "pump"), "$", "n > 4") +
                                                     replaced(replaced(events, "#", "fan"), "$", "n mod 2 = 0"))});
  CHECK(mined.shown.empty());
}

TEST_CASE("a twin holds all that matches in its events, even where that is less than half") {
  const auto lane = [](const std::string& name, const std::string& own) {
    return stock(name, "_" + name) +
           replaced(" event check_# where @g busy = FALSE @h # = 3 " + own + " end", "#", name);
  };
  const Mined mined({machine("hot cold n", lane("hot", "@i n > 4 @j n ≠ 5 @k n ∗ n < 70") +
                                               lane("cold", "@i n mod 2 = 0 @j n ÷ 2 > 1 @k n − 1 ≠ 5"))});
  REQUIRE(mined.shown.size() == 1);
  CHECK(mined.shown[0].size == 8);
}

TEST_CASE("a fragment of two refinements holds what both restate in its events") {
  const std::string kept = " @g x < 9 then @a x ≔ x + 1";
  const auto refinement = [&](const std::string& name, const std::string& own) {
    return " machine " + name + " refines m0 variables x y z events event step refines step where " + own +
           " @h y mod 2 = z @i y ∗ z < 70" + kept + " @b y ≔ y + x @c z ≔ z ∗ 2 end end";
  };
  const Mined mined({"machine m0 variables x invariants @i x ∈ ℕ events event step where" + kept + " end end" +
                     refinement("m1", "@k y > 7 @l z ≠ 1 @m z ÷ 3 = 2") +
                     refinement("m2", "@k y − z > 1 @l y + z = 8 @m z mod 5 > 2")});
  REQUIRE(mined.shown.size() == 1);
  CHECK(mined.shown[0].size == 6);
}

TEST_CASE("a core that is both shared and restated makes a class for each cause") {
  const std::string core = "@g x < 9 @h x mod 2 = y then @a x ≔ x + y @b y ≔ y ∗ 2 end";
  const Mined mined(
      {"machine m0 variables x y invariants @i x ∈ ℕ @j y ∈ ℕ events event go_up where @k y > 7 @l x ≠ 1 " + core +
       " event go_on where @k y ÷ 2 = 7 @l x − y > 1 " + core +
       " end machine m1 refines m0 variables x y events"
       " event go_up refines go_up where @k y > 8 " +
       core + " end"});
  CauseCounts counted;
  for (const CloneClass& clone : mined.shown) counted[clone.cause] += clone.duplicated;
  CHECK(counted[Cause::family] == 4);
  CHECK(counted[Cause::restated] == 4);
  CHECK(mined.ids_of_parts().size() == mined.clones.classes.size());
}

TEST_CASE("a near miss that two projects each have is one class with the members of both") {
  const auto project = [](const std::string& own) {
    const std::string core = "@g x < 9 @h x mod 2 = y then @a x ≔ x + y @b y ≔ y ∗ 2 end";
    return machine("x y", " event go_up where @k y > 7 " + core + " event go_on where @k y ≠ 7 " + core,
                   "@i x ≠ " + own + "1 @j y ≠ " + own + "2");
  };
  const Mined mined({project("1"), project("2")});
  const auto family = std::ranges::find(mined.shown, Cause::family, &CloneClass::cause);
  REQUIRE(family != mined.shown.end());
  CHECK(family->members.size() == 4);
  CHECK(family->duplicated == mined.clones.causes[Cause::family]);
}

TEST_CASE("a small pattern under unrelated names is an idiom, and under the same names a variant") {
  const auto project = [](const std::string& x, const std::string& y, const std::string& own) {
    return "machine m variables " + x + " " + y + " invariants @i " + own + " events event move_" + x + " where @g " +
           x + " > 0 then @a " + x + " ≔ " + x + " − 1 @b " + y + " ≔ " + y + " + 1 end end";
  };
  const Mined unrelated(
      {project("cars", "parked", "cars ≠ 77 ∧ cars ≠ 78"), project("coins", "paid", "paid ≠ 55 ∧ paid ≠ 56")});
  CHECK(unrelated.shown.empty());
  CHECK(unrelated.clones.corpus.duplicated == 0);
  CHECK(unrelated.clones.causes[Cause::idiom] == 3);
  const Mined copied(
      {project("cars", "parked", "cars ≠ 77 ∧ cars ≠ 78"), project("cars", "parked", "parked ≠ 55 ∧ parked ≠ 56")});
  REQUIRE(copied.shown.size() == 1);
  CHECK(copied.shown[0].cause == Cause::variant);
  CHECK(copied.clones.corpus.duplicated == 3);
  const Mined beside_a_stranger({project("cars", "parked", "cars ≠ 77 ∧ cars ≠ 78"),
                                 project("cars", "parked", "parked ≠ 55 ∧ parked ≠ 56"),
                                 project("coins", "paid", "paid ≠ 33 ∧ paid ≠ 34")});
  CHECK(beside_a_stranger.clones.corpus.duplicated == 3);
}

TEST_CASE("a copied project is one variant, and what it repeats inside is counted once") {
  const Mined mined({tanks(), tanks(), tanks()});
  REQUIRE(mined.shown.size() == 2);
  CHECK(mined.shown[0].cause == Cause::twin);
  CHECK(mined.shown[1].unit == UnitKind::project);
  CHECK(mined.clones.causes[Cause::twin] == 9);
  CHECK(mined.clones.causes[Cause::variant] == 38);
  for (const ProjectFigures& figures : mined.clones.projects) CHECK(figures.causes[Cause::twin] == 9);
}

TEST_CASE("a project's own figures do not depend on the others, and the classes add up to the corpus's") {
  for (u64 seed = 0; seed < 15; ++seed) {
    Random random(seed);
    std::vector<std::string> projects(4);
    for (std::string& project : projects) project = random_machine(random, 4, 10, 5);
    const Mined together(projects);
    for (const ProjectId project : together.clones.projects.ids())
      CHECK(together.clones.projects[project].causes.counts ==
            Mined({projects[index_of(project)]}).clones.causes.counts);
    u64 duplicated = 0;
    for (const CloneClass& clone : together.shown) duplicated += clone.duplicated;
    CHECK(duplicated == together.clones.corpus.duplicated);
    CHECK(duplicated > 0);
  }
}

TEST_CASE("the order of a file changes no figure and no class") {
  for (u64 seed = 0; seed < 10; ++seed) {
    Random random(seed);
    // So few variables in so many clauses make ties certain.
    Components components = components_of(random_machine(random, 2, 30, 6));
    std::set<std::pair<u64, std::set<Hash>>> results;
    for (int round = 0; round < 3; ++round, reorder(components, random)) {
      ShapeTable shapes;
      const Analysed model(components, shapes);
      Corpus corpus;
      corpus.push_back(&model.digest);
      const Clones clones = detect_clones(corpus, {});
      std::set<Hash> shown;
      for (const CloneClass& clone : clones.classes)
        if (clone.fold == Fold::shown) shown.insert(clone.id);
      results.emplace(clones.corpus.duplicated, shown);
    }
    INFO(seed);
    CHECK(results.size() == 1);
  }
}

TEST_CASE("adding unrelated clauses never loses a class") {
  const auto padded = [](const std::string& text, int first, int count) {
    std::string invariants;
    std::string events;
    for (int i = first; i < first + count; ++i) {
      invariants += replaced(" @i# z ≠ #", "#", std::to_string(i));
      events += replaced(" event pad# where @g z > # then @a z ≔ # end", "#", std::to_string(i));
    }
    return replaced(text, " events", " z invariants" + invariants + " events" + events);
  };
  for (u64 seed = 0; seed < 25; ++seed) {
    Random random(seed);
    const u32 events = seed % 2 == 0 ? 2 : 10;
    const std::vector<std::string> plain{random_machine(random, 3, events, 4), random_machine(random, 3, events, 4)};
    const std::set<Hash> before = Mined(plain).ids_of_parts();
    for (const int count : {6, 200}) {
      INFO(seed << " with " << count);
      CHECK(std::ranges::includes(Mined({padded(plain[0], 1000, count), padded(plain[1], 2000, count)}).ids_of_parts(),
                                  before));
    }
  }
}

TEST_CASE("a fragment across two events is found beside unrelated invariants") {
  const Mined mined({contents_of(source_dir + "/tests/fixtures/padding/0/m.eventb"),
                     contents_of(source_dir + "/tests/fixtures/padding/1/m.eventb")});
  REQUIRE_FALSE(mined.clones.classes.empty());
  CHECK(mined.pairs(mined.clones.classes[0]).size() == 2);
}

TEST_CASE("a copy whose names are spelt loosely counts beside the twin that it repeats") {
  std::string invariants;
  std::string start;
  std::string events;
  for (const auto& [variable, label] :
       {std::pair<std::string, std::string>{"row", "row"}, {"file", "file"}, {"ddown", "falling"}, {"dup", "rising"}}) {
    invariants += " @i" + variable + " " + variable + " ∈ ℕ";
    start += " @a" + variable + " " + variable + " ≔ 0";
    events += " event win_" + label + " where @g1 " + variable + " = 0 @g2 moves > " + std::to_string(events.size()) +
              " then @a1 " + variable + " ≔ player @a2 won ≔ TRUE @a3 winner ≔ player end";
  }
  const Mined mined({"machine m variables row file ddown dup moves player won winner invariants" + invariants +
                     " events event INITIALISATION then" + start + " end" + events + " end"});
  REQUIRE(mined.shown.size() == 1);
  CHECK(mined.shown[0].members.size() == 4);
  CHECK(mined.clones.causes[Cause::twin] == 18);
}

TEST_CASE("between components, an axiom starts with its own copy before any that merely has its shape") {
  const std::string axioms = R"( constants bay tint van bus axioms
    @a1 bay(van) − bay(bus) = 3 @a2 tint(van) − tint(bus) = 3 @a3 van ∈ ℕ @a4 bus ∈ ℕ end )";
  ShapeTable shapes;
  const Analysed model("context first" + axioms + "context second" + axioms, shapes);
  const IndexedComponent first(model.digest.components.front().structure, model.digest.components.front().names);
  const IndexedComponent second(model.digest.components.back().structure, model.digest.components.back().names);
  CapsReached caps;
  Joiner joiner(caps);
  joiner.begin(first, first.clauses(), second, Ties::all);
  std::vector<bool> keeps_names;
  for (const Start& start : joiner.starts())
    keeps_names.push_back(first.name_key(first.blocks()[start.from].clauses[0]) ==
                          second.name_key(second.blocks()[start.to].clauses[0]));
  CHECK(keeps_names == std::vector{true, true, false, false});
}

TEST_CASE("a digest survives being stored") {
  Random random(3);
  ShapeTable shapes;
  const std::string bytes = encode_digest(Analysed(random_machine(random, 5, 4, 5), shapes).digest);
  ShapeTable fresh;
  CHECK(encode_digest(decode_digest(bytes, fresh)) == bytes);
}

TEST_CASE("versions of an event make one near class, without one that only has their shapes") {
  const std::string version =
      "machine m variables a b c events event go where @1 a > # @2 a < b @3 a ∗ a ≤ c @4 a mod b = 1 "
      "then @5 a ≔ c − 1 end end";
  std::vector<std::string> projects{
      "machine m variables a b c d e f g h i events event go where @1 a > 99 @2 b < c @3 d ∗ d ≤ e @4 f mod g = 1 "
      "then @5 h ≔ i − 1 end end"};
  for (int literal = 0; literal < 12; ++literal) projects.push_back(replaced(version, "#", std::to_string(literal)));
  const Mined mined(projects);
  std::vector<std::set<ProjectId>> classes;
  for (const CloneClass& clone : mined.clones.classes) {
    if (clone.type != CloneType::near || clone.unit != UnitKind::event) continue;
    classes.emplace_back();
    for (const Member& member : clone.members) classes.back().insert(member.site.project);
  }
  REQUIRE(classes.size() == 1);
  CHECK(classes[0].size() == 12);
  CHECK_FALSE(classes[0].contains(ProjectId{0}));
}

TEST_CASE("a near class has the centre with most neighbours, and not the one with most candidates") {
  const auto event = [](const std::vector<int>& bounds, bool has_one_name) {
    std::string guards;
    for (std::size_t i = 0; i < bounds.size(); ++i)
      guards += " @g" + std::to_string(i) + " " + "abcdefg"[has_one_name ? 0 : i] + " > " + std::to_string(bounds[i]);
    return "machine m variables a b c d e f g events event go where" + guards + " end end";
  };
  // The second is near the first and the third. The last three only have the shapes of the first.
  const Mined mined({event({1, 2, 3, 4, 5, 10, 11}, true), event({1, 2, 3, 4, 5, 6, 7}, true),
                     event({3, 4, 5, 6, 7, 12, 13}, true), event({1, 2, 3, 10, 11, 20, 21}, false),
                     event({1, 2, 3, 10, 11, 22, 23}, false), event({1, 2, 3, 10, 11, 24, 25}, false)});
  std::set<std::pair<u32, std::size_t>> stars;
  for (const CloneClass& clone : mined.clones.classes)
    if (clone.type == CloneType::near && clone.unit == UnitKind::event)
      stars.emplace(index_of(clone.members.front().site.project), clone.members.size());
  CHECK(stars == std::set<std::pair<u32, std::size_t>>{{1, 3}, {3, 3}});
}

TEST_CASE("overlays that share their matches have the figures of those that do not") {
  Random random(5);
  ShapeTable shapes;
  const std::string common = random_machine(random, 4, 5, 4);
  std::deque<Analysed> models;
  Corpus corpus;
  for (int i = 0; i < 6; ++i)
    corpus.push_back(&models
                          .emplace_back((i < 3 ? common + " " : "") +
                                            replaced(random_machine(random, 4, 5, 4), "machine m", "machine own"),
                                        shapes)
                          .digest);
  SharedMatches shared(corpus);
  u32 matched = 0;
  Matcher matcher;
  for (const ProjectDigest* first : corpus)
    for (const ProjectDigest* second : corpus) {
      const PairFigures alone = overlay_projects(SortedProject(*first), SortedProject(*second), matcher).figures;
      const PairFigures together =
          overlay_projects(SortedProject(*first), SortedProject(*second), matcher, &shared).figures;
      matched += first == second ? 0 : alone.matched;
      CHECK(fields_of(alone) == fields_of(together));
    }
  CHECK(matched > 6 * 20); // more than the common machine gives
}

TEST_CASE("joining counts the clauses of a very large event against its cap") {
  constexpr u32 cells = 600;
  std::string variables;
  std::string invariants;
  std::string actions;
  for (u32 i = 0; i < cells; ++i) {
    variables += fmt::format(" c{}", i);
    invariants += fmt::format(" @i{0} c{0} ∈ 0 ‥ 1", i);
    actions += fmt::format(" @a{0} c{0} ≔ (c{1} + c{2}) mod 2", i, (i + 1) % cells, (i + cells - 1) % cells);
  }
  ShapeTable shapes;
  const Analysed model(machine(variables, " event step then" + actions + " end", invariants), shapes);
  const IndexedComponent component(model.digest.components.front());
  CapsReached caps;
  Joiner joiner(caps);
  joiner.begin(component, component.clauses(), component, Ties::renamed);
  u32 grown = 0;
  for (const Start& start : joiner.starts())
    if (joiner.has_steps_left() && joiner.start(start)) joiner.grow(), ++grown;
  CHECK(caps.steps > 0);
  CHECK(grown < cells);
}

} // namespace evtclone::test
