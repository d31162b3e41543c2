#include "base/hashed.h"
#include "tests/support/models.h"

#include <set>

namespace evtclone::test {

TEST_CASE("sorting by hash is a stable sort, however the keys are spread") {
  struct Item {
    u64 key;
    u32 position;
    bool operator==(const Item&) const = default;
  };
  Random random(1);
  for (const u32 size : {0U, 1U, 6U, 7U, 64U, 65U, 3000U})
    for (const u32 distinct : {1U, 5U, 100'000U})
      for (const bool is_spread : {true, false}) {
        std::vector<Item> items;
        for (u32 i = 0; i < size; ++i)
          items.push_back({is_spread ? mix(0, random.below(distinct)) : random.below(distinct), i});
        std::vector<Item> expected = items;
        std::ranges::stable_sort(expected, {}, &Item::key);
        sort_by_hash(std::span(items), [](const Item& item) { return item.key; });
        CAPTURE(size, distinct, is_spread);
        CHECK(items == expected);
      }
}

TEST_CASE("counting below a bound agrees with the library's search") {
  for (std::vector<u32> items; items.size() < 20; items.push_back(size32(items) / 2 * 3))
    for (u32 bound = 0; bound < 32; ++bound)
      CHECK(std::ptrdiff_t(count_below(std::span<const u32>(items), bound, std::identity())) ==
            std::ranges::lower_bound(items, bound) - items.begin());
}

TEST_CASE("a set of hashes holds as many as it was made for, 0 too") {
  Random random(2);
  for (const u32 most : {1U, 40U, 2000U}) {
    HashSet set(most);
    std::set<u64> expected;
    for (u32 i = 0; i < most; ++i) {
      const u64 hash = i == 0 ? 0 : mix(0, random.below(most));
      REQUIRE(set.contains(hash) == expected.contains(hash));
      REQUIRE(set.insert(hash) == expected.insert(hash).second);
    }
  }
}

} // namespace evtclone::test
