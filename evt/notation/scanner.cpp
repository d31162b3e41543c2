#include "evt/notation/scanner.h"

#include "base/text.h"
#include "evt/notation/notation.h"

#include <algorithm>
#include <charconv>
#include <fmt/core.h>

namespace evtclone {
namespace {

void blank_comments(std::string& text) {
  bool in_string = false;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '"' || text[at] == '\n') in_string = !in_string && text[at] == '"';
    if (in_string && text[at] == '\\') ++at;
    if (in_string || text[at] != '%' || text[at + 1] != '%') continue;
    for (; at < text.size() && text[at] != '\n' && text[at] != '\r'; ++at) text[at] = ' ';
  }
}

bool has_line_break(std::string_view gap) {
  return std::ranges::any_of(gap, [](char c) { return c == '\n' || c == '\r'; });
}

} // namespace

bool is_reserved_word(std::string_view word) {
  static constexpr auto reserved = std::to_array<std::string_view>(
      {"Init", "and", "end", "event", "events", "hide", "opaque", "operator", "ops", "predicate", "sorts", "then",
       "thenAct", "undeclared", "variant", "vars", "when", "with", "witness"});
  // Every name that is printed comes here, and few even have the length and the initial of one of these.
  static constexpr std::array<u32, 32> lengths_by_initial = [] {
    std::array<u32, 32> table{};
    for (const std::string_view known : reserved) table[static_cast<u8>(known[0]) % 32] |= 1U << known.size();
    return table;
  }();
  return !word.empty() && ((lengths_by_initial[static_cast<u8>(word[0]) % 32] >> (word.size() % 32)) & 1U) != 0 &&
         std::ranges::find(reserved, word) != reserved.end();
}

NotationScanner::NotationScanner(Store& store, std::string_view text, u32 max_nesting)
    : store_(store), text_(text), options_{Alphabet::mixed, true, true, false, max_nesting},
      definitions_(store, max_nesting) {
  blank_comments(text_);
  move_to(0);
}

void NotationScanner::move_to(u32 offset) {
  Lexer lexer(text_, Alphabet::mixed, offset);
  token_ = lexer.next();
  previous_end_ = offset;
  token_end_ = lexer.offset();
}

void NotationScanner::advance() { move_to(token_end_); }

bool NotationScanner::at(std::string_view spelling) const {
  return token_.text == spelling && token_end_ - token_.offset == spelling.size();
}

bool NotationScanner::at_reserved_word() const {
  return token_.kind == TokenKind::identifier && at(token_.text) && is_reserved_word(token_.text);
}

bool NotationScanner::on_new_line() const {
  return has_line_break(std::string_view(text_).substr(previous_end_, token_.offset - previous_end_));
}

bool NotationScanner::at_keyword(std::string_view word) const {
  if (!at(word)) return false;
  const Token next = Lexer(text_, Alphabet::mixed, token_end_).next();
  if (has_line_break(std::string_view(text_).substr(token_end_, next.offset - token_end_))) return false;
  if (next.kind != TokenKind::identifier) return next.kind == TokenKind::integer || next.text == "\"";
  if (text_[next.offset] == '`') return true;
  const TheoryOperator* known = store_.theory_operator(store_.names.find(next.text));
  return !is_reserved_word(next.text) && next.text != "fit" && (known == nullptr || !known->infix);
}

bool NotationScanner::has_next_on_line(std::string_view word) const {
  const Token next = Lexer(text_, Alphabet::mixed, token_end_).next();
  return next.text == word && !has_line_break(std::string_view(text_).substr(token_end_, next.offset - token_end_));
}

bool NotationScanner::at_names() const {
  const Token next = Lexer(text_, Alphabet::mixed, token_end_).next();
  return token_.kind == TokenKind::identifier &&
         (next.kind == TokenKind::comma || next.kind == TokenKind::end || is_reserved_word(next.text) ||
          has_line_break(std::string_view(text_).substr(token_end_, next.offset - token_end_)));
}

bool NotationScanner::at_word_before(std::initializer_list<std::string_view> followers) const {
  std::size_t end = token_end_;
  if (at("\"")) {
    while (end < text_.size() && text_[end] != '"') end += text_[end] == '\\' ? 2U : 1U;
    end = std::min(end + 1, text_.size());
  } else if (token_.kind != TokenKind::identifier && token_.kind != TokenKind::integer) {
    return false;
  }
  return std::ranges::count(followers, Lexer(text_, Alphabet::mixed, static_cast<u32>(end)).next().text) > 0;
}

