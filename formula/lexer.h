// Splits a formula into tokens, one at a time. A lexer is a small value: copy it to look ahead.
#pragma once

#include "formula/operators.h"

#include <string>

namespace evtclone {

enum class TokenKind : u8 {
  end,
  invalid,
  identifier,
  integer,
  op,
  open_paren,
  close_paren,
  open_bracket,
  close_bracket,
  open_brace,
  close_brace,
  comma,
  dot,
  bar,
};

struct Token {
  TokenKind kind = TokenKind::end;
  Op op = Op::identifier; ///< for `TokenKind::op`; `−` is `minus` and `λ` is `comprehension`
  bool primed = false;
  u32 offset = 0;
  std::string_view text; ///< as written; an identifier's without prime and backquotes

  bool is(Op wanted) const { return kind == TokenKind::op && op == wanted; }
};

/// Rodin's files hold `unicode` only. `mixed` also takes the keyboard's ASCII spellings, and identifiers in
/// backquotes, so that one named `or` can still be written.
enum class Alphabet : u8 { unicode, mixed };

class Lexer {
public:
  Lexer(std::string_view text, Alphabet alphabet, u32 offset = 0) : text_(text), alphabet_(alphabet), at_(offset) {}
  Token next();
  /// Just past the last token read.
  u32 offset() const { return at_; }

private:
  void skip_while(bool (*accepts)(char32_t));
  void read_prime(Token& token);
  Token read_word();
  Token read_quoted();
  Token read_symbol();

  std::string_view text_;
  Alphabet alphabet_;
  u32 at_;
};

/// Whether a formula could end with this token.
bool ends_operand(const Token& token);
/// Whether the token can only continue a formula, never start one.
bool continues_formula(const Token& token);
/// 1 for an opening bracket, −1 for a closing one, otherwise 0.
int bracket_step(const Token& token);

/// Whether the text is exactly one unprimed identifier.
bool is_identifier(std::string_view text, Alphabet alphabet = Alphabet::unicode);

/// An integer token's value in ASCII digits, without leading zeros.
std::string decimal_digits(std::string_view literal);

} // namespace evtclone
