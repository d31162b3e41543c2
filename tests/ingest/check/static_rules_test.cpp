// What Rodin's static checker rejects gets a diagnostic, and what it accepts gets none.
#include "tests/support/models.h"

namespace evtclone::test {
namespace {

/// `event/label code` for each error and warning.
std::string faults_of(const std::string& model) {
  std::string text;
  for (const Diagnostic& found : resolve_project({components_of(model), {}}, default_max_nesting).diagnostics)
    if (found.severity() != Severity::note)
      text += (text.empty() ? "" : "; ") + found.event + "/" + found.label + " " + std::string(info(found.code).name);
  return text;
}

std::string abstract_with(const std::string& events) {
  return "machine m variables x y invariants @i x ∈ ℕ @j y ∈ ℕ events event INITIALISATION then @a x ≔ 0 @b y ≔ 0 end " +
         events + " end ";
}

const std::string with_choice =
    abstract_with("event e any p where @g p > 0 then @a x :∈ 1 ‥ p end event f then @a y ≔ 1 end");

std::string refinement_with(const std::string& variables, const std::string& rest) {
  return with_choice + "machine r refines m variables " + variables + " " + rest + " end ";
}

} // namespace

TEST_CASE("labels are unique in a machine, and in an event with what it inherits") {
  CHECK(faults_of(with_choice).empty());
  CHECK(faults_of(abstract_with("event i end")) == "i/ label-clash");
  CHECK(faults_of(abstract_with("event e where @g x > 0 then @g x ≔ 1 end")) == "e/g label-clash");
  CHECK(faults_of(refinement_with("x y", "events event e extends e where @g x > 0 end")) == "e/g label-clash");
  CHECK(faults_of(refinement_with("x y", "invariants @i x < 9 events event f refines f then @a y ≔ 1 end")).empty());
}

TEST_CASE("a variable that disappears is only for invariants, witnesses and theorems, and never comes back") {
  CHECK(faults_of(refinement_with("y", "invariants @k x = y events event n where theorem @t x ≥ 0 end")).empty());
  CHECK(faults_of(refinement_with("y", "events event n where @g x > 0 end")) == "n/g disappeared");
  CHECK(faults_of(refinement_with("y", "events event n then @a x ≔ 1 end")) == "n/a disappeared");
  CHECK(faults_of(refinement_with("x y x", "")) == "/x duplicate");
  CHECK(faults_of(refinement_with("y", "variant x")) == "/vrn disappeared");
  CHECK(faults_of(refinement_with("y", "events event e extends e end")) == "e/ disappeared");
  CHECK(faults_of(refinement_with("y", "") + "machine s refines r variables y invariants @k x > 0 end") ==
        "/k disappeared");
  CHECK(faults_of(refinement_with("y", "") + "machine s refines r variables x y end") == "/x disappeared");
}

TEST_CASE("an event assigns only variables, each once") {
  CHECK(faults_of(abstract_with("event e then @a x ≔ 1 @b x ≔ 2 end")) == "e/b assignment");
  CHECK(faults_of(abstract_with("event e any p where @g p > 0 then @a p ≔ 1 end")) == "e/a assignment");
  CHECK(faults_of(refinement_with("x y", "events event f extends f then @c y ≔ 2 end")) == "f/c assignment");
  CHECK(faults_of(abstract_with("event e then @a x :∣ x' > y' end")) == "e/a undeclared");
}

TEST_CASE("INITIALISATION has no guard and reads no variable, and what it leaves out cannot be added in an extension") {
  CHECK(faults_of(replaced(abstract_with(""), "y ≔ 0", "y ≔ x")) == "INITIALISATION/b initialisation");
  CHECK(faults_of(replaced(abstract_with(""), "then @a", "where @g 1 = 1 then @a")) ==
        "INITIALISATION/g initialisation");
  CHECK(faults_of(replaced(abstract_with(""), "y ≔ 0", "y :∣ y' > 0")).empty());
  CHECK(
      faults_of(
          replaced(abstract_with(""), "@b y ≔ 0", "") +
          "machine r refines m variables x y events event INITIALISATION extends INITIALISATION then @c y ≔ 0 end end") ==
      "INITIALISATION/c assignment");
}

TEST_CASE("merged events have the same actions under the same labels") {
  const auto merged = [](const std::string& second) {
    return faults_of(abstract_with("event e then @a x ≔ card({n·n ∈ 1 ‥ y ∣ n}) end event f then " + second + " end") +
                     "machine r refines m variables x y events event g refines e f then @a x ≔ y end end");
  };
  CHECK(merged("@a x ≔ card({k·k ∈ 1 ‥ y ∣ k})").empty());
  CHECK(merged("@b x ≔ card({n·n ∈ 1 ‥ y ∣ n})") == "g/ merge");
  CHECK(merged("@a x ≔ y") == "g/ merge");
}

TEST_CASE("a witness is for a parameter that goes, or for a chosen value of a variable that disappears") {
  CHECK(faults_of(refinement_with("y", "events event e refines e with @p p = 1 @x' x' = y' end")).empty());
  CHECK(faults_of(refinement_with("x y", "events event e refines e with @x' x' = 1 end")) == "e/x' witness");
  CHECK(faults_of(refinement_with("y", "events event e refines e with @p p = 1 @x' x' = p end")) == "e/x' witness");
  CHECK(faults_of(refinement_with("x y", "events event e refines e where @g p > 0 with @p p = 1 end")) ==
        "e/g undeclared");
  CHECK(faults_of(replaced(refinement_with("x", "events event INITIALISATION with @y' y' = 0 end"), "@b y ≔ 0", ""))
            .empty());
  CHECK(faults_of(refinement_with("x y", "events event e refines e any p where @g p ∈ BOOL end")) == "e/ type");
}

TEST_CASE("a refinement sees no set or constant that is named like a parameter of an abstract event") {
  const std::string seeing = with_choice + "context b sets S constants p axioms @a p ∈ S end context c extends b end "
                                           "machine r refines m sees c variables x y end";
  CHECK(faults_of(seeing) == "/c duplicate");
  CHECK(faults_of(replaced(seeing, "sets S constants p axioms @a p ∈ S", "sets p")) == "/c duplicate");
  CHECK(faults_of(replaced(seeing, "constants p axioms @a p ∈ S", "")).empty());
}

TEST_CASE("merged events have the same actions with the same types, written or not") {
  const std::string model = R"(context c sets S T end machine m sees c variables x invariants @i x ∈ BOOL events
      event e then @a x ≔ bool(∃u⦂S,v⦂S·u ≠ v) end event f then @a x ≔ bool(∃u,w⦂S·u ≠ w) end end
    machine r refines m sees c variables x events event g refines e f end end)";
  CHECK(faults_of(model).empty());
  CHECK(faults_of(replaced(model, "w⦂S", "w⦂T")) == "g/ merge");
}

TEST_CASE("each formula is typed at its turn, and only axioms, invariants and guards give types") {
  CHECK(faults_of("context c constants a b axioms @1 a = b @2 b ∈ ℕ @3 a > 0 end") == "/1 typed-late");
  CHECK(faults_of("context c constants a b axioms @1 a = b ∧ b ∈ ℕ end").empty());
  CHECK(faults_of(abstract_with("event e any p then @a x ≔ p end")) == "e/p typed-late");
  CHECK(faults_of("machine m variables x events event e where @g x > 0 end end") == "/x typed-late");
  CHECK(faults_of("context c axioms @1 ∅ = ∅ end") == "/1 type");
  CHECK(faults_of("machine m variables b invariants @i b ∈ BOOL variant b end") == "/vrn type");
}

} // namespace evtclone::test
