#include "clones/mine/memo.h"
#include "tests/support/models.h"

namespace evtclone::test {

TEST_CASE("a memo repeats a search's result and counts, unless its settings or its bytes have changed") {
  u32 searches = 0;
  const auto search_with = [&](Memo& memo) {
    CapsReached caps;
    const auto found = recall(
        &memo, caps, [](Hasher& key) { key.add(7); },
        [&] {
          return ++searches, caps.steps += 2, std::vector{300U, 5U};
        });
    CHECK(found == std::vector{300U, 5U});
    CHECK(caps.steps == 2);
    return memo.take_parts();
  };
  Memo first({1, 1}, {});
  Memo second({1, 1}, search_with(first));
  Memo third({1, 1}, search_with(second));
  std::vector<std::string> parts = search_with(third);
  CHECK(searches == 1);
  Memo other({1, 2}, parts);
  search_with(other);
  CHECK(searches == 2);
  ++parts.at(0).at(18);
  Memo damaged({1, 1}, parts);
  search_with(damaged);
  CHECK(searches == 3);
}

TEST_CASE("projects that order a tangled shape's symbols otherwise have other keys") {
  ShapeTable shapes;
  const std::string model = "context k constants a b c d axioms @p a = 1 @q b = 2 @r c = 3 @s d = 4 @t 0 ↦ 1 ∈ {#} end";
  const Analysed one(replaced(model, "#", "a ↦ b, c ↦ d"), shapes);
  const Analysed other(replaced(model, "#", "c ↦ d, a ↦ b"), shapes);
  REQUIRE(one.digest.form == other.digest.form);
  REQUIRE(one.digest.components.front().structure.unit.slots != other.digest.components.front().structure.unit.slots);
  CHECK(one.digest.fingerprint != other.digest.fingerprint);
}

} // namespace evtclone::test
