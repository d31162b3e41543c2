#include "tests/support/models.h"

namespace evtclone::test {

TEST_CASE("a clause restates the nearest one that its event could inherit, however that is spelt") {
  ShapeTable shapes;
  const Analysed model(R"(
    machine m0 variables n invariants @i n ∈ ℕ events
      event INITIALISATION then @a n ≔ 0 end
      event take where @g1 n > 0 @g2 n < 9 then @a n ≔ n − 1 end end
    machine m1 refines m0 variables n events
      event INITIALISATION extends INITIALISATION end
      event take extends take where @g3 n ≠ 5 end end
    machine m2 refines m1 variables n events
      event INITIALISATION extends INITIALISATION end
      event take refines take where @g1 0 < n @g3 n ≠ 5 @g4 n ≠ 6 then @a n ≔ n − 1 end end)",
                       shapes);
  const Project& project = model.project;
  const Restatements restatements = find_restatements(project, model.normal);
  const auto place = [&](ClauseRef clause) {
    return project.source(clause.component).name + "." + project.element(clause.component, clause.clause).label;
  };
  const EventRef take{find_component(project, "m2"), EventId{1}};
  std::vector<std::string> originals;
  for (const ClauseId clause : project.event(take).clauses) {
    const std::optional<ClauseRef> original = restatements.original({take.machine, clause});
    originals.push_back(original ? place(*original) : "new");
  }
  CHECK(originals == std::vector<std::string>{"m0.g1", "m1.g3", "new", "m0.a"});
  const std::vector<ClauseRef> dropped = restatements.dropped_by(take);
  REQUIRE(dropped.size() == 1);
  CHECK(place(dropped[0]) == "m0.g2");
}

} // namespace evtclone::test
