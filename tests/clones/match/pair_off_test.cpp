#include "clones/match/pair_off.h"
#include "tests/support/test.h"

namespace evtclone::test {

TEST_CASE("each seeker gets the first free offer of its key that it accepts") {
  const std::vector<std::string> seekers{"a1", "a2", "b1", "a3", "a4", "c1"};
  const std::vector<std::string> offers{"b7", "a7", "a8", "a9"};
  const auto key = [](const std::string& item) { return static_cast<u64>(item[0]); };
  std::string pairs;
  pair_off(seekers, offers, key, key, [&](const std::string& seeker, const std::string& offer) {
    if (seeker == "a1" && offer != "a9") return false;
    pairs += seeker + offer + " ";
    return true;
  });
  CHECK(pairs == "a1a9 a2a7 b1b7 a3a8 ");
}

} // namespace evtclone::test
