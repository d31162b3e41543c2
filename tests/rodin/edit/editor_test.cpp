#include "base/error.h"
#include "ingest/read/rodin_xml.h"
#include "rodin/edit/editor.h"
#include "tests/support/test.h"

namespace evtclone::test {
namespace {

/// With odd quotes and escapes, a comment, a plug-in's element, and an event that closes itself. `@` is Rodin's prefix.
std::string odd_text() {
  return replaced(
      "\xEF\xBB\xBF<?xml version='1.0'?>\r\n<!-- <@event> -->\r\n<@machineFile version='5'>\r\n"
      "\t<@invariant name='n4' @label = 'i' @predicate='x > 0 &#8743; x &lt; 9'><p.q><![CDATA[</a>]]></p.q></@invariant>\r\n"
      "\t<p.note text=\"a > b\"/>\r\n"
      "\t<@invariant name='b' @label='j' @predicate='x &gt; 1'/>\r\n"
      "\t<@event name='c' @label='e' @convergence='0' @extended='false' />\r\n"
      "</@machineFile>\r\n<!-- end -->",
      "@", "org.eventb.core.");
}

SourceComponent read_back(std::string text) {
  std::vector<Diagnostic> diagnostics;
  const std::optional<SourceComponent> read = read_rodin_xml(text, "m.bum", diagnostics);
  REQUIRE(diagnostics.empty());
  return read.value_or(SourceComponent());
}

} // namespace

TEST_CASE("the editor changes the bytes that it is told to, and no others") {
  const std::string odd_file = odd_text();
  RodinEditor editor(odd_file, read_back(odd_file));
  CHECK(editor.save() == odd_file);
  CHECK(editor.changes().empty());
  editor.change(ElementId{0}, {ElementKind::invariant, "i", "x < 3"});
  editor.remove(ElementId{1});
  CHECK(editor.save() ==
        replaced(replaced(odd_file, "'x > 0 &#8743; x &lt; 9'", "\"x &lt; 3\""),
                 replaced("\r\n\t<@invariant name='b' @label='j' @predicate='x &gt; 1'/>", "@", "org.eventb.core."),
                 ""));
  CHECK(editor.changes().size() == 2);
}

TEST_CASE("what the editor adds stands in its place, and stays text") {
  const std::string odd_file = odd_text();
  RodinEditor editor(odd_file, read_back(odd_file));
  const std::string label = "a\"<&>\n'b";
  editor.add({ElementKind::action, "act", "x ≔ 1"}, ElementId{2});
  editor.add({ElementKind::guard, label, "x < 1"}, ElementId{2});
  editor.add({ElementKind::invariant, "k", "x ∈ ℕ"}, none<ElementId>, ElementId{1});
  editor.add({ElementKind::variable, "x"});
  std::vector<std::string> labels;
  for (const Element& element : read_back(editor.save()).elements) labels.push_back(element.label);
  CHECK(labels == std::vector<std::string>{"x", "i", "k", "j", "e", label, "act"});
  CHECK_FALSE(has(replaced(editor.save(), "\r\n", ""), "\n"));
  CHECK_THROWS_AS(editor.add({ElementKind::variable, "\x01"}), Failure);
}

} // namespace evtclone::test
