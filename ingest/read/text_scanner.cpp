#include "ingest/read/text_scanner.h"

#include "formula/lexer.h"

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

/// Whether `x ≔`, `x, y ≔` or `f(…) ≔` follows, given that the lexer has just read a name.
bool assignment_follows(Lexer lexer) {
  constexpr u32 most_tokens = 200;
  int depth = 0;
  TokenKind previous = TokenKind::identifier;
  for (u32 count = 0; count < most_tokens; ++count) {
    const Token token = lexer.next();
    if (token.kind == TokenKind::op && info(token.op).syntax == Syntax::assignment) return depth == 0;
    const bool is_in_list =
        token.kind == TokenKind::comma || (token.kind == TokenKind::identifier && previous == TokenKind::comma);
    if (token.kind == TokenKind::end || (depth <= 0 && !is_in_list && token.kind != TokenKind::open_paren))
      return false;
    depth += bracket_step(token);
    previous = token.kind;
  }
  return false;
}

bool is_plain_words(std::string_view text) {
  return std::ranges::all_of(text,
                             [](char c) { return std::isalnum(static_cast<u8>(c)) != 0 || c == '_' || c == ' '; });
}

} // namespace

TextScanner::TextScanner(std::string_view text, bool is_camillex)
    : text_(text), lines_(text), is_camillex_(is_camillex) {
  // Joining files, or adding a header to one, leaves byte-order marks inside.
  for (std::size_t at = 0; (at = text_.find("\xEF\xBB\xBF", at)) != std::string::npos;) text_.replace(at, 3, 3, ' ');
  for (std::size_t at = 0; at < text_.size(); at += decode_at(text_, at).length)
    if (const CodePoint c = decode_at(text_, at); c.length > 1 && is_blank(c.value))
      text_.replace(at, c.length, c.length, ' ');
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
      const bool leads_its_line = !trim(rest_of_line(at + length)).empty();
      ignored_lines_.push_back(stands_alone ? lines_.line_of(at + length - 1) + (leads_its_line ? 0 : 1)
                                            : lines_.line_of(at));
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

bool TextScanner::followed_by_label() const {
  const std::size_t next = text_.find_first_not_of(" \t\r\n", word_end(at_));
  return next != std::string::npos && text_[next] == '@';
}

std::string_view TextScanner::word() {
  const std::string_view found = std::string_view(text_).substr(at_, word_end(at_) - at_);
  move_to(at_ + found.size());
  return found;
}

std::string_view TextScanner::rest_of_line(std::size_t start) const {
  const std::string_view rest = std::string_view(text_).substr(start);
  constexpr std::size_t longest = 1000; // a model may be all on one line
  return rest.substr(0, std::min(rest.substr(0, longest).find_first_of("\r\n"), longest));
}

std::optional<u32> TextScanner::indentation() const {
  const std::size_t start = lines_.line_start(line());
  const bool starts_line =
      at_ == 0 || (consumed_ <= start && trim(std::string_view(text_).substr(start, at_ - start)).empty());
  return starts_line ? std::optional(static_cast<u32>(at_ - start)) : std::nullopt;
}

bool TextScanner::word_ends_line() const { return trim(rest_of_line(word_end(at_))).empty(); }

bool TextScanner::is_operand(std::string_view keyword) {
  if (operands_) return operands_->contains(keyword);
  std::set<std::string_view> operands;
  Lexer lexer(text_, Alphabet::mixed);
  Token before;
  bool is_in_label = false;
  for (Token token = lexer.next(); token.kind != TokenKind::end; before = std::exchange(token, lexer.next())) {
    const std::size_t gap = before.offset + before.text.size();
    const std::string_view between =
        std::string_view(text_).substr(gap, token.offset - std::min<std::size_t>(gap, token.offset));
    is_in_label = token.text == "@" || (is_in_label && between.empty());
    const std::string_view word = token.kind == TokenKind::identifier && !is_in_label
                                      ? keyword_between(token.offset, token.offset + token.text.size())
                                      : "";
    if (word.empty()) continue;
    const Token after = Lexer(lexer).next();
    // The colon of a label is no operator, and a comma may only separate declarations.
    const bool follows_operator = !has_line_break(between) && before.text != ":" && before.kind != TokenKind::comma &&
                                  (bracket_step(before) > 0 || (continues_formula(before) && !ends_operand(before)));
    if (follows_operator || (continues_formula(after) && after.kind != TokenKind::comma) || bracket_step(after) < 0)
      operands.insert(word);
  }
  return operands_.emplace(std::move(operands)).contains(keyword);
}

std::string_view TextScanner::peek_title() const {
  const std::string_view line = rest_of_line(at_);
  std::size_t end = 0;
  for (std::size_t start = 0; start < line.size() && line[start] != '@'; start = line.find_first_not_of(" \t", end)) {
    const std::string_view word = start == 0 ? "" : keyword_between(at_ + start, word_end(at_ + start));
    const std::string_view after = trim(line.substr(std::min(start + word.size(), line.size())));
    // In `event start with key`, no formula follows the keyword.
    const bool is_prose = (word == "with" || word == "when" || word == "then" || word == "where") && !after.empty() &&
                          is_plain_words(after) && to_lower_ascii(after).find("skip") == std::string::npos &&
                          !after.ends_with("end");
    if (!word.empty() && !is_prose) break;
    end = std::min(line.find_first_of(" \t", start), line.size());
  }
  return trim(line.substr(0, end));
}

std::string_view TextScanner::title() {
  const std::string_view found = peek_title();
  return found.empty() ? word() : (move_to(at_ + found.size()), found);
}

/// Whether a predicate or an assignment starts here, as `n > 0 ∧ …` does, and `NAT & n > 0` or `{z | z > 0}` does not.
bool TextScanner::starts_clause(std::size_t start) const {
  Lexer lexer(text_, Alphabet::mixed, static_cast<u32>(start));
  bool is_in_operand = false;
  bool is_complete = false;
  int depth = 0; // of the brackets of an expression
  for (Token token = lexer.next(); token.kind != TokenKind::end && token.text != "@"; token = lexer.next()) {
    const bool opens_group = token.kind == TokenKind::open_paren && !is_in_operand;
    is_in_operand = !opens_group;
    if (std::exchange(is_complete, ends_operand(token)) && token.kind == TokenKind::identifier && depth == 0)
      return false;
    if (!opens_group) depth = std::max(0, depth + bracket_step(token));
    if (token.kind == TokenKind::identifier && !keyword_between(token.offset, lexer.offset()).empty() &&
        !continues_formula(Lexer(lexer).next()))
      return false;
    if (token.kind != TokenKind::op || depth > 0) continue;
    const OperatorInfo& op = info(token.op);
    if (op.syntax == Syntax::assignment) return true;
    if (op.has(trait::predicate)) return op.syntax != Syntax::infix || !op.has(trait::on_predicates);
  }
  return false;
}

/// With its colon; 0 unless a colon on this line ends the label. In `@inv x: NAT` and `@act x := 1`, none does.
std::size_t TextScanner::colon_label_length() const {
  const std::string_view line = rest_of_line(at_ + 1);
  const std::size_t colon = line.find_first_of(":@");
  if (colon == std::string_view::npos || line[colon] != ':') return 0;
  const bool is_one_word = trim(line.substr(0, colon)).find_first_of(" \t") == std::string_view::npos;
  const bool ends_word = trim(line.substr(colon + 1, 1)).empty();
  const std::size_t at = at_ + 1 + colon;
  if (is_one_word) return is_camillex_ || ends_word ? colon + 1 : 0;
  const bool is_assignment = Lexer(text_, Alphabet::mixed, static_cast<u32>(at)).next().text != ":";
  if (is_camillex_) return is_assignment ? 0 : colon + 1;
  return ends_word && starts_clause(at + 1) ? colon + 1 : 0;
}

std::string TextScanner::label() {
  const std::string_view rest = std::string_view(text_).substr(at_ + 1);
  std::size_t length = colon_label_length();
  if (length == 0)
    for (; length < rest.size() && !is_blank(decode_at(rest, length).value);) length += decode_at(rest, length).length;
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
    if (depth <= 0 && complete && token.kind == TokenKind::identifier && !is_camillex_ &&
        (assignment_follows(lexer) || (starts_line && continues_formula(Lexer(lexer).next()))))
      break;
    if (depth <= 0 && stop_at_equals && token.is(Op::equal)) break;
    depth += bracket_step(token);
    complete = ends_operand(token);
    end = lexer.offset();
  }
  move_to(end);
  return text.substr(start, end - start);
}

} // namespace evtclone
