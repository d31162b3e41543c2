// UTF-8 helpers, and the one place that makes a model's text safe for a terminal.
#pragma once

#include "base/handle.h"

#include <span>
#include <string>
#include <string_view>

namespace evtclone {

inline constexpr char32_t replacement_character = 0xFFFD;

struct CodePoint {
  char32_t value = 0;
  u32 length = 0; ///< bytes
};

CodePoint decode_beyond_ascii(std::string_view text, std::size_t offset);
/// The code point at `offset`. An invalid byte is a replacement character of length 1.
inline CodePoint decode_at(std::string_view text, std::size_t offset) {
  const auto first = static_cast<u8>(text[offset]);
  return first < 0x80 ? CodePoint{first, 1} : decode_beyond_ascii(text, offset);
}
void append_utf8(std::string& text, char32_t code_point);

/// Whitespace as Rodin's lexer has it.
constexpr bool is_blank(char32_t c) {
  if (c < 0x80) return (c >= 0x09 && c <= 0x0D) || (c >= 0x1C && c <= 0x20);
  return c == 0xA0 || c == 0x1680 || (c >= 0x2000 && c <= 0x200A) || c == 0x2028 || c == 0x2029 || c == 0x202F ||
         c == 0x205F || c == 0x3000;
}
/// An ASCII letter, digit or underscore.
constexpr bool is_ascii_word_character(char32_t c) { return (c | 0x20U) - 'a' < 26 || c - '0' < 10 || c == '_'; }
std::string_view trim(std::string_view text);
std::string to_lower_ascii(std::string_view text);

/// The number of the line that holds a byte, for texts with any line ends.
class LineIndex {
public:
  explicit LineIndex(std::string_view text);
  u32 line_of(std::size_t offset) const;
  std::size_t line_start(u32 line) const { return starts_[line - 1]; }

private:
  std::vector<u32> starts_{0};
};

/// Columns that the text takes on a terminal.
std::size_t display_width(std::string_view text);

/// One line without control characters, direction overrides or invalid bytes (shown as `\x1b`, `\u202e`),
/// and with Rodin's four private-use operators in ASCII.
std::string printable(std::string_view text);

/// Two lines: the text around `offset`, and a caret below that position.
std::string caret_excerpt(std::string_view text, std::size_t offset);

/// " (did you mean 'x'?)" for the candidate nearest to a mistyped word, or nothing when none is near.
std::string did_you_mean(std::string_view word, std::span<const std::string> candidates);

/// "1 clause", "1,204 clauses", "2 classes".
std::string counted(u64 count, std::string_view noun);
std::string with_commas(u64 number);
/// "a, b, c and 2 more": the first `most` of `total` items, which need not all be given.
std::string listed(std::span<const std::string> items, std::size_t total, std::size_t most = 3);

} // namespace evtclone
