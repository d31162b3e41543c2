// The gate gives the verdict of a full checkout, or exits with 3 and says what to fetch.
#include "tests/support/sandbox.h"

namespace evtclone::test {
namespace {

/// `pump NAME` prints a machine, so two of them are a copy. The repository `up` starts with one, on `main`.
constexpr std::string_view git_prelude = R"(
export GIT_CONFIG_GLOBAL=/dev/null GIT_CONFIG_NOSYSTEM=1 GIT_CONFIG_COUNT=1
export GIT_CONFIG_KEY_0=protocol.file.allow GIT_CONFIG_VALUE_0=always
export GIT_AUTHOR_NAME=t GIT_AUTHOR_EMAIL=t@example.org GIT_COMMITTER_NAME=t GIT_COMMITTER_EMAIL=t@example.org
pump() { echo "machine $1 variables level runs invariants @i level ∈ 0‥90 @j runs ∈ ℕ events event fill any n
  where @g n ∈ 1‥7 @h level + n ≤ 90 @k runs < 500 then @a level ≔ level + n @b runs ≔ runs + 1 end end"; }
add() { mkdir -p "${2:-models}"; pump $1 > "${2:-models}/$1.eventb"; }
save() { git add -A; git commit -q --allow-empty -m "change $RANDOM"; }
gate() { evtclone scan -q --db "$work/gate.db" "$@"; }
report() { evtclone report --db "$work/gate.db" "$@"; }
work=$PWD
)";

struct Repositories : Sandbox {
  Repositories() { in(".", "git init -q -b main up; cd up; add pump; save"); }

