#include "rodin/decompose/recomposition.h"
#include "tests/support/models.h"

namespace evtclone::test {

TEST_CASE("parts that lose, gain or leave open anything do not recompose") {
  const auto fault = [](const std::string& left, const std::string& right) {
    Project project = resolve_project(
        {components_of(
             "machine m variables a b invariants @i a ∈ ℕ @j b ∈ ℕ events event e where @g a < b then @a a ≔ 1 @b b ≔ 2 end end "
             "machine l variables a invariants @i a ∈ ℕ events event e any v where " +
             left +
             " end end "
             "machine r variables b invariants @j b ∈ ℕ events event e any v where " +
             right + " end end"),
         {}},
        default_max_nesting);
    return recomposition_fault(project, "m", std::array<std::string, 2>{"l", "r"}, {{"v", "b"}}).value_or("");
  };
  CHECK(fault("@g a < v then @a a ≔ 1", "@g v = b then @b b ≔ 2").empty());
  CHECK(fault("@g v ∈ ℤ then @a a ≔ 1", "@g v = b then @b b ≔ 2") == "e loses a < b");
  CHECK(fault("@g a < v @h a > 0 then @a a ≔ 1", "@g v = b then @b b ≔ 2") == "e gains a > 0");
  CHECK(fault("@g a < v then @a a ≔ 1", "@g v = b") == "e lacks in r b ≔ 2");
  CHECK(fault("@g a < v then @a a ≔ 1", "@g v ∈ ℤ then @b b ≔ 2") == "no part fixes v in e");
}

} // namespace evtclone::test
