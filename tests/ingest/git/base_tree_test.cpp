#include "base/error.h"
#include "base/text.h"
#include "ingest/git/base_tree.h"
#include "tests/support/sandbox.h"

namespace evtclone::test {

TEST_CASE("one file is read at its baseline, through a submodule too") {
  const Sandbox sandbox;
  const std::string top(trim(sandbox.ok(R"(
      save() { git add -A; git -c user.name=t -c user.email=t@example.org commit -qm change; }
      git init -q -b main top; cd top; echo outer > a.evt
      git init -q lib; (cd lib; echo inner > b.evt; save); save
      git checkout -qb topic; echo edited | tee a.evt new.evt lib/b.evt > /dev/null; (cd lib; save); save; pwd)")));
  CHECK(read_at_base("main", top + "/a.evt") == "outer\n");
  CHECK(read_at_base("main", top + "/lib/b.evt") == "inner\n");
  CHECK_FALSE(read_at_base("main", top + "/new.evt").has_value());
  CHECK_THROWS_AS(read_at_base("nowhere", top + "/a.evt"), Failure);
}

} // namespace evtclone::test
