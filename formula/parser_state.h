// What the formula parser's grammar rules work with: the current token, errors, and a stack of finished operands.
#pragma once

#include "base/text.h"
#include "formula/parser.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone::parsing {

struct SyntaxError : std::exception {
  explicit SyntaxError(FormulaError cause) : error(std::move(cause)) {}
  FormulaError error;
};

struct Operand {
  NodeId node = none<NodeId>;
  u32 height = 0;
  u32 offset = 0;
  bool bracketed = false;
};

class ParserState {
public:
  ParserState(Store& store, std::string_view text, u32 offset, const ParseOptions& options)
      : store_(store), options_(options), lexer_(text, options.alphabet, offset) {
    constexpr std::size_t usual_operands = 16;
    pending_.reserve(usual_operands);
    advance();
  }

protected:
  // Tokens and errors

  void advance() {
    previous_end_ = lexer_.offset();
    token_ = lexer_.next();
    if (options_.version1 && token_.is(Op::partition)) token_.kind = TokenKind::identifier;
  }

  bool accept(TokenKind kind) { return token_.kind == kind && (advance(), true); }
  bool accept(Op op) { return token_.is(op) && (advance(), true); }
  void expect(TokenKind kind, std::string_view what) {
    if (!accept(kind)) expected(what);
  }

  [[noreturn]] static void fail(u32 offset, std::string message) { throw SyntaxError({offset, std::move(message)}); }

  [[noreturn]] void expected(std::string_view what) const {
    if (token_.kind == TokenKind::end) fail(token_.offset, fmt::format("expected {}, but the formula ends", what));
    if (token_.kind == TokenKind::invalid)
      fail(token_.offset, fmt::format("expected {}, found '{}' (U+{:04X}), which is not in the language", what,
                                      printable(token_.text), static_cast<u32>(decode_at(token_.text, 0).value)));
    fail(token_.offset, fmt::format("expected {}, found '{}'", what, printable(token_.text.substr(0, 60))));
  }

  void check_nesting(u32 depth, u32 offset) const {
    if (depth <= options_.max_nesting) return;
    throw SyntaxError(
        {offset, fmt::format("formula nesting exceeds the limit of {} (--max-nesting)", options_.max_nesting), true});
  }

  // Building nodes from the operands that were pushed since `base`

  std::size_t mark() const { return pending_.size(); }
  void push(Operand operand) { pending_.push_back(operand); }

  Operand build(Node node, std::size_t base) {
    Operand result{.offset = node.offset};
    const std::span<const Operand> operands = std::span(pending_).subspan(base);
    for (const Operand& operand : operands) {
      result.height = std::max(result.height, operand.height + 1);
      result.offset = std::min(result.offset, operand.offset);
    }
    check_nesting(result.height, node.offset);
    result.node = store_.add(node, operands, &Operand::node);
    pending_.erase(pending_.begin() + static_cast<std::ptrdiff_t>(base), pending_.end());
    return result;
  }

  Operand build(Op op, u32 offset, std::initializer_list<Operand> operands, Form form = Form::plain) {
    const std::size_t base = mark();
    for (const Operand& operand : operands) push(operand);
    return build({.op = op, .form = form, .offset = offset}, base);
  }

  Operand require(Operand operand, bool predicate) {
    const Node node = store_[operand.node];
    if (info(node.op).has(trait::predicate) == predicate) return operand;
    if (!predicate) fail(operand.offset, "expected an expression, found a predicate");
    const bool is_call = node.op == Op::apply || (node.op == Op::theory_expression && node.form == Form::plain);
    if (!options_.absent_theory || !is_call || store_.op(store_.child(operand.node, 0)) != Op::identifier ||
        store_.theory_operator(store_[store_.child(operand.node, 0)].name) != nullptr)
      fail(operand.offset, "expected a predicate, found an expression");
    operand.node = store_.add({.op = Op::theory_predicate, .offset = node.offset}, store_.copy_children(operand.node));
    return operand;
  }

  Store& store_;
  const ParseOptions& options_;
  Lexer lexer_;
  Token token_;
  u32 previous_end_ = 0;
  u32 depth_ = 0;
  std::vector<Operand> pending_;
};

} // namespace evtclone::parsing
