// Colour and aligned tables for a terminal. Text from a model enters only through `printable`.
#pragma once

#include "base/handle.h"

#include <fmt/core.h>

#include <string>
#include <string_view>

namespace evtclone {

enum class Tone : u8 { plain, strong, faint, good, bad, notice, accent };

struct Style {
  bool colour = false;
  u32 width = 120;

  /// Makes the text printable, and colours it if colour is on.
  std::string paint(Tone tone, std::string_view text) const;
  /// One of several colours, always the same for one index.
  std::string paint_symbol(u32 index, std::string_view text) const;
};

/// Columns that painted text takes.
std::size_t visible_width(std::string_view painted);
std::string padded(std::string painted, std::size_t width);
/// With … in place of what does not fit.
std::string clipped(const std::string& text, std::size_t width);

/// The text of each of the first `most` items. If there are more, `rest` follows, with their number in place of {}.
std::string first_few(const auto& items, std::size_t most, auto text_of, fmt::format_string<std::size_t> rest) {
  std::string text;
  for (std::size_t i = 0; i < items.size() && i < most; ++i) text += text_of(items[i]);
  return items.size() > most ? text + fmt::format(rest, items.size() - most) : text;
}

class Table {
public:
  /// One letter for each column: `l` aligns it to the left and `r` to the right.
  explicit Table(std::string alignments) : alignments_(std::move(alignments)) {}
  /// The cells must be painted, or printable.
  void add(std::vector<std::string> cells) { rows_.push_back(std::move(cells)); }
  void add_heading(const Style& style, const std::vector<std::string>& cells);
  std::string render(std::string_view indent = "  ") const;

private:
  std::string alignments_;
  std::vector<std::vector<std::string>> rows_;
};

std::string percent(double value);
/// Only all is 1.00.
std::string share_text(double share);
/// The similarity of a near miss in words. It is never rounded up to 100%.
std::string alike_text(double share);

/// The text as one word of a shell command.
std::string shell_word(std::string_view text);

} // namespace evtclone
