#include "base/parallel.h"
#include "tests/support/test.h"

#include <stdexcept>

namespace evtclone::test {

TEST_CASE("of two jobs that run together both finish, and the first's failure is the one passed on") {
  bool has_run = false;
  CHECK_THROWS_AS(run_together([] { throw std::domain_error("first"); }, [&] { has_run = true; }), std::domain_error);
  CHECK(has_run);
  CHECK_THROWS_AS(run_together([] { throw std::domain_error("first"); }, [] { throw std::range_error("second"); }),
                  std::domain_error);
  CHECK_THROWS_AS(run_together([] {}, [] { throw std::range_error("second"); }), std::range_error);
}

} // namespace evtclone::test
