#include "base/text.h"

#include "base/sorted.h"

#include <algorithm>
#include <array>
#include <fmt/core.h>
#include <fmt/ranges.h>
#include <numeric>
#include <utf8proc.h>
#include <utility>

namespace evtclone {
namespace {

/// For U+E100 to U+E103, which no terminal has a glyph for.
constexpr std::array<std::string_view, 4> private_use_spellings{"<<->", "<->>", "<<->>", "<+"};

bool is_continuation(char byte) { return (static_cast<u8>(byte) & 0xC0U) == 0x80U; }

/// From the blank to the tilde.
bool is_printable_ascii(char byte) { return byte >= ' ' && byte < '\x7F'; }

bool steers_terminal(char32_t c) {
  return c < 0x20 || (c >= 0x7F && c <= 0x9F) || (c >= 0x202A && c <= 0x202E) || (c >= 0x2066 && c <= 0x2069);
}

/// Edits that turn one word into the other; swapping two neighbours is one edit.
std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> older(to.size() + 1);
  std::vector<std::size_t> above(to.size() + 1);
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= from.size(); ++i) {
    older.swap(above);
    above.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= to.size(); ++j) {
      row[j] = std::min({above[j] + 1, row[j - 1] + 1, above[j - 1] + (from[i - 1] == to[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && from[i - 1] == to[j - 2] && from[i - 2] == to[j - 1])
        row[j] = std::min(row[j], older[j - 2] + 1);
    }
  }
  return row.back();
}

} // namespace

CodePoint decode_beyond_ascii(std::string_view text, std::size_t offset) {
  utf8proc_int32_t value = 0;
  const auto length = utf8proc_iterate(reinterpret_cast<const utf8proc_uint8_t*>(text.data() + offset),
                                       static_cast<utf8proc_ssize_t>(text.size() - offset), &value);
  if (length <= 0) return {replacement_character, 1};
  return {static_cast<char32_t>(value), static_cast<u32>(length)};
}

void append_utf8(std::string& text, char32_t code_point) {
  std::array<utf8proc_uint8_t, 4> bytes{};
  const auto length = utf8proc_encode_char(static_cast<utf8proc_int32_t>(code_point), bytes.data());
  text.append(bytes.begin(), bytes.begin() + length);
}

std::string_view trim(std::string_view text) {
  const auto is_graphic = [](char byte) { return byte != ' ' && is_printable_ascii(byte); };
  if (text.empty() || (is_graphic(text.front()) && is_graphic(text.back()))) return text;
  while (!text.empty() && is_blank(decode_at(text, 0).value)) text.remove_prefix(decode_at(text, 0).length);
  while (!text.empty()) {
    std::size_t last = text.size() - 1;
    while (last > 0 && is_continuation(text[last])) --last;
    const CodePoint c = decode_at(text, last);
    if (!is_blank(c.value) || last + c.length != text.size()) break;
    text = text.substr(0, last);
  }
  return text;
}

std::string to_lower_ascii(std::string_view text) {
  std::string lower(text);
  for (char& c : lower)
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  return lower;
}

LineIndex::LineIndex(std::string_view text) {
  const char line_end = text.find('\n') == std::string_view::npos ? '\r' : '\n';
  for (std::size_t at = text.find(line_end); at != std::string_view::npos; at = text.find(line_end, at + 1))
    starts_.push_back(static_cast<u32>(at + 1));
}

u32 LineIndex::line_of(std::size_t offset) const {
  return static_cast<u32>(count_below(std::span(starts_), offset + 1, std::identity()));
}

std::size_t display_width(std::string_view text) {
  std::size_t width = 0;
  for (std::size_t at = 0; at < text.size();) {
    const CodePoint c = decode_at(text, at);
    const bool is_plain = is_printable_ascii(text[at]);
    width += is_plain ? 1 : static_cast<std::size_t>(utf8proc_charwidth(static_cast<utf8proc_int32_t>(c.value)));
    at += c.length;
  }
  return width;
}

std::string printable(std::string_view text) {
  std::string shown;
  std::size_t copied = 0;
  for (std::size_t at = 0; at < text.size();) {
    while (at < text.size() && is_printable_ascii(text[at])) ++at;
    if (at == text.size()) break;
    const CodePoint c = decode_at(text, at);
    const bool is_invalid = c.length == 1 && c.value == replacement_character;
    const std::size_t start = std::exchange(at, at + c.length);
    if (!is_invalid && !steers_terminal(c.value) && (c.value < 0xE100 || c.value > 0xE103)) continue;
    shown.append(text, copied, start - copied);
    copied = at;
    if (c.value == '\n' || c.value == '\r' || c.value == '\t')
      shown += ' ';
    else if (c.length == 1)
      shown += fmt::format("\\x{:02x}", static_cast<u8>(text[start]));
    else if (steers_terminal(c.value))
      shown += fmt::format("\\u{:04x}", static_cast<u32>(c.value));
    else
      shown += private_use_spellings.at(c.value - 0xE100);
  }
  shown.append(text, copied);
  return shown;
}

std::string caret_excerpt(std::string_view text, std::size_t offset) {
  constexpr std::size_t reach = 60;
  offset = std::min(offset, text.size());
  std::size_t first = offset > reach ? offset - reach : 0;
  std::size_t last = std::min(text.size(), offset + reach);
  while (first > 0 && first < offset && is_continuation(text[first])) ++first;
  while (last > offset && last < text.size() && is_continuation(text[last])) --last;
  const std::string before = (first > 0 ? "…" : "") + printable(text.substr(first, offset - first));
  return fmt::format("  {}{}{}\n  {}^", before, printable(text.substr(offset, last - offset)),
                     last < text.size() ? "…" : "", std::string(display_width(before), ' '));
}

std::string did_you_mean(std::string_view word, std::span<const std::string> candidates) {
  const std::string* best = nullptr;
  std::size_t best_distance = std::max<std::size_t>(2, word.size() / 3) + 1;
  for (const std::string& candidate : candidates) {
    const std::size_t distance = edit_distance(to_lower_ascii(word), to_lower_ascii(candidate));
    if (distance >= best_distance) continue;
    best = &candidate;
    best_distance = distance;
  }
  return best != nullptr ? fmt::format(" (did you mean '{}'?)", *best) : "";
}

std::string with_commas(u64 number) {
  std::string digits = std::to_string(number);
  for (std::size_t at = digits.size(); at > 3; at -= 3) digits.insert(at - 3, ",");
  return digits;
}

std::string listed(std::span<const std::string> items, std::size_t total, std::size_t most) {
  items = items.first(std::min(items.size(), most));
  std::string text = fmt::format("{}", fmt::join(items, ", "));
  if (total > items.size()) text += fmt::format(" and {} more", total - items.size());
  return text;
}

std::string counted(u64 count, std::string_view noun) {
  const bool sibilant = noun.ends_with('s') || noun.ends_with("ch");
  return fmt::format("{} {}{}", with_commas(count), noun, count == 1 ? "" : (sibilant ? "es" : "s"));
}

} // namespace evtclone
