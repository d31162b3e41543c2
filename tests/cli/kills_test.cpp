// What a writing command leaves if it is killed at a system call, or if its target changes under it. strace does both.
#include "tests/support/sandbox.h"

namespace evtclone::test {
namespace {

/// LeakSanitizer cannot run under strace.
const std::string traced = "ASAN_OPTIONS=detect_leaks=0 strace -f -o trace ";

/// Kills `evtclone COMMAND` at each of its calls that change a folder or flush a file, in a copy of the folder
/// `before`. `state` must then print what it does before or after a whole run, and a second run must end as a first one
/// does.
void kill_at_each_step(const Sandbox& sandbox, const std::string& command, const std::string& state) {
  INFO(command);
  sandbox.ok("run='evtclone " + command + " -q -j 1'; look='" + state + "'; traced='" + traced + "'" + R"sh(
    state() { (cd $1; eval "$look" 2>&1 || true); }
    rm -rf after; cp -a before after; (cd after; $run)
    for call in mkdir rename renameat2 link unlink rmdir fdatasync; do
      for ((n = 1; ; n++)); do
        rm -rf killed; cp -a before killed
        if env $traced -e inject=?$call:signal=KILL:when=$n env -C killed $run; then break; fi
        grep -q 'killed by SIGKILL' trace; echo $call $n
        [ "$(state killed)" = "$(state before)" ] || [ "$(state killed)" = "$(state after)" ]
        (cd killed; $run); diff -r -x evtclone.db killed after; [ "$(state killed)" = "$(state after)" ]
      done
    done)sh");
}

} // namespace

TEST_CASE("a killed command leaves the old project or the new one, and nothing that a rerun trips over") {
  const Sandbox sandbox;
  const std::string files = "find out -type f -exec cksum {} + | sort";
  sandbox.ok("mkdir before; evtclone translate examples/bridge -o b.evt");
  kill_at_each_step(sandbox, "expand ../b.evt -o out", files);
  sandbox.ok("mkdir before/out");
  kill_at_each_step(sandbox, "refactor ../examples/bridge -o out", files);
  sandbox.ok("cd before/out; mkdir notes; for file in m0.bum m2.bum m2.bcm notes/mine; do echo old > $file; done");
  kill_at_each_step(sandbox, "refactor ../examples/bridge -o out --force", files);
  sandbox.ok("test -s after/out/notes/mine");
}

TEST_CASE("a rerun completes what a killed scan, report or suggest began") {
  const Sandbox sandbox;
  sandbox.ok("mkdir before");
  kill_at_each_step(sandbox, "scan ../examples", "evtclone report");
  sandbox.ok("cd before; evtclone scan ../examples");
  kill_at_each_step(sandbox, "scan ../examples/bridge", "evtclone report");
  kill_at_each_step(sandbox, "suggest -o out", "ls -R out");
  sandbox.ok("cd before; evtclone suggest -o out; evtclone report -o r.csv; evtclone scan ../examples/bridge");
  kill_at_each_step(sandbox, "suggest -o out", "cat out/suggestions.json");
  kill_at_each_step(sandbox, "report -o r.csv", "cat r.csv");
}

TEST_CASE("a file that appears at the last moment is not replaced") {
  const Sandbox sandbox;
  sandbox.ok("evtclone scan examples");
  for (const auto& [command, file] :
       std::vector<std::pair<std::string, std::string>>{{"refactor examples/bridge -o a", "a/m0.bum"},
                                                        {"suggest -o b", "b/bridge.evt"},
                                                        {"report -o c", "c"},
                                                        {"report --update-baseline --baseline d", "d"},
                                                        {"scan examples --db e", "e"}}) {
    INFO(command);
    // The delay only has to outlast this script's next step.
    sandbox.ok(traced + "-e inject=renameat2:delay_enter=1000000:when=1 evtclone " + command + " & pid=$!; " +
               replaced("until test -e ._evtclone-*/draft; do sleep 0.01; done; mkdir -p $(dirname #); set -C;"
                        "if echo mine > #; then wait $pid && exit 1; grep -qx mine #; fi; wait",
                        "#", file));
  }
}

TEST_CASE("a project goes into the working directory, which stays in place") {
  const Sandbox sandbox;
  sandbox.ok(
      "evtclone refactor examples/bridge -o whole; mkdir here; cd here; evtclone refactor ../examples/bridge -o .;"
      "diff -r . ../whole; ln -sf ../examples/bridge/m2.bum m2.bum; evtclone refactor ../examples/bridge -o . --force;"
      "diff -r --no-dereference . ../whole; diff -r ../examples \"$SOURCE/examples\"");
}

} // namespace evtclone::test
