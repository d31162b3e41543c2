#include "formula/lexer.h"

#include "base/text.h"

#include <algorithm>
#include <utf8proc.h>

namespace evtclone {
namespace {

utf8proc_category_t category(char32_t c) { return utf8proc_category(static_cast<utf8proc_int32_t>(c)); }

bool is_digit(char32_t c) { return c < 0x80 ? c >= '0' && c <= '9' : category(c) == UTF8PROC_CATEGORY_ND; }

bool starts_word(char32_t c) {
  if (c < 0x80) return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_';
  const utf8proc_category_t kind = category(c);
  return c != U'λ' && ((kind >= UTF8PROC_CATEGORY_LU && kind <= UTF8PROC_CATEGORY_LO) || kind == UTF8PROC_CATEGORY_NL ||
                       kind == UTF8PROC_CATEGORY_SC || kind == UTF8PROC_CATEGORY_PC);
}

bool continues_word_beyond_ascii(char32_t c) {
  const utf8proc_category_t kind = category(c);
  return starts_word(c) || kind == UTF8PROC_CATEGORY_ND || kind == UTF8PROC_CATEGORY_MN ||
         kind == UTF8PROC_CATEGORY_MC || kind == UTF8PROC_CATEGORY_CF;
}

inline bool continues_word(char32_t c) {
  if (c > 0x9F) return continues_word_beyond_ascii(c);
  return is_ascii_word_character(c) || c <= 0x08 || (c >= 0x0E && c <= 0x1B) || c >= 0x7F;
}

constexpr std::array<bool, 256> plain_word_bytes = [] {
  std::array<bool, 256> table{};
  for (char32_t c = 0; c < 0x80; ++c) table[c] = is_ascii_word_character(c);
  return table;
}();

struct TokenSpelling {
  std::string_view text;
  TokenKind kind = TokenKind::op;
  Op op = Op::identifier;
  bool ascii_only = false;
};

/// Spellings by their first character, longest first.
class SpellingIndex {
public:
  SpellingIndex() {
    for (const OperatorInfo& row : operator_table) {
      if (row.symbol.empty() || row.op == Op::unary_minus) continue;
      add({row.symbol, TokenKind::op, row.op});
      if (row.ascii != row.symbol) add({row.ascii, TokenKind::op, row.op, true});
    }
    using enum TokenKind;
    for (const TokenSpelling& other : std::initializer_list<TokenSpelling>{{"(", open_paren},
                                                                           {")", close_paren},
                                                                           {"[", open_bracket},
                                                                           {"]", close_bracket},
                                                                           {"{", open_brace},
                                                                           {"}", close_brace},
                                                                           {",", comma},
                                                                           {"·", dot},
                                                                           {"∣", bar},
                                                                           {".", dot, {}, true},
                                                                           {"|", bar, {}, true},
                                                                           {",,", op, Op::maplet, true},
                                                                           {"+->>", op, Op::partial_surjection, true},
                                                                           {"-->>", op, Op::total_surjection, true}})
      add(other);
  }

  const std::vector<TokenSpelling>& starting(char32_t first) const { return buckets_[first % buckets_.size()]; }

private:
  void add(const TokenSpelling& spelling) {
    auto& bucket = buckets_[decode_at(spelling.text, 0).value % buckets_.size()];
    const auto is_shorter = [&](const TokenSpelling& other) { return other.text.size() < spelling.text.size(); };
    bucket.insert(std::ranges::find_if(bucket, is_shorter), spelling);
  }

