#include "tests/support/sandbox.h"

#include <cstdlib>
#include <fstream>
#include <sys/wait.h>

namespace evtclone::test {

Sandbox::Sandbox() {
  std::string name = std::filesystem::temp_directory_path() / "evtclone-test-XXXXXX";
  REQUIRE(mkdtemp(name.data()) != nullptr);
  folder_ = name;
  std::filesystem::create_directory(folder_ / "work");
  std::filesystem::copy(source_dir + "/examples", folder_ / "work/examples", std::filesystem::copy_options::recursive);
}

Sandbox::~Sandbox() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

Outcome Sandbox::run(const std::string& script) const {
  std::ofstream(folder_ / "script") << "set -e -o pipefail\nexport SOURCE='" SOURCE_DIR "' PATH='" BINARY_DIR
                                       "':$PATH\n"
                                    << "export ASAN_OPTIONS=exitcode=99 UBSAN_OPTIONS=exitcode=99\nunset COLUMNS\n"
                                    << script << '\n';
  const std::string command =
      "cd '" + folder_.string() + "/work' && timeout 600 bash ../script >../out 2>../err </dev/null";
  const int status = std::system(command.c_str());
  return {WEXITSTATUS(status), contents_of(folder_ / "out"), contents_of(folder_ / "err")};
}

std::string Sandbox::ok(const std::string& script) const {
  const Outcome outcome = run(script);
  INFO(script << "\n" << outcome.out.substr(0, 2000) << outcome.err.substr(0, 2000));
  REQUIRE(outcome.code == 0);
  return outcome.out;
}

std::string Sandbox::sql(const std::string& query) const {
  write("../query", query);
  const std::string rows = ok("sqlite3 -bail -readonly evtclone.db < ../query");
  return rows.substr(0, rows.size() - 1);
}

void Sandbox::write(const std::string& file, const std::string& text) const {
  std::filesystem::create_directories((folder_ / "work" / file).parent_path());
  std::ofstream(folder_ / "work" / file, std::ios::binary) << text;
}

std::string machine_xml(const std::string& elements) {
  return "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<org.eventb.core.machineFile version=\"5\">\n" + elements +
         "</org.eventb.core.machineFile>\n";
}

std::string element_xml(const std::string& tag, const std::vector<std::string>& attributes,
                        const std::string& children) {
  std::string xml = "<org.eventb.core." + tag;
  for (std::size_t i = 0; i + 1 < attributes.size(); i += 2)
    xml += " org.eventb.core." + attributes[i] + "=\"" + attributes[i + 1] + "\"";
  return xml + ">" + children + "</org.eventb.core." + tag + ">\n";
}

std::string theory_xml(const std::string& text) { return replaced(text, "T.", "org.eventb.theory.core."); }

std::string theory_path_xml(const std::string& project, const std::string& theory) {
  return theory_xml("<T.theoryLanguageRoot><T.availableTheoryProject><T.availableTheory T.availableTheory=\"/" +
                    project + "/" + theory + ".dtf|x#" + theory +
                    "\"/></T.availableTheoryProject></T.theoryLanguageRoot>");
}

std::string sums_theory_xml() {
  return theory_xml(R"(<T.theoryRoot>
      <T.newOperatorDefinition org.eventb.core.label="plus" T.formulaType="true" T.notationType="INFIX">
      <T.operatorArgument org.eventb.core.identifier="a" org.eventb.core.expression="ℤ"/>
      <T.operatorArgument org.eventb.core.identifier="b" org.eventb.core.expression="ℤ"/>
      <T.directOperatorDefinition T.formula="a + b"/></T.newOperatorDefinition></T.theoryRoot>)");
}

} // namespace evtclone::test
