#include "reports/terminal.h"

#include "base/text.h"

#include <array>

namespace evtclone {
namespace {

std::string in_colour(bool colour, std::string_view code, std::string_view text) {
  return colour && !code.empty() && !text.empty() ? fmt::format("\x1b[{}m{}\x1b[0m", code, printable(text))
                                                  : printable(text);
}

} // namespace

std::string Style::paint(Tone tone, std::string_view text) const {
  constexpr std::array<std::string_view, 7> codes{"", "1", "2", "32", "31", "33", "36"};
  return in_colour(colour, codes[static_cast<u8>(tone)], text);
}

std::string Style::paint_symbol(u32 index, std::string_view text) const {
  constexpr std::array<std::string_view, 8> codes{"1;36", "1;35", "1;34", "1;33", "4;36", "4;35", "4;34", "4;33"};
  return in_colour(colour, codes[index % codes.size()], text);
}

std::size_t visible_width(std::string_view painted) {
  std::size_t width = 0;
  for (std::size_t escape = painted.find('\x1b'); escape != std::string_view::npos; escape = painted.find('\x1b')) {
    width += display_width(painted.substr(0, escape));
    painted.remove_prefix(std::min(painted.size() - 1, painted.find('m', escape)) + 1);
  }
  return width + display_width(painted);
}

std::string padded(std::string painted, std::size_t width) {
  return painted.append(width - std::min(width, visible_width(painted)), ' ');
}

void Table::add_heading(const Style& style, const std::vector<std::string>& cells) {
  std::vector<std::string>& row = rows_.emplace_back();
  for (const std::string& cell : cells) row.push_back(style.paint(Tone::faint, cell));
}

std::string Table::render(std::string_view indent) const {
  std::vector<std::size_t> widths(alignments_.size(), 0);
  for (const auto& row : rows_)
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], visible_width(row[i]));
  std::string text;
  for (const auto& row : rows_) {
    text += indent;
    for (std::size_t i = 0; i < row.size(); ++i) {
      if (widths[i] == 0) continue;
      text += alignments_[i] == 'r' ? std::string(widths[i] - visible_width(row[i]), ' ') + row[i]
                                    : padded(row[i], widths[i]);
      text += "  ";
    }
    text.erase(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
  return text;
}

std::string clipped(const std::string& text, std::size_t width) {
  std::size_t end = 0;
  for (std::size_t column = 0; end < text.size() && column < width; ++column) end += decode_at(text, end).length;
  return end < text.size() ? text.substr(0, end) + "…" : text;
}

std::string share_text(double share) { return fmt::format("{:.2f}", share < 1 ? std::min(share, 0.99) : share); }

std::string alike_text(double share) { return fmt::format("{:.0f}% alike", std::min(100 * share, 99.0)); }

std::string percent(double value) { return fmt::format("{:.1f}%", value); }

std::string shell_word(std::string_view text) {
  constexpr std::string_view safe = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_./+-";
  if (!text.empty() && text.find_first_not_of(safe) == std::string_view::npos) return std::string(text);
  std::string quoted = "'";
  for (const char c : printable(text)) quoted += c == '\'' ? std::string("'\\''") : std::string(1, c);
  return quoted + "'";
}

} // namespace evtclone
