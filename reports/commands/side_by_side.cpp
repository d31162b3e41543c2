#include "reports/commands/side_by_side.h"

#include "base/files.h"
#include "base/text.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

struct Row {
  const ClauseLine* left = nullptr;
  const ClauseLine* right = nullptr;
};

/// The first member's clauses in order, each with its counterpart. An unmatched clause of the other member goes beside
/// an unmatched one of the same role and event, or else at the end of its event.
std::vector<Row> pair_up(const MemberDetail& first, const MemberDetail& other) {
  std::vector<Row> rows;
  for (const ClauseLine& line : first.lines) rows.push_back({&line});
  std::map<std::pair<std::string, std::string>, const SourcePlace*> faces;
  for (const ClauseLine& line : other.lines)
    if (line.position < rows.size()) {
      rows[line.position].right = &line;
      faces[{line.place.file, line.place.event}] = &rows[line.position].left->place;
    }
  for (const ClauseLine& line : other.lines) {
    if (line.position != no_position) continue;
    const SourcePlace* facing = faces[{line.place.file, line.place.event}];
    const auto is_in_section = [&](const Row& row) {
      const auto is_at = [](const ClauseLine* at, const SourcePlace* place) {
        return at != nullptr && place != nullptr && at->place.file == place->file && at->place.event == place->event;
      };
      return is_at(row.left, facing) || is_at(row.right, &line.place) ||
             (first.events.size() == 1 && other.events.size() == 1);
    };
    const auto vacant = std::ranges::find_if(rows, [&](const Row& row) {
      return row.right == nullptr && row.left->role == line.role && is_in_section(row);
    });
    const auto last = std::find_if(rows.rbegin(), rows.rend(), is_in_section);
    if (vacant != rows.end())
      vacant->right = &line;
    else
      rows.insert(last == rows.rend() ? rows.end() : last.base(), {nullptr, &line});
  }
  return rows;
}

class Columns {
public:
  Columns(const ClassDetail& detail, const MemberDetail& member, const Style& style)
      : detail_(detail), member_(member), style_(style), width_((std::max(style.width, 60U) - 5) / 2) {}

  std::string render() {
    const std::vector<Row> rows = pair_up(detail_.members[0], member_);
    std::size_t widest = 0;
    for (const Row& row : rows)
      for (const ClauseLine* line : {row.left, row.right})
        if (line != nullptr)
          label_width_ =
              std::max(label_width_, std::min<std::size_t>(display_width(printable(line->label)), max_label));
    for (const Row& row : rows)
      if (row.left != nullptr)
        widest =
            std::max({widest, display_width(row.left->text()) + label_width_ + 3, display_width(section_of(row.left))});
    left_width_ = std::clamp<std::size_t>(widest + 1, 20, width_);

    std::string left_section;
    std::string right_section;
    for (const Row& row : rows) {
      const auto heading = [&](const ClauseLine* line, std::string& current) {
        const bool is_new = line != nullptr && std::exchange(current, section_of(line)) != section_of(line);
        return is_new ? std::vector{style_.paint(Tone::strong, current)} : std::vector<std::string>{};
      };
      emit(heading(row.left, left_section), " ", heading(row.right, right_section));
      const bool is_matched = row.left != nullptr && row.right != nullptr && row.right->position != no_position;
      emit(cell(row.left, is_matched ? Tone::plain : Tone::bad), mark(row, is_matched),
           cell(row.right, is_matched ? Tone::plain : Tone::good));
    }
    return std::move(text_);
  }

private:
  static constexpr std::size_t max_label = 14;

  std::string section_of(const ClauseLine* line) const {
    const std::string file =
        detail_.stored.unit == UnitKind::project ? line->place.file.substr(line->place.file.rfind('/') + 1) + ": " : "";
    return file + line->section();
  }

  bool is_renamed(u32 symbol) const {
    return symbol != no_position && !member_.images[symbol].name.empty() &&
           member_.images[symbol].name != detail_.members[0].images[symbol].name;
  }

  std::string mark(const Row& row, bool is_matched) const {
    if (is_matched)
      return std::ranges::any_of(row.left->spans, [&](const Span& span) { return is_renamed(span.symbol); }) ? "~"
                                                                                                             : "=";
    if (row.left == nullptr || row.right == nullptr) return style_.paint(Tone::notice, row.left == nullptr ? ">" : "<");
    return style_.paint(Tone::notice,
                        !member_.slips.empty() && (row.left->has_slip || row.right->has_slip) ? "!" : "≠");
  }

