// Words, labels and formula extents in the text notations. Comments are gone before anything else looks.
#pragma once

#include "base/text.h"
#include "ingest/source.h"

#include <deque>
#include <vector>

namespace evtclone {

class TextScanner {
public:
  /// CamilleX labels run up to a colon and may hold spaces; the others run up to whitespace.
  TextScanner(std::string_view text, bool is_camillex);

  bool at_end() const { return at_ >= text_.size(); }
  bool at_label() const { return !at_end() && text_[at_] == '@'; }
  u32 line() const { return lines_.line_of(at_); }

  /// The next word if it is a keyword, in lower case; otherwise empty.
  std::string_view keyword() const;
  bool accept(std::string_view wanted);
  bool accept_symbol(std::string_view symbol);
  /// Whether the word after the next one is this keyword.
  bool followed_by(std::string_view wanted);

  /// A run of characters up to whitespace or punctuation; at least one character unless the text has ended.
  std::string_view word();
  std::string label();
  /// The text up to the next label or keyword. With `one_line`, also up to a line that could start another formula.
  std::string_view formula(bool one_line, bool stop_at_equals = false);

  /// Whether a comment with the ignore marker belongs to an element that starts on `first_line` and was just read:
  /// it ends one of its lines, or stands on the lines directly above.
  bool is_marked_ignored(u32 first_line) const;
  /// Those that start before the next word, and were not taken yet.
  std::vector<SourceComment> take_comments();

private:
  std::size_t word_end(std::size_t start) const;
  std::string_view keyword_between(std::size_t start, std::size_t end) const;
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
};

} // namespace evtclone