  std::array<std::vector<TokenSpelling>, 512> buckets_;
};

/// A spelling has a few bytes, which are compared sooner than the library is called.
inline bool starts_with_spelling(std::string_view text, std::string_view spelling) {
  std::size_t same = 0;
  while (same < std::min(text.size(), spelling.size()) && text[same] == spelling[same]) ++same;
  return same == spelling.size();
}

const std::vector<TokenSpelling>& spellings_starting(std::string_view text) {
  static const SpellingIndex index;
  return index.starting(decode_at(text, 0).value);
}

} // namespace

inline void Lexer::skip_while(bool (*accepts)(char32_t)) {
  while (at_ < text_.size()) {
    const CodePoint c = decode_at(text_, at_);
    if (!accepts(c.value)) return;
    at_ += c.length;
  }
}

void Lexer::read_prime(Token& token) {
  token.primed = at_ < text_.size() && text_[at_] == '\'';
  if (token.primed) ++at_;
}

Token Lexer::read_word() {
  Token token{.kind = TokenKind::identifier, .offset = at_};
  while (at_ < text_.size() && plain_word_bytes[static_cast<u8>(text_[at_])]) ++at_;
  skip_while(continues_word);
  token.text = text_.substr(token.offset, at_ - token.offset);
  for (const TokenSpelling& keyword : spellings_starting(token.text)) {
    if (keyword.text != token.text || (keyword.ascii_only && alphabet_ == Alphabet::unicode)) continue;
    token.kind = TokenKind::op;
    token.op = keyword.op;
    return token;
  }
  read_prime(token);
  return token;
}

Token Lexer::read_quoted() {
  const u32 start = at_++;
  skip_while(continues_word);
  if (at_ == start + 1 || at_ == text_.size() || text_[at_] != '`') {
    at_ = start + 1;
    return {.kind = TokenKind::invalid, .offset = start, .text = "`"};
  }
  Token token{.kind = TokenKind::identifier, .offset = start, .text = text_.substr(start + 1, at_ - start - 1)};
  ++at_;
  read_prime(token);
  return token;
}

Token Lexer::read_symbol() {
  const std::string_view rest = text_.substr(at_);
  Token token{.kind = TokenKind::invalid, .offset = at_, .text = rest.substr(0, decode_at(rest, 0).length)};
  for (const TokenSpelling& symbol : spellings_starting(rest)) {
    if (!starts_with_spelling(rest, symbol.text) || (symbol.ascii_only && alphabet_ == Alphabet::unicode)) continue;
    token = {.kind = symbol.kind, .op = symbol.op, .offset = at_, .text = rest.substr(0, symbol.text.size())};
    break;
  }
  at_ += size32(token.text);
  return token;
}

Token Lexer::next() {
  skip_while(is_blank);
  if (at_ >= text_.size()) return {.offset = size32(text_)};
  const char32_t first = decode_at(text_, at_).value;
  if (starts_word(first)) return read_word();
  if (first == '`' && alphabet_ == Alphabet::mixed) return read_quoted();
  if (!is_digit(first)) return read_symbol();
  const u32 start = at_;
  skip_while(is_digit);
  return {.kind = TokenKind::integer, .offset = start, .text = text_.substr(start, at_ - start)};
}

int bracket_step(const Token& token) {
  using enum TokenKind;
  if (token.kind == open_paren || token.kind == open_bracket || token.kind == open_brace) return 1;
  return token.kind == close_paren || token.kind == close_bracket || token.kind == close_brace ? -1 : 0;
}

bool ends_operand(const Token& token) {
  if (token.kind == TokenKind::op) return info(token.op).syntax == Syntax::atom || token.op == Op::converse;
  return token.kind == TokenKind::identifier || token.kind == TokenKind::integer || bracket_step(token) < 0;
}

bool continues_formula(const Token& token) {
  if (token.kind != TokenKind::op) return token.kind == TokenKind::bar || token.kind == TokenKind::comma;
  const Syntax syntax = info(token.op).syntax;
  return token.op != Op::minus &&
         (syntax == Syntax::infix || syntax == Syntax::postfix || syntax == Syntax::assignment);
}

bool is_identifier(std::string_view text, Alphabet alphabet) {
  const Token token = Lexer(text, alphabet).next();
  return token.kind == TokenKind::identifier && token.text.size() == text.size();
}

std::string decimal_digits(std::string_view literal) {
  std::string digits;
  for (std::size_t at = 0; at < literal.size();) {
    const CodePoint c = decode_at(literal, at);
    at += c.length;
    // Unicode lays out each script's digits from zero to nine, and a few scripts back to back.
    char32_t zero = c.value < 0x80 ? '0' : c.value;
    while (is_digit(zero - 1)) --zero;
    const auto digit = static_cast<char>('0' + (c.value - zero) % 10);
    if (digit != '0' || !digits.empty()) digits += digit;
  }
  return digits.empty() ? "0" : digits;
}

} // namespace evtclone