  /// The label and the formula, broken at spaces to fit the column.
  std::vector<std::string> cell(const ClauseLine* line, Tone tone) const {
    if (line == nullptr) return {};
    std::string label = printable(line->label);
    while (display_width(label) > label_width_)
      label.erase(std::ranges::find_if(
                      label.rbegin(), label.rend(),
                      [](char c) {
                        return (static_cast<u8>(c) & 0xC0U) != 0x80U;
                      }).base() -
                      1,
                  label.end());
    std::vector<std::string> lines{"  " + padded(style_.paint(Tone::faint, label), label_width_ + 1)};
    const std::size_t indent = label_width_ + 3;
    std::size_t column = indent;
    for (const Span& span : line->spans) {
      for (std::size_t at = 0; at < span.text.size();) {
        const std::string word = span.text.substr(at, std::min(span.text.find(' ', at), span.text.size() - 1) + 1 - at);
        at += word.size();
        if (column + display_width(trim(word)) > width_ && column > indent + 2)
          lines.emplace_back(column = indent + 2, ' ');
        lines.back() += tone == Tone::plain && is_renamed(span.symbol) ? style_.paint_symbol(span.symbol, word)
                                                                       : style_.paint(tone, word);
        column += display_width(word);
      }
    }
    return lines;
  }

  void emit(const std::vector<std::string>& left, const std::string& between, const std::vector<std::string>& right) {
    for (std::size_t i = 0; i < std::max(left.size(), right.size()); ++i) {
      text_ += fmt::format("  {} {} {}", padded(i < left.size() ? left[i] : "", left_width_), i == 0 ? between : " ",
                           i < right.size() ? right[i] : "");
      text_.erase(text_.find_last_not_of(' ') + 1);
      text_ += '\n';
    }
  }

  const ClassDetail& detail_;
  const MemberDetail& member_;
  const Style& style_;
  std::size_t width_;
  std::size_t left_width_ = 0;
  std::size_t label_width_ = 0;
  std::string text_;
};

} // namespace

std::string side_by_side(const ClassDetail& detail, const MemberDetail& member, const Style& style) {
  const MemberDetail& first = detail.members[0];
  std::string text =
      fmt::format("  left:  {}\n  right: {}\n\n", printable(describe(first.start)), printable(describe(member.start)));
  text += Columns(detail, member, style).render();
  if (member.similarity < 1)
    text += fmt::format("\n  Similarity {}: {} of {} match.", share_text(member.similarity), member.matched,
                        counted(std::max(member.size, first.size), "clause"));
  const std::string renaming = detail.renaming(member, no_position);
  text += fmt::format("\n  Renaming: {}\n", renaming.empty() ? "none" : printable(renaming));
  for (const SlipNote& slip : member.slips)
    text += "  " +
            style.paint(Tone::notice,
                        fmt::format("Possible copy-paste slip: {}{}{} has '{}' where '{}' was probably meant.",
                                    slip.place.event, slip.place.event.empty() ? "" : "/", slip.label, slip.written,
                                    slip.meant)) +
            "\n";
  return text;
}

std::string echo_listing(const ClassDetail& detail, u32 max_lines, const Style& style) {
  if (detail.echoes.empty()) return "";
  std::string text = "\nAlso restated, by further parts of split events or from elsewhere in the chain:\n";
  std::string current;
  for (const EchoLine& echo : std::span(detail.echoes).first(std::min<std::size_t>(detail.echoes.size(), max_lines))) {
    const auto name = [](const SourcePlace& place) {
      return fmt::format("{} of {}", place.event.empty() ? "invariants" : place.event, stem_of(place.file));
    };
    if (const std::string heading = fmt::format("{}, from {}", name(echo.line.place), name(echo.original));
        std::exchange(current, heading) != heading)
      text += "  " + style.paint(Tone::strong, heading) + "\n";
    text += fmt::format("    {} {}\n", style.paint(Tone::faint, echo.line.label), echo.line.text());
  }
  return detail.echoes.size() > max_lines ? text + "    …\n" : text;
}

std::string side_by_side_legend(const Style& style) {
  return style.paint(Tone::faint, "= same   ~ renamed   ≠ different   ! possible slip   < only left   > only right") +
         "\n";
}

} // namespace evtclone
