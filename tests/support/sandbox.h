// A scratch folder in which tests run the program as a user would.
#pragma once

#include "tests/support/test.h"

namespace evtclone::test {

struct Outcome {
  int code = 0;
  std::string out;
  std::string err;
};

/// Starts with a copy of `examples`; `$SOURCE` is the repository, and `evtclone` is on the path.
class Sandbox {
public:
  Sandbox();
  Sandbox(const Sandbox&) = delete;
  Sandbox& operator=(const Sandbox&) = delete;
  ~Sandbox();

  Outcome run(const std::string& script) const;
  /// The output of a script that must succeed.
  std::string ok(const std::string& script) const;
  /// The rows of a query on evtclone.db, without the last line end.
  std::string sql(const std::string& query) const;
  void write(const std::string& file, const std::string& text) const;
  std::string read(const std::string& file) const { return contents_of(folder_ / "work" / file); }

private:
  std::filesystem::path folder_;
};

/// A Rodin machine file with this XML inside.
std::string machine_xml(const std::string& elements);
/// An element with one or two of Rodin's attributes, whose values are already escaped.
std::string element_xml(const std::string& tag, const std::vector<std::string>& attributes,
                        const std::string& children = "");
/// A file of the theory plug-in, from XML that has `T.` for its prefix.
std::string theory_xml(const std::string& text);
/// A `TheoryPath.tul` that names one theory.
std::string theory_path_xml(const std::string& project, const std::string& theory);
/// A theory with the infix operator `plus` on integers.
std::string sums_theory_xml();

} // namespace evtclone::test
