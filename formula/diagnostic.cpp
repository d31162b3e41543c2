#include "formula/diagnostic.h"

#include "base/text.h"

#include <algorithm>
#include <array>
#include <fmt/core.h>

namespace evtclone {

CodeInfo info(Code code) {
  using enum Severity;
  switch (code) {
  case Code::syntax: return {"syntax", error};
  case Code::type: return {"type", error};
  case Code::undeclared: return {"undeclared", error};
  case Code::untyped: return {"untyped", warning};
  case Code::duplicate: return {"duplicate", warning};
  case Code::missing_target: return {"missing-target", error};
  case Code::cycle: return {"cycle", error};
  case Code::malformed_element: return {"malformed-element", error};
  case Code::xml: return {"xml", error};
  case Code::unreadable: return {"unreadable", error};
  case Code::archive: return {"archive", error};
  case Code::limit: return {"limit", error};
  case Code::ascii: return {"ascii", warning};
  case Code::absent_theory: return {"absent-theory", note};
  case Code::merged_event: return {"merged-event", note};
  case Code::encoding: return {"encoding", warning};
  case Code::lfs_pointer: return {"lfs-pointer", error};
  case Code::merge_conflict: return {"merge-conflict", error};
  case Code::prob_export: return {"prob-export", note};
  case Code::version: return {"version", error};
  case Code::entity: return {"entity", warning};
  case Code::notation: return {"notation", error};
  case Code::unsupported: return {"unsupported", warning};
  case Code::shadowed: return {"shadowed", note};
  case Code::theory: return {"theory", warning};
  case Code::label_clash: return {"label-clash", error};
  case Code::disappeared: return {"disappeared", error};
  case Code::assignment: return {"assignment", error};
  case Code::initialisation: return {"initialisation", error};
  case Code::merge: return {"merge", error};
  case Code::witness: return {"witness", error};
  case Code::blanks: return {"blanks", error};
  case Code::namesake: return {"namesake", warning};
  case Code::typed_late: return {"typed-late", error};
  }
  return {"unknown", error};
}

std::string_view to_string(Severity severity) {
  if (severity == Severity::error) return "error";
  return severity == Severity::warning ? "warning" : "note";
}

std::string format_diagnostic(const Diagnostic& diagnostic) {
  std::string place = diagnostic.file;
  if (diagnostic.line > 0) place += fmt::format(":{}", diagnostic.line);
  const std::string element = diagnostic.element();

  std::string_view rest = diagnostic.message;
  const auto next_line = [&] {
    const std::string_view line = rest.substr(0, rest.find('\n'));
    rest.remove_prefix(std::min(rest.size(), line.size() + 1));
    return printable(line);
  };
  std::string text =
      fmt::format("{}{}{}: {}{}{} [{}]", printable(place), place.empty() ? "" : ": ", to_string(diagnostic.severity()),
                  printable(element), element.empty() ? "" : ": ", next_line(), info(diagnostic.code).name);
  while (!rest.empty()) text += "\n  " + next_line();
  return text;
}

std::vector<Diagnostic> lost_files(std::vector<Diagnostic> diagnostics) {
  using enum Code;
  constexpr std::array losses{xml,     unreadable, archive, limit, lfs_pointer, merge_conflict,
                              version, notation,   namesake};
  std::erase_if(diagnostics, [&](const Diagnostic& found) {
    const bool is_deep_formula = found.code == limit && found.line > 0;
    return is_deep_formula || std::ranges::count(losses, found.code) == 0;
  });
  std::ranges::sort(diagnostics);
  diagnostics.erase(std::ranges::unique(diagnostics, {}, &Diagnostic::file).begin(), diagnostics.end());
  return diagnostics;
}

} // namespace evtclone
