// What went wrong with an input, and where. Diagnostics are collected as values and printed elsewhere.
#pragma once

#include "base/handle.h"

#include <compare>
#include <string>
#include <string_view>
#include <vector>

namespace evtclone {

enum class Severity : u8 { error, warning, note };

/// Databases store these numbers, so a new code goes at the end. docs/inputs.md says what to do about each.
enum class Code : u8 {
  syntax,
  type,
  undeclared,
  untyped,
  duplicate,
  missing_target,
  cycle,
  malformed_element,
  xml,
  unreadable,
  archive,
  limit,
  ascii,
  absent_theory,
  merged_event,
  encoding,
  lfs_pointer,
  merge_conflict,
  prob_export,
  version,
  entity,
  notation,
  unsupported,
  shadowed,
  theory,
  label_clash,
  disappeared,
  assignment,
  initialisation,
  merge,
  witness,
  typed_late,
  blanks,
  namesake,
};
inline constexpr Code last_code = Code::namesake;

struct CodeInfo {
  std::string_view name;
  Severity severity = Severity::error;
};

CodeInfo info(Code code);
std::string_view to_string(Severity severity);

struct Diagnostic {
  std::string file;
  u32 line = 0;      ///< 0 when it concerns the whole file
  std::string event; ///< empty outside an event
  std::string label; ///< the element's label, identifier or target
  Code code = Code::syntax;
  std::string message; ///< for a formula, followed by two lines: an excerpt and a caret

  Severity severity() const { return info(code).severity; }
  /// `ML_out/grd1`, or the part of that which it has.
  std::string element() const { return event + (event.empty() || label.empty() ? "" : "/") + label; }
  /// The message without its excerpt.
  std::string gist() const { return message.substr(0, message.find('\n')); }
  auto operator<=>(const Diagnostic&) const = default;
};

/// `m0.bum:12: error: ML_out/grd1: expected … [syntax]` and any excerpt, safe for a terminal.
std::string format_diagnostic(const Diagnostic& diagnostic);

/// For each file that could not be read, in whole or in part, the first diagnostic that says so.
std::vector<Diagnostic> lost_files(std::vector<Diagnostic> diagnostics);

} // namespace evtclone
