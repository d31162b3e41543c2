// Words, labels and formula extents in the text notations. Comments are gone before anything else looks.
#pragma once

#include "base/text.h"
#include "ingest/source.h"

#include <deque>
#include <optional>
#include <set>
#include <vector>

namespace evtclone {

class TextScanner {
public:
  /// CamilleX labels run up to a colon and may hold spaces; the others run up to whitespace, unless a colon shows
  /// otherwise.
  TextScanner(std::string_view text, bool is_camillex);

  bool is_camillex() const { return is_camillex_; }

  bool at_end() const { return at_ >= text_.size(); }
  bool at_label() const { return !at_end() && text_[at_] == '@'; }
  u32 line() const { return lines_.line_of(at_); }

  /// The next word if it is a keyword, in lower case; otherwise empty.
  std::string_view keyword() const;
  bool accept(std::string_view wanted);
  bool accept_symbol(std::string_view symbol);
  /// Whether the word after the next one is this keyword.
  bool followed_by(std::string_view wanted);
  bool followed_by_label() const;

  /// The next word's column, if it starts its line.
  std::optional<u32> indentation() const;
  /// Whether only blanks follow the next word on its line.
  bool word_ends_line() const;
  /// Whether some formula of the text has this keyword next to an operator or a bracket.
  bool is_operand(std::string_view keyword);

  /// The name of an event or a component, which may hold spaces and punctuation: up to a keyword or the line's end.
  std::string_view title();
  /// A run of characters up to whitespace or punctuation; at least one character unless the text has ended.
  std::string_view word();
  std::string label();
  /// The text up to the next label or keyword, or to what can only be the start of another formula. With `one_line`,
  /// also up to a line that could start one.
  std::string_view formula(bool one_line, bool stop_at_equals = false);

  /// Whether a comment with the ignore marker belongs to an element that starts on `first_line` and was just read:
  /// it ends one of its lines, or stands on the lines directly above.
  bool is_marked_ignored(u32 first_line) const;
  /// Those that start before the next word, and were not taken yet.
  std::vector<SourceComment> take_comments();

private:
  std::size_t word_end(std::size_t start) const;
  std::string_view keyword_between(std::size_t start, std::size_t end) const;
  std::string_view rest_of_line(std::size_t start) const;
  std::string_view peek_title() const;
  bool starts_clause(std::size_t start) const;
  std::size_t colon_label_length() const;
  void blank_comments();
  void move_to(std::size_t offset);

  std::string text_;
  LineIndex lines_;
  bool is_camillex_;
  bool any_case_ = false;
  std::size_t at_ = 0;
  std::size_t consumed_ = 0; ///< the end of the last thing read
  std::vector<u32> ignored_lines_;
  std::deque<SourceComment> comments_;
  std::optional<std::set<std::string_view>> operands_;
};

} // namespace evtclone
