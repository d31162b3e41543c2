#include "ingest/text_scanner.h"

#include "formula/lexer.h"
#include "ingest/source.h"

#include <algorithm>

namespace evtclone {
namespace {

constexpr auto shared_keywords = std::to_array<std::string_view>(
    {"context",   "machine",    "extends", "refines", "sees",    "sets",     "constants",  "axioms",
     "variables", "invariants", "variant", "events",  "event",   "any",      "where",      "when",
     "with",      "then",       "begin",   "end",     "theorem", "ordinary", "convergent", "anticipated"});
constexpr auto rossi_keywords = std::to_array<std::string_view>({"theorems", "witness", "status", "skip"});
constexpr auto camillex_keywords = std::to_array<std::string_view>(
    {"thm", "variants", "set", "constant", "cst", "variable", "var", "axiom", "axm", "invariant", "inv", "vars", "invs",
     "ext", "extend", "record", "includes", "synchronises", "contains"});

bool has_line_break(std::string_view text) { return text.find_first_of("\r\n") != std::string_view::npos; }

} // namespace

TextScanner::TextScanner(std::string_view text, bool is_camillex)
    : text_(text), lines_(text), is_camillex_(is_camillex) {
  blank_comments();
  move_to(0);
  // Only rossi takes keywords in any case. A file that opens in lower case may use `END` or `Event` as a name.
  const std::string_view first = std::string_view(text_).substr(at_, word_end(at_) - at_);
  any_case_ = !is_camillex && first != to_lower_ascii(first);
}

void TextScanner::blank_comments() {
  for (std::size_t at = 0; (at = text_.find_first_of("/\"", at)) != std::string::npos;) {
    const std::string_view rest = std::string_view(text_).substr(at);
    const auto through = [&](std::string_view close, std::size_t from) {
      const std::size_t found = rest.find(close, from);
      return found == std::string_view::npos ? rest.size() : found + close.size();
    };
    std::size_t length = 0;
    if (rest.starts_with("//")) length = std::min(rest.find_first_of("\r\n"), rest.size());
    if (rest.starts_with("/*")) length = through("*/", 2);
    if (rest.starts_with('"') && is_camillex_) length = through("\"", 1);
    if (rest.substr(0, length).find(ignore_marker) != std::string_view::npos) {
      const std::size_t start = lines_.line_start(lines_.line_of(at));
      const bool stands_alone = trim(std::string_view(text_).substr(start, at - start)).empty();
      ignored_lines_.push_back(stands_alone ? lines_.line_of(at + length - 1) + 1 : lines_.line_of(at));
    }
    const std::size_t first = rest.substr(0, length).find_first_not_of("/*\" \t\r\n");
    if (first != std::string_view::npos) {
      const std::size_t last = rest.find_last_not_of("/*\" \t\r\n", length - 1);
      comments_.push_back({lines_.line_of(at), std::string(rest.substr(first, last + 1 - first))});
    }
    for (char& c : std::span(text_).subspan(at, length))
      if (c != '\n' && c != '\r') c = ' ';
    at += std::max<std::size_t>(length, 1);
  }
  std::ranges::sort(ignored_lines_);
}

std::vector<SourceComment> TextScanner::take_comments() {
  std::vector<SourceComment> taken;
  for (; !comments_.empty() && (at_end() || comments_.front().line < line()); comments_.pop_front())
    taken.push_back(std::move(comments_.front()));
  return taken;
}

bool TextScanner::is_marked_ignored(u32 first_line) const {
  const auto marked = std::ranges::lower_bound(ignored_lines_, first_line);
  return marked != ignored_lines_.end() && *marked <= lines_.line_of(consumed_);
}

void TextScanner::move_to(std::size_t offset) {
  consumed_ = at_ = offset;
  while (!at_end() && is_blank(decode_at(text_, at_).value)) at_ += decode_at(text_, at_).length;
}

std::size_t TextScanner::word_end(std::size_t start) const {
  std::size_t end = start;
  while (end < text_.size()) {
    const CodePoint c = decode_at(text_, end);
    const bool is_punctuation = c.value == '@' || c.value == ':' || c.value == '=' || c.value == ',';
    if (is_blank(c.value) || is_punctuation) return end == start ? end + c.length : end;
    end += c.length;
  }
  return end;
}

std::string_view TextScanner::keyword_between(std::size_t start, std::size_t end) const {
  if (end - start > 12) return "";
  const std::string_view written = std::string_view(text_).substr(start, end - start);
  const std::string word = any_case_ ? to_lower_ascii(written) : std::string(written);
  using Table = std::span<const std::string_view>;
  for (const Table table : {Table(shared_keywords), is_camillex_ ? Table(camillex_keywords) : Table(rossi_keywords)})
    if (const auto found = std::ranges::find(table, word); found != table.end()) return *found;
  return "";
}

std::string_view TextScanner::keyword() const { return keyword_between(at_, word_end(at_)); }

bool TextScanner::accept(std::string_view wanted) { return keyword() == wanted && (word(), true); }

bool TextScanner::accept_symbol(std::string_view symbol) {
  return std::string_view(text_).substr(at_).starts_with(symbol) && (move_to(at_ + symbol.size()), true);
}

bool TextScanner::followed_by(std::string_view wanted) {
  const std::pair before(at_, consumed_);
  word();
  const bool found = keyword() == wanted;
  std::tie(at_, consumed_) = before;
  return found;
}

std::string_view TextScanner::word() {
  const std::string_view found = std::string_view(text_).substr(at_, word_end(at_) - at_);
  move_to(at_ + found.size());
  return found;
}

std::string TextScanner::label() {
  const std::string_view rest = std::string_view(text_).substr(at_ + 1);
  std::size_t length = is_camillex_ ? rest.find_first_of(":@\r\n") : std::string_view::npos;
  if (length != std::string_view::npos && rest[length] == ':')
    ++length;
  else
    for (length = 0; length < rest.size() && !is_blank(decode_at(rest, length).value);)
      length += decode_at(rest, length).length;
  move_to(at_ + 1 + length);
  return std::string(trim(rest.substr(0, rest.substr(0, length).ends_with(':') ? length - 1 : length)));
}

std::string_view TextScanner::formula(bool one_line, bool stop_at_equals) {
  const std::string_view text = text_;
  const std::size_t start = at_;
  Lexer lexer(text, Alphabet::mixed, static_cast<u32>(start));
  std::size_t end = start;
  bool complete = false;
  int depth = 0;
  for (Token token = lexer.next(); token.kind != TokenKind::end && token.text != "@"; token = lexer.next()) {
    const bool starts_line = has_line_break(text.substr(end, token.offset - end));
    // A keyword where an operand is due, or with an operator after it, is a name.
    if (token.kind == TokenKind::identifier && (complete || starts_line || end == start) &&
        !keyword_between(token.offset, lexer.offset()).empty()) {
      const Token after = Lexer(lexer).next();
      const bool is_applied = after.kind == TokenKind::open_paren && after.offset == lexer.offset();
      if (!continues_formula(after) && !is_applied && bracket_step(after) >= 0) break;
    }
    if (depth <= 0 && complete && one_line && starts_line && !continues_formula(token)) break;
    if (depth <= 0 && stop_at_equals && token.is(Op::equal)) break;
    depth += bracket_step(token);
    complete = ends_operand(token);
    end = lexer.offset();
  }
  move_to(end);
  return text.substr(start, end - start);
}

} // namespace evtclone
