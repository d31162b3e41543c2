// What holds the models: XML, archives, paths and repositories.
#include "tests/support/sandbox.h"

namespace evtclone::test {

TEST_CASE("XML that is not well formed gets a diagnostic, and loses nothing else") {
  const Sandbox sandbox;
  const std::string good = sandbox.read("examples/bridge/m0.bum");
  for (const std::string& text :
       {replaced(good, "n &lt; d", "n &#0;&lt; d"), replaced(good, "ML_in", "ML&#xD800;"),
        replaced(good, "ML_in", "ML\x01"), replaced(good, "version=\"5\"", "version=\"5\" version=\"5\""),
        good + "<again/>", good + "junk", replaced(good, "n &lt; d", "n < d"), replaced(good, "ML_in", "in&out")}) {
    INFO(text);
    sandbox.write("examples/bridge/m0.bum", text);
    CHECK(sandbox.run("evtclone scan examples/bridge --strict").code == 1);
    CHECK(sandbox.sql("SELECT count(*) FROM diagnostics WHERE code = 'xml'") == "1");
    CHECK(sandbox.sql("SELECT count(*) FROM components") == "5");
    CHECK_FALSE(has(sandbox.read("evtclone.db"), "ML\xED\xA0\x80"));
  }
  sandbox.write("examples/bridge/m0.bum", good + "<!-- a < b && c &#0; --><?note <x ?>\n");
  sandbox.ok("evtclone scan examples/bridge --strict");
}

TEST_CASE("links in a tar are followed, or named") {
  const Sandbox sandbox;
  sandbox.ok("cp -r examples/bridge a; cp -al a b; mkdir c; ln -s a alias; ln -s ../alias/cd.buc ../gone.bum c;"
             "tar cf t.tar c b alias a; evtclone scan t.tar");
  CHECK(sandbox.sql("SELECT project, count(*) FROM components GROUP BY 1") == "t.tar!/a|5\nt.tar!/b|5\nt.tar!/c|1");
  CHECK(sandbox.sql("SELECT file, code FROM diagnostics") == "t.tar!/c/gone.bum|unreadable");
  sandbox.ok("evtclone scan t.tar --exclude b");
  CHECK(sandbox.sql("SELECT count(*) FROM components") == "6");
}

TEST_CASE("a compressed tar with a wrong checksum does not count") {
  const Sandbox sandbox;
  for (const std::string suffix : {"gz", "xz"}) {
    const std::string file = "t.tar." + suffix;
    sandbox.ok("tar -b 2048 -caf " + file + " examples; evtclone scan --strict " + file);
    std::string bytes = sandbox.read(file);
    bytes[bytes.size() - (suffix == "gz" ? 6 : 30)] ^= 1;
    sandbox.write(file, bytes);
    CHECK(sandbox.run("evtclone scan examples/bridge --strict " + file).code == 1);
    CHECK(sandbox.sql("SELECT count(*) FROM components") == "5");
  }
  sandbox.ok(
      "tar cf t.tar examples; (head -c 9000 t.tar | gzip; tail -c +9001 t.tar | gzip) > two.tgz; evtclone scan two.tgz --strict");
}

TEST_CASE("a zip may have names in CP437; a split one and a limit are named in the summary") {
  const Sandbox sandbox;
  sandbox.ok(
      "cp -r examples/bridge cafX; zip -qr0 a.zip cafX; head -c 99000 /dev/zero > cafX/big; zip -qr0 -s 64k split.zip cafX");
  sandbox.write("a.zip", replaced(sandbox.read("a.zip"), "cafX", "caf\x82"));
  CHECK_HAS(sandbox.ok("evtclone scan a.zip split.zip"), "part of a split zip");
  CHECK(sandbox.sql("SELECT DISTINCT project FROM components") == "a.zip!/café");
  CHECK_HAS(sandbox.ok("evtclone scan a.zip examples --max-unpacked 5000"), "--max-unpacked");
}

TEST_CASE("an exclusion may be anchored, and one that matches nothing is named") {
  const Sandbox sandbox;
  sandbox.ok(
      "mkdir -p 'w[1]'/{drafts,keep}; cp -r examples/bridge 'w[1]'/drafts/a; cp -r examples/bridge 'w[1]'/keep/drafts");
  for (const std::string pattern : {"'./drafts/**'", "./drafts/", "\"$PWD/drafts/*\"", "/drafts"}) {
    INFO(pattern);
    CHECK(sandbox.ok("cd 'w[1]'; evtclone scan . -q --db ../evtclone.db --exclude " + pattern + " 2>&1").empty());
    CHECK(sandbox.sql("SELECT DISTINCT project FROM components") == "keep/drafts");
  }
  CHECK_HAS(sandbox.ok("evtclone scan examples --exclude drafts --exclude bridge 2>&1"), "'drafts' matches nothing");
}

TEST_CASE("a number with a leading zero is decimal") {
  CHECK_HAS(
      Sandbox().ok(
          "evtclone scan examples -q --min-clauses 010 --similarity 00.8 --max-file-size 09MiB; evtclone report --format json"),
      "\"min_clauses\": 10");
}

TEST_CASE("fetch takes lists as people keep them, and spares a changed folder") {
  const Sandbox sandbox;
  const std::string commit =
      "git add -A; git -c user.name=t -c user.email=t@example.org commit -qm c; git rev-parse HEAD";
  sandbox.write("r/o/m/m.txt", "machine t variables x invariants @i x ∈ ℕ end");
  sandbox.write("r/o/m/docs/README.txt", "Read me");
  sandbox.ok("ln -s m.txt r/o/m/n.txt; ln -s ../../list.tsv r/o/m/outside.bum");
  const std::vector<std::string> commits = split(sandbox.ok("cd r/o/m; git init -q --object-format=sha256; " + commit +
                                                            "; tar cJf a.txz -C ../../.. examples/bridge; " + commit),
                                                 '\n');
  const std::string fetch = "evtclone fetch list.tsv -j 2 -o got --base-url file://$PWD/r";
  sandbox.write("list.tsv",
                "\"name\"\t\"commit\"\r\"o/m\"\t\"" + commits[0] + "\"\ro/m\t" + commits[0] + "\ro/m\t" + commits[1]);
  CHECK_HAS(sandbox.ok(fetch), "2 fetched");
  CHECK(sandbox.ok("ls got/* | xargs") ==
        "got/o+m: m.txt n.txt got/o+m@" + commits[1].substr(0, 12) + ": a.txz m.txt n.txt\n");
  sandbox.write("list.tsv", "o/m\t" + commits[1]);
  CHECK_HAS(sandbox.run("echo >> got/o+m/m.txt; " + fetch).err, "has changed since it was fetched");
  sandbox.ok(fetch + " --force; test -e got/o+m/a.txz");
  sandbox.write("list.tsv", "name\tcommit\n");
  CHECK_HAS(sandbox.run(fetch).err, "lists no repository");
}

TEST_CASE("a submission may be a 7z, and a RAR that cannot be read is named") {
  const Sandbox sandbox;
  sandbox.ok("mkdir all; head -c 65536 /dev/zero > a.pdf; echo nonsense > all/ned.rar;"
             "cmake -E tar cf all/kim.7z --format=7zip a.pdf examples/bridge");
  CHECK_HAS(sandbox.ok("evtclone scan all 2>&1"), "all/ned.rar");
  CHECK(sandbox.sql("SELECT DISTINCT project FROM components") == "all/kim.7z!/examples/bridge");
  CHECK(sandbox.sql("SELECT count(*) FROM components") == "5");
}

} // namespace evtclone::test
