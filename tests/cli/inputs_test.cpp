#include "tests/support/sandbox.h"

namespace evtclone::test {
namespace {

std::string machine_with(const std::string& invariant) {
  return machine_xml(element_xml("variable", {"identifier", "x"}) +
                     element_xml("invariant", {"label", "i", "predicate", invariant}));
}

/// The codes that a scan of `in` reports. A sound project beside it must come through.
std::string codes_of(const Sandbox& sandbox, const std::string& flags = "") {
  sandbox.ok(std::string(SANITIZED ? "" : "ulimit -v 4000000; ") +
             "timeout 200 evtclone scan -j 2 in examples/bridge " + flags);
  CHECK(sandbox.sql("SELECT count(*) FROM components WHERE project = 'examples/bridge'") == "5");
  return sandbox.sql("SELECT group_concat(DISTINCT code) FROM diagnostics");
}

std::string codes_of(const std::string& file, const std::string& text, const std::string& flags = "") {
  const Sandbox sandbox;
  sandbox.write("in/" + file, text);
  return codes_of(sandbox, flags);
}

} // namespace

TEST_CASE("a file gives the same result however it was saved") {
  const Sandbox sandbox;
  const std::string clean = sandbox.ok("cp -r examples/bridge p; evtclone translate p");
  for (const std::string filter : {R"(printf '\xef\xbb\xbf'; cat)", "iconv -t UTF-16", "iconv -t UTF-16BE",
                                   "sed s/UTF-8/UTF-16/ | iconv -t UTF-16", R"(sed 's/$/\r/')", R"(tr '\n' '\r')",
                                   R"(sed 's/label="/label="  /')", "sed 's/≔/:=/; s/∈ ℕ/: NAT/'"}) {
    INFO(filter);
    CHECK(sandbox.ok("(export LC_ALL=C.UTF-8; " + filter +
                     ") < examples/bridge/m1.bum > p/m1.bum; evtclone translate p") == clean);
  }
  CHECK(sandbox.ok("mv p/m1.bum p/m1.BUM; evtclone translate p") == clean);
}

TEST_CASE("single-byte encodings and names are read") {
  const Sandbox sandbox;
  sandbox.write("caf\xe9/m.bum",
                replaced(machine_xml(element_xml("event", {"label", "d\xe9j\xe0 \x80"})), "UTF-8", "windows-1252"));
  CHECK_HAS(sandbox.ok("evtclone translate caf*"), "déjà €");
  sandbox.ok("evtclone scan caf*; evtclone report --format json | iconv -f UTF-8 -t UTF-8");
}

TEST_CASE("archives, links, litter and overlapping arguments count each model once") {
  const Sandbox sandbox;
  sandbox.ok(R"(mkdir -p in/{.git,.metadata,__MACOSX}; cp -r examples/bridge in/plain; cd in
      for litter in .git .metadata __MACOSX; do cp plain/m0.bum $litter; done
      zip -qr a.zip plain; zip -q nested.zip a.zip; tar cf b.tar plain; tar czf c.tar.gz plain; tar cJf d.tar.xz plain
      ln -s plain link; ln -s .. plain/loop; cd ..; evtclone scan in in/plain ./in/plain/m0.bum --strict)");
  CHECK(sandbox.sql("SELECT count(*), count(DISTINCT project) FROM components") == "30|6");
}

TEST_CASE("what is no model is named as such") {
  CHECK(codes_of("m.bum", "version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 1\n") == "lfs-pointer");
  CHECK(codes_of("m.bum", machine_xml("<<<<<<< HEAD\n=======\n>>>>>>> other\n")) == "merge-conflict");
  CHECK(codes_of("m.eventb", "package(load_event_b_project([],[],[],_)).") == "prob-export");
  CHECK(codes_of("m.bum", "") == "xml");
  CHECK(codes_of("a.zip", "PK\x03\x04 broken") == "archive");
}

TEST_CASE("each fault in a model has its code") {
  CHECK(codes_of("m.eventb", "context c constants x axioms @a x ∈ ℕ @b x = TRUE end") == "type");
  CHECK(has(codes_of("m.bum", machine_with("x ∈")), "syntax"));
  CHECK(codes_of("m.bum", machine_with("x ∈ 0‥y")) == "undeclared");
  CHECK(codes_of("m.bum", machine_with("x : NAT")) == "ascii");
  CHECK(codes_of("m.bum", machine_with("x ∈ ℕ ∧ sorted(x, 1)")) == "absent-theory,theory");
  CHECK(codes_of("m.bum", machine_xml(element_xml("seesContext", {"target", "gone"}))) == "missing-target");
  CHECK(codes_of("m.eventb", "machine a refines b end machine b refines a end") == "cycle");
  CHECK(codes_of("m.bumx", "machine m contains other end") == "unsupported");
}

TEST_CASE("formulas beyond a limit are refused, and long ones within it are read") {
  CHECK(has(codes_of("m.bum", machine_with("x = " + repeated("(", 100000) + "1" + repeated(")", 100000))), "limit"));
  CHECK(codes_of("m.bum", machine_with("x = " + repeated("(", 900) + "1" + repeated(")", 900))).empty());
  CHECK(codes_of("m.bum", machine_with("x = 1" + repeated(" + x", 100000))).empty());
}

TEST_CASE("files and archives beyond a limit are refused, and entities are not expanded") {
  CHECK(codes_of("m.bum", machine_xml(repeated(" ", 2000000)), "--max-file-size 1MiB") == "limit");
  CHECK(has(codes_of("m.bum", replaced(machine_with("x = &a;"), "?>\n", "?><!DOCTYPE m [<!ENTITY a \"1\">]>")),
            "entity"));
  const Sandbox sandbox;
  sandbox.write("big/m.bum", machine_xml(repeated(" ", 2000000)));
  sandbox.ok("mkdir in; zip -qr in/big.zip big");
  CHECK(codes_of(sandbox, "--max-unpacked 1MiB") == "limit");
  sandbox.ok("cd in; for i in 1 2 3 4 5; do zip -qm $i.zip *.zip; done");
  CHECK(codes_of(sandbox) == "limit");
}

TEST_CASE("a refinement chain may be 1000 deep") {
  std::string text = "machine m0 variables x invariants @i x ∈ ℕ events event e then @a x ≔ 1 end end\n";
  for (int i = 1; i <= 1000; ++i)
    text += "machine m" + std::to_string(i) + " refines m" + std::to_string(i - 1) +
            " variables x events event e extends e where @g" + std::to_string(i) + " x ≠ " + std::to_string(i) +
            " end end\n";
  CHECK(codes_of("chain.eventb", text).empty());
}

TEST_CASE("a model in text has the form of the same in XML, and XML beside it counts") {
  const Sandbox sandbox;
  sandbox.write("text/cd.bucx", "context cd constants d axioms @a: d : NAT @b:\u00A0d\u00A0>\u00A00 end");
  sandbox.write("text/m0.eventb", R"(machine m0 sees cd variables n invariants @i n ∈ ℕ @j n ≤ d events
      event INITIALISATION then @a n ≔ 0 end
      event ML_out where @g n < d then @a n ≔ n + 1 end event ML_in where @g n > 0 then @a n ≔ n − 1 end end)");
  sandbox.ok("mkdir xml; cp examples/bridge/{cd.buc,m0.bum} xml; evtclone scan text xml --strict");
  CHECK(sandbox.sql("SELECT DISTINCT type FROM clone_members WHERE unit = 'project'") == "exact");
  sandbox.ok("cp text/* xml; evtclone scan xml");
  CHECK(sandbox.sql("SELECT group_concat(file) FROM components") == "xml/cd.buc,xml/m0.bum");
}

TEST_CASE("Rodin's older versions and the V1 language are read") {
  const Sandbox sandbox;
  sandbox.write("p/m.bum", replaced(machine_xml(element_xml("variable", {"identifier", "x"}) +
                                                element_xml("invariant", {"label", "i", "predicate", "x = id(ℕ)"})),
                                    "version=\"5\"", "version=\"3\""));
  CHECK_HAS(sandbox.ok("evtclone translate p"), "ℕ ◁ id");
}

TEST_CASE("a theory's operators parse, type and enter the signature") {
  const Sandbox sandbox;
  sandbox.write("ws/maths/Sums.tuf", sums_theory_xml());
  sandbox.write("ws/p/TheoryPath.tul", theory_path_xml("maths", "Sums"));
  sandbox.write("ws/p/m.bum", machine_with("x = 1 plus 2"));
  sandbox.ok("evtclone scan ws --strict");
  CHECK(sandbox.sql("SELECT type FROM symbols WHERE name = 'x'") == "ℤ");
  CHECK_HAS(sandbox.ok("evtclone translate ws/p --form signature"), "plus");
}

TEST_CASE("a datatype of an imported theory types its constructors and destructors") {
  const Sandbox sandbox;
  sandbox.write("p/Boxes.tuf", theory_xml(R"(<T.theoryRoot><T.typeParameter org.eventb.core.identifier="E"/>
      <T.datatypeDefinition org.eventb.core.identifier="Box"><T.typeArgument T.givenType="E"/>
      <T.datatypeConstructor org.eventb.core.identifier="box">
      <T.constructorArgument org.eventb.core.identifier="content" T.type="E"/>
      </T.datatypeConstructor></T.datatypeDefinition></T.theoryRoot>)"));
  sandbox.write("p/Top.tuf", theory_xml(R"(<T.theoryRoot><T.importTheoryProject>
      <T.importTheory T.importTheory="/p/Boxes.dtf|x#Boxes"/></T.importTheoryProject></T.theoryRoot>)"));
  sandbox.write("p/TheoryPath.tul", theory_path_xml("p", "Top"));
  sandbox.write("p/m.bum", machine_with("x = content(box(TRUE))"));
  sandbox.ok("evtclone scan p --strict; evtclone translate p -o p.evt; evtclone verify p.evt p");
  CHECK(sandbox.sql("SELECT type FROM symbols WHERE name = 'x'") == "BOOL");
  CHECK_HAS(sandbox.ok("rm p/Boxes.tuf; evtclone scan p -q; evtclone diagnostics"),
            "Boxes.tuf is neither in this project");
}

TEST_CASE("fetch takes pinned model files, carries on past a lost repository, and resumes") {
  const Sandbox sandbox;
  const std::string fetch = "evtclone fetch list.tsv -o got --base-url \"file://$PWD/remote/\"";
  sandbox.ok(
      R"(mkdir -p remote/owner; cp -r examples/bridge remote/owner/models; cd remote/owner/models; echo x > film.avi
      commit() { git add -A; git -c user.name=test -c user.email=test@example.org commit -qm "$1"; }
      git init -q; commit first
      printf 'repository\tcommit\nowner/gone\t%s\nowner/models\t%s\n' $(git rev-parse HEAD HEAD) > ../../../list.tsv
      rm m2.bum; commit second)");
  const Outcome first = sandbox.run(fetch);
  CHECK(first.code == 0);
  CHECK_HAS(first.out + first.err, "owner/gone");
  CHECK(sandbox.ok("LC_ALL=C ls got/owner+models") == "Color.buc\ncd.buc\nm0.bum\nm1.bum\nm2.bum\n");
  sandbox.ok("mv remote/owner/models remote/owner/gone; " + fetch + "; test -f got/owner+gone/m2.bum");
}

TEST_CASE("a conflict's markers are found wherever they start") {
  for (int blanks = 0; blanks < 6; ++blanks)
    CHECK(codes_of("m.bum", machine_xml("<<<<<<< HEAD" + repeated(" ", blanks) + "\n=======\n>>>>>>> other\n")) ==
          "merge-conflict");
}

TEST_CASE("what XML forbids in an attribute is named, and allowed in a comment") {
  for (const std::string comment : {"", "<!-- a < b & c -->"}) {
    const auto model = [&](const std::string& text) {
      return machine_xml(comment + element_xml("event", {"label", "go", "comment", text}));
    };
    CHECK(codes_of("m.bum", model("a &lt; b &amp; c")).empty());
    for (const std::string text : {"a < b", "b & c", "\x01", "&#1;"}) CHECK(codes_of("m.bum", model(text)) == "xml");
  }
}

} // namespace evtclone::test