void NotationScanner::expected(std::string_view what) const {
  const std::string found =
      token_.kind == TokenKind::end ? "but the file ends" : fmt::format("found '{}'", token_.text.substr(0, 60));
  throw SpecError(token_.offset, fmt::format("expected {}, {}", what, found));
}

void NotationScanner::expect(std::string_view spelling) {
  if (!accept(spelling)) expected(fmt::format("'{}'", spelling));
}

NameId NotationScanner::identifier() {
  if (token_.kind != TokenKind::identifier || token_.primed || at_reserved_word()) expected("a name");
  const NameId name = store_.names.intern(token_.text);
  advance();
  return name;
}

std::string NotationScanner::string_literal() {
  if (!at("\"")) expected("text in double quotes");
  std::string value;
  for (u32 at = token_.offset + 1; at < text_.size() && text_[at] != '\n'; ++at) {
    if (text_[at] == '"') {
      move_to(at + 1);
      return value;
    }
    if (text_[at] != '\\') {
      value += text_[at];
      continue;
    }
    const std::string_view escape = std::string_view(text_).substr(at + 1, 5);
    u16 code_point = 0;
    if (escape.starts_with('"') || escape.starts_with('\\'))
      value += text_[++at];
    else if (escape.size() == 5 && escape[0] == 'u' &&
             std::from_chars(escape.begin() + 1, escape.end(), code_point, 16).ptr == escape.end())
      append_utf8(value, code_point), at += 5;
    else
      throw SpecError(at, R"(expected \", \\ or \u and four hexadecimal digits)");
  }
  throw SpecError(token_.offset, "expected '\"' to close this text on its line");
}

NameId NotationScanner::label() {
  if (accept("Init")) return store_.names.intern(init_label);
  return at("\"") ? store_.names.intern(string_literal()) : identifier();
}

std::string NotationScanner::word() {
  if (at("\"")) return string_literal();
  if (token_.kind != TokenKind::identifier && token_.kind != TokenKind::integer) expected("a word");
  std::string text(token_.text);
  advance();
  return text;
}

u32 NotationScanner::formula_end(Extent extent) const {
  Lexer lexer(text_, Alphabet::mixed, token_.offset);
  u32 end = token_.offset;
  bool complete = false;
  int depth = 0;
  bool declaring = false; // between a quantifier and its dot, where a comma does not end the formula
  for (Token token = lexer.next(); token.kind != TokenKind::end; token = lexer.next()) {
    if (depth == 0 && complete) {
      if (extent == Extent::line_or_semicolon &&
          (token.is(Op::forward_composition) || (token.kind == TokenKind::comma && !declaring)))
        break;
      if (!continues_formula(token) && has_line_break(std::string_view(text_).substr(end, token.offset - end))) break;
    }
    if ((depth += bracket_step(token)) < 0) break;
    if (token.kind == TokenKind::dot) declaring = false;
    if (token.kind == TokenKind::op && info(token.op).syntax == Syntax::binder) declaring = true;
    complete = ends_operand(token);
    end = lexer.offset();
  }
  return end;
}

NodeId NotationScanner::formula(Category category, Extent extent) {
  if (accept("opaque")) return store_.opaque(string_literal());
  if (at_reserved_word()) expected("a formula");
  const Parsed parsed = parse_formula_at(store_, std::string_view(text_).substr(0, formula_end(extent)), token_.offset,
                                         category, options_);
  if (parsed.error) throw SpecError(parsed.error->offset, parsed.error->message);
  move_to(parsed.end);
  return definitions_.write_out(parsed.formula);
}

NodeId NotationScanner::formula_if_any(Category category) {
  const u32 end = formula_end(Extent::line);
  const Parsed parsed =
      parse_formula_at(store_, std::string_view(text_).substr(0, end), token_.offset, category, options_);
  if (parsed.error || parsed.end < end) return none<NodeId>;
  move_to(parsed.end);
  return definitions_.write_out(parsed.formula);
}

} // namespace evtclone
