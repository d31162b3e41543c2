#include "base/interruption.h"
#include "tests/support/sandbox.h"

namespace evtclone::test {

TEST_CASE("a draft takes only its own folders along, however the old folder is spelled") {
  const Sandbox sandbox;
  const std::string old = sandbox.ok("printf %s \"$PWD/old\"");
  for (const char* ending : {"", "/", "//"}) {
    sandbox.ok("mkdir -p old/new/draft");
    { const DraftPath draft(old + "/new/draft", old + ending); }
    CHECK(sandbox.ok("find old") == "old\n");
  }
}

} // namespace evtclone::test