  Outcome result(const std::string& folder, const std::string& script) const {
    return run(std::string(git_prelude) + "cd " + folder + "\n" + script);
  }
  std::string in(const std::string& folder, const std::string& script) const {
    return ok(std::string(git_prelude) + "cd " + folder + "\n" + script);
  }
  void check_copy(const std::string& folder, const std::string& script) const { check(folder, script, 1, "new copy"); }
  void check_refusal(const std::string& folder, const std::string& script, const std::string& advice) const {
    check(folder, script, 3, advice);
  }
  void check(const std::string& folder, const std::string& script, int code, const std::string& words) const {
    const Outcome outcome = result(folder, script);
    INFO(script << "\n" << outcome.err);
    CHECK(outcome.code == code);
    CHECK_HAS(outcome.err, words);
  }
};

} // namespace

TEST_CASE("a shallow clone gives a verdict only if it reaches the merge base") {
  const Repositories git;
  git.in("up", "git checkout -qb topic; add mine; save; git checkout -q main; add theirs; save");
  git.in(".", "git clone -q --depth 1 --no-single-branch -b topic file://$work/up ci");
  git.check_refusal("ci", "gate models --since origin/main", "git fetch --unshallow");
  git.check_refusal("ci", "gate models --since HEAD^1", "shallow");
  git.check_refusal("ci", "gate models; report --since origin/main -o ../r.sarif", "shallow");
  CHECK_HAS(git.read("r.sarif"), R"("executionSuccessful":false)");
  CHECK_HAS(git.result("ci", "report --since origin/main --format markdown").out, "Gate incomplete");
  git.in("ci", "gate models --since HEAD; git fetch -q --deepen 1");
  git.check_copy("ci", "gate models --since origin/main");
  git.check_copy("ci", "gate models --since HEAD^1");
}

TEST_CASE("a merge base that deeper history could overturn is not trusted") {
  const Repositories git;
  // The topic reaches the old tip of main directly, and the new one by a longer way.
  git.in("up", "git branch topic; add spare; save; git checkout -qb side; save; save; save; git checkout -q main; save;"
               "git checkout -q topic; git merge -q --no-ff --no-edit side; gate models --since main");
  git.in(".", "git clone -q --depth 3 --no-single-branch -b topic file://$work/up ci");
  CHECK(git.in("ci", "git merge-base HEAD origin/main") == git.in("up", "git rev-parse main~2"));
  git.check_refusal("ci", "gate models --since origin/main", "shallow");
  git.in("ci", "gate models --since HEAD^2; git fetch -q --unshallow; gate models --since origin/main");
}

TEST_CASE("all that several merge bases hold is known, and without one the revision itself is the baseline") {
  const Repositories git;
  git.in("up", "git checkout -qb topic; add left; save; git checkout -q main; add right; save; git branch was;"
               "git merge -q --no-edit topic; git checkout -q topic; git merge -q --no-edit was;"
               "test $(git merge-base --all main topic | wc -l) = 2; gate models --since main");
  git.check_copy("up", "add third; gate models --since main");
  git.check_copy("up", "git checkout -q --orphan apart; save; gate models --since main");
  git.in("up", "rm models/third.eventb; gate models --since main");
}

TEST_CASE("what an unfinished merge brings from the revision is not new") {
  const Repositories git;
  git.in("up", "git branch topic; git checkout -qb other; echo 1 > other; save; git checkout -q main; add spare; save;"
               "git worktree add -q ../linked topic; cd ../linked; echo 1 > notes; save");
  for (const std::string heads : {"main", "other main"}) {
    git.in("linked", "git merge -q --no-commit " + heads + "; gate models --since main");
    git.check_copy("linked", "add mine; gate models --since main");
    git.in("linked", "rm models/mine.eventb; git merge --abort");
  }
  git.write("up/.git/hooks/pre-merge-commit", "#!/bin/sh\nevtclone scan models --db ../hook.db --since main\n");
  git.in("linked", "chmod +x ../up/.git/hooks/*; git merge -q --no-edit main; test -s ../hook.db");
}

TEST_CASE("a conflict stops the gate until it is resolved") {
  const Repositories git;
  git.in("up", "git checkout -qb topic; sed -i s/500/400/ models/*; save; git checkout -q main;"
               "sed -i s/500/600/ models/*; add spare; save; git checkout -q topic");
  for (const std::string step : {"rebase", "merge"}) {
    git.check_refusal("up", "git " + step + " main || gate models --since main", "conflict markers");
    git.in("up", "git checkout --theirs models/pump.eventb; gate models --since main; git " + step + " --abort");
  }
}

TEST_CASE("git's variables for another repository do not reach the gate") {
  const Repositories git;
  git.in("up", "add spare");
  git.check_copy("up", "for name in $(git rev-parse --local-env-vars | grep -v GIT_CONFIG_); do export $name=$work/no;"
                       "done; gate models --since main");
}

TEST_CASE("a partial clone fetches the baseline's models, or says that it lacks them") {
  const Repositories git;
  git.in("up", "git config uploadpack.allowFilter true; sed -i s/500/400/ models/*; add spare; save");
  git.in(".", "git clone -q --filter=blob:none file://$work/up ci; mv up away");
  git.check_refusal("ci", "gate models --since HEAD^", "partial clone");
  git.check_copy("ci", "mv ../away ../up; unset GIT_NO_LAZY_FETCH; gate models --since HEAD^");
}

TEST_CASE("a model that a sparse checkout leaves out has not moved, and is missed in the scanned paths") {
  const Repositories git;
  git.in("up", "add old archive; mkdir notes; echo hello > notes/read.txt; save; git checkout -qb topic;"
               "gate . --baseline ../known.json --update-baseline; add spare; save; git sparse-checkout set models");
  git.check_copy("up", "gate models --since main");
  for (const std::string check : {"--since main", "--baseline ../known.json", "--max-duplication 100",
                                  "--baseline ../known.json --update-baseline"}) {
    git.check_refusal("up", "gate . " + check, "leaves out archive/old.eventb; run 'git sparse-checkout");
    git.check_refusal("up", "gate .; report " + check, "sparse");
  }
  git.in("up", "gate . --exclude archive --max-duplication 100");
  git.check_refusal("up", "ln -s ../archive models/more; save; gate models --max-duplication 100", "old.eventb");
}

TEST_CASE("a theory that a sparse checkout leaves out stops the gate") {
  const Repositories git;
  git.write("up/sums/sums.tuf", sums_theory_xml());
  git.write("up/models/TheoryPath.tul", theory_path_xml("sums", "sums"));
  git.check_refusal("up", "save; git sparse-checkout set models; gate models --since main", "sums/sums.tuf");
}

TEST_CASE("a submodule's baseline is the commit that its superproject had") {
  const Repositories git;
  git.in(".", "git init -q -b main mid; cd mid; git submodule -q add ../up inner; save; cd ..;"
              "git init -q -b main top; cd top; save; git tag empty; git submodule -q add ../mid lib;"
              "git submodule -q update --init --recursive; save; git checkout -qb bump; gate lib --since empty;"
              "cd lib/inner; git checkout -q main; add spare; save; cd ..; save; cd ..; save");
  for (const std::string path : {".", "lib", "lib/inner", "lib/inner/models"})
    git.check_copy("top", "gate " + path + " --since main");
  git.check_copy("top", "gate lib/inner --since empty");
  git.check_copy(".", "gate top/lib/inner --since main");
  git.check_copy("top/lib/inner", "gate . --since origin/main");
  git.in("top/lib/inner", "gate . --since main");
  git.in("top", "git mv lib moved; gate . --since HEAD");
}

TEST_CASE("a submodule that is not checked out, or lacks its old commit, stops the gate") {
  const Repositories git;
  git.in(".", "git init -q -b main top; cd top; cp -r ../examples/bridge .; git submodule -q add file://$work/up lib;"
              "save; (cd ../up; add spare; save); git -C lib pull -q; save; cd ..; git clone -q top ci");
  for (const std::string arguments : {". --since HEAD^", ". --max-duplication 100", "lib/models --since HEAD^"})
    git.check_refusal("ci", "gate " + arguments, "git submodule update --init");
  git.in("ci",
         "gate bridge --since HEAD^; gate . --exclude lib --since HEAD^; git submodule -q update --init --depth 1");
  git.check_refusal("ci", "gate . --since HEAD^", "git fetch origin");
  git.check_copy("ci", "git -C lib fetch -q origin $(git rev-parse HEAD^:lib); gate . --since HEAD^");
}

TEST_CASE("what git ignores is not gated") {
  const Repositories git;
  git.in("up", "printf '%s\\n' out '*.zip' result > .gitignore; save; add built out; echo cut > models/cut.zip;"
               "ln -s ../examples result; gate . --baseline ../known.json --update-baseline; add more out");
  CHECK_FALSE(has(git.read("known.json"), "built"));
  for (const std::string check : {"--since main", "--baseline ../known.json", "--max-duplicated-clauses 0"})
    git.in("up", "gate . " + check + "; report " + check + "; gate .; report " + check);
  CHECK_HAS(git.in("up", "report"), "built");
  CHECK_FALSE(has(git.in("up", "gate . --since main; evtclone suggest --db ../gate.db -o ../s 2>&1"), "changed"));

  SECTION("unless it is tracked") { git.check_copy("up", "git add -f out/built.eventb; gate . --since main"); }
  SECTION("or is all that a named path holds") {
    git.check_copy("up", "gate models out --since main");
    git.check("up", "gate out --max-duplicated-clauses 0", 1, "above the limit");
  }
}

TEST_CASE("an ignored file does not hide the text that it was made from") {
  const Repositories git;
  git.write("up/models/spare.bum", machine_xml(""));
  git.in("up", "echo '*.bum' > .gitignore; add spare");
  git.check_copy("up", "gate models --since main");
  git.check_copy("up", "gate models; report --since main");
}

TEST_CASE("a model in Git LFS is read from what has been fetched") {
  const Repositories git;
  git.in("up", "hash=$(pump pump | sha256sum | cut -c-64); echo .git/lfs/objects/${hash:0:2}/${hash:2:2}/$hash > ../at;"
               "printf 'version https://git-lfs.github.com/spec/v1\\noid sha256:%s\\nsize 1\\n' $hash"
               " > models/pump.eventb; save; add pump");
  git.check_refusal("up", "gate models --since main", "git lfs fetch");
  git.in("up", "mkdir -p $(dirname $(cat ../at)); pump pump > $(cat ../at); gate models --since main");
}

TEST_CASE("limits and a baseline's file need no git") {
  const Repositories git;
  git.check("up", "add spare; PATH=$(dirname $(which evtclone)) gate . --max-duplication 0", 1, "above the limit");
  git.check_refusal("up", "touch .gitmodules; PATH=$(dirname $(which evtclone)) gate . --max-duplication 100", "git");
}

} // namespace evtclone::test
