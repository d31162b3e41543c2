// Precedence climbing over predicates and expressions at once, since "(" may open either.
// Each operator then checks that its operands are of the category that the table asks for.
#include "formula/parser.h"

#include "base/text.h"
#include "formula/parser_state.h"
#include "formula/terms.h"

#include <fmt/core.h>

namespace evtclone {
namespace {

using parsing::Operand;
using parsing::SyntaxError;

constexpr Level above(Level level) { return static_cast<Level>(static_cast<u8>(level) + 1); }

class Parser : parsing::ParserState {
public:
  using ParserState::ParserState;

  Parsed run(Category category, bool whole) {
    const Operand root = category == Category::assignment ? assignment() : formula(category == Category::predicate);
    if (whole && token_.kind != TokenKind::end) expected("an operator or the end of the formula");
    return {root.node, previous_end_};
  }

private:
  Operand formula(bool predicate, Level loosest = Level::binder) { return require(climb(loosest), predicate); }
  Operand expression() { return formula(false); }
  Operand predicate() { return formula(true); }

  // Infix operators

  const TheoryOperator* infix_theory_operator() const {
    if (token_.kind != TokenKind::identifier || store_.theory.empty()) return nullptr;
    const TheoryOperator* found = store_.theory_operator(store_.names.find(token_.text));
    return found != nullptr && found->infix ? found : nullptr;
  }

  Operand climb(Level loosest) {
    check_nesting(depth_++, token_.offset);
    Operand left = prefixed(loosest);
    std::optional<Op> previous;
    while (true) {
      if (const TheoryOperator* extra = infix_theory_operator()) {
        if ((extra->predicate ? Level::relation : Level::power) < loosest) break;
        left = theory_infix(left, *extra);
        continue;
      }
      if (token_.kind != TokenKind::op) break;
      const OperatorInfo& row = info(token_.op);
      if (row.syntax != Syntax::infix || row.level < loosest) break;
      const bool is_old_arrow_chain = options_.version1 && row.level == Level::arrow && previous == row.op;
      if (previous && info(*previous).level == row.level && !may_chain(*previous, row.op) && !is_old_arrow_chain)
        fail(token_.offset, fmt::format("expected parentheses: '{}' cannot follow '{}' without them",
                                        printable(row.symbol), printable(info(*previous).symbol)));
      left = row.op == Op::typed ? annotated(left) : infix_run(left, row);
      previous = row.op;
    }
    --depth_;
    return left;
  }

  Operand infix_run(Operand left, const OperatorInfo& row) {
    const bool on_predicates = row.has(trait::on_predicates);
    const Node node{.op = row.op, .offset = token_.offset};
    const std::size_t base = mark();
    push(require(left, on_predicates));
    do {
      advance();
      push(formula(on_predicates, above(row.level)));
    } while (row.has(trait::nary) && token_.is(row.op));
    return build(node, base);
  }

  Operand theory_infix(Operand left, const TheoryOperator& extra) {
    const Node node{.op = extra.predicate ? Op::theory_predicate : Op::theory_expression,
                    .form = Form::infix,
                    .offset = token_.offset};
    const std::string_view name = token_.text;
    const std::size_t base = mark();
    push(identifier());
    push(require(left, false));
    do push(formula(false, extra.predicate ? Level::pair : Level::postfix));
    while (extra.associative && token_.text == name && accept(TokenKind::identifier));
    return build(node, base);
  }

  Operand type_expression() {
    const Operand type = formula(false, Level::arrow);
    if (denoted_type(store_, type.node) == none<TypeId>)
      fail(type.offset, "expected a type, built from ℤ, BOOL, carrier sets, ℙ, × and ↔");
    return type;
  }

  Operand annotated(Operand left) {
    const u32 offset = token_.offset;
    const Node node = store_[left.node];
    const bool is_theory = node.op == Op::theory_expression || store_.theory_operator(node.name) != nullptr ||
                           (options_.absent_theory && node.op == Op::apply);
    if (!is_theory && !info(node.op).has(trait::generic)) fail(offset, "expected ∅, id, prj1 or prj2 before '⦂'");
    advance();
    const Operand type = type_expression();
    if (!is_theory && !suits_atom(store_.types, node.op, denoted_type(store_, type.node)))
      fail(type.offset, fmt::format("expected a type that suits '{}'", info(node.op).symbol));
    return build(Op::typed, offset, {left, type});
  }

  // Prefix operators and binders

  bool at_closing_bracket() const { return bracket_step(token_) < 0; }

  void check_loose_operand(const Token& first) const {
    if (options_.loose_operands || at_closing_bracket()) return;
    fail(first.offset, fmt::format("expected parentheses around the operand that starts with '{}'", first.text));
  }

  Operand prefixed(Level loosest) {
    const Token first = token_;
    if (accept(Op::negation)) return build(Op::negation, first.offset, {formula(true, Level::negation)});
    if (accept(Op::minus)) return negated(first, loosest);
    if (first.kind != TokenKind::op || info(first.op).syntax != Syntax::binder) return postfixed();
    advance();
    const Operand bound = first.op == Op::comprehension ? lambda(first.offset) : quantified(first);
    if (loosest != Level::binder) check_loose_operand(first);
    return bound;
  }

  Operand negated(const Token& sign, Level loosest) {
    const u32 sign_end = previous_end_;
    const Operand operand = formula(false, Level::product);
    Node node = store_[operand.node];
    if (node.op == Op::integer && !operand.bracketed && operand.offset == sign_end) {
      node.form = node.form == Form::negative || store_.names[node.name] == "0" ? Form::plain : Form::negative;
      node.offset = sign.offset;
      return build(node, mark());
    }
    // Readers would disagree on where the operand of "−" ends in a ^ −b ∗ c, or in a ÷ −b ∗ c.
    if (info(node.op).level == Level::product && !operand.bracketed && loosest > Level::product &&
        (loosest > Level::power || !at_closing_bracket()))
      fail(sign.offset, "expected parentheses around the operand that starts with '−'");
    if (loosest > Level::sum) check_loose_operand(sign);
    return build(Op::unary_minus, sign.offset, {operand});
  }

  Operand identifier(Op op = Op::identifier) {
    if (token_.kind != TokenKind::identifier) expected("an identifier");
    const Node node{op, token_.primed ? Form::primed : Form::plain, store_.names.intern(token_.text), token_.offset};
    advance();
    const std::size_t base = mark();
    if (op == Op::declaration && accept(Op::typed)) push(type_expression());
    return build(node, base);
  }

  bool at_declarations() const {
    Lexer ahead = lexer_;
    for (Token name = token_; name.kind == TokenKind::identifier; name = ahead.next()) {
      const Token after = ahead.next();
      if (after.kind == TokenKind::dot) return true;
      if (after.is(Op::typed)) return store_.theory_operator(store_.names.find(name.text)) == nullptr;
      if (after.kind != TokenKind::comma) break;
    }
    return false;
  }

  Operand explicit_binder(Op op, u32 offset) {
    const std::size_t base = mark();
    do push(identifier(Op::declaration));
    while (accept(TokenKind::comma));
    expect(TokenKind::dot, "',' or '·'");
    push(predicate());
    if (!info(op).has(trait::predicate)) {
      expect(TokenKind::bar, "'∣'");
      push(expression());
    }
    return build({.op = op, .offset = offset}, base);
  }

  Operand implicit_binder(Op op, u32 offset, Operand member) {
    expect(TokenKind::bar, "'∣'");
    const std::size_t base = mark();
    for (const Identifier name : implicitly_bound(store_, member.node))
      push({.node = store_.declaration(name.name, name.form), .offset = offset});
    if (mark() == base) fail(member.offset, "expected an identifier to bind before '∣'");
    push(predicate());
    push(member);
    return build({.op = op, .form = Form::implicit, .offset = offset}, base);
  }

  Operand quantified(const Token& binder) {
    if (info(binder.op).has(trait::predicate) || at_declarations()) return explicit_binder(binder.op, binder.offset);
    return implicit_binder(binder.op, binder.offset, expression());
  }

  /// Pushes the pattern's declarations and returns the pattern as an expression.
  Operand pattern() {
    check_nesting(depth_++, token_.offset);
    Operand left = pattern_item();
    while (accept(Op::maplet)) left = build(Op::maplet, left.offset, {left, pattern_item()});
    --depth_;
    return left;
  }

  Operand pattern_item() {
    if (accept(TokenKind::open_paren)) {
      const Operand inner = pattern();
      expect(TokenKind::close_paren, "'↦' or ')'");
      return inner;
    }
    push(identifier(Op::declaration));
    Node use = store_[pending_.back().node];
    use.op = Op::identifier;
    return build(use, mark());
  }

  Operand lambda(u32 offset) {
    const std::size_t base = mark();
    const Operand arguments = pattern();
    if (free_identifiers(store_, arguments.node).size() != mark() - base)
      fail(arguments.offset, "expected different names in the pattern of 'λ'");
    expect(TokenKind::dot, "'↦' or '·'");
    push(predicate());
    expect(TokenKind::bar, "'∣'");
    push(build(Op::maplet, offset, {arguments, expression()}));
    return build({.op = Op::comprehension, .form = Form::lambda, .offset = offset}, base);
  }

  // Postfix operators and primaries

  void push_expressions() {
    do push(expression());
    while (accept(TokenKind::comma));
  }

  Operand postfixed() {
    Operand left = primary();
    while (true) {
      const u32 offset = token_.offset;
      if (accept(Op::converse)) {
        left = build(Op::converse, offset, {require(left, false)});
      } else if (accept(TokenKind::open_bracket)) {
        left = build(Op::image, offset, {require(left, false), expression()});
        expect(TokenKind::close_bracket, "']'");
      } else if (!info(store_.op(left.node)).has(trait::predicate) && accept(TokenKind::open_paren)) {
        left = application(left, offset);
      } else {
        return left;
      }
    }
  }

  Operand application(Operand function, u32 offset) {
    const std::size_t base = mark();
    push(function);
    push(expression());
    const bool is_call =
        options_.absent_theory && store_.op(function.node) == Op::identifier && accept(TokenKind::comma);
    if (is_call) push_expressions();
    expect(TokenKind::close_paren,
           token_.kind == TokenKind::comma ? "')' (a function takes one argument: f(x ↦ y))" : "')'");
    return build({.op = is_call ? Op::theory_expression : Op::apply, .offset = offset}, base);
  }

  Operand named() {
    const Operand name = identifier();
    const TheoryOperator* extra = store_.theory.empty() ? nullptr : store_.theory_operator(store_[name.node].name);
    if (extra == nullptr) return name;
    const std::size_t base = mark();
    // A datatype is also written without its type arguments.
    if (!extra->predicate && (extra->arguments.empty() || token_.kind != TokenKind::open_paren)) return name;
    push(name);
    if (!extra->arguments.empty()) {
      expect(TokenKind::open_paren, "'('");
      push_expressions();
      expect(TokenKind::close_paren, "',' or ')'");
    }
    return build({.op = extra->predicate ? Op::theory_predicate : Op::theory_expression, .offset = name.offset}, base);
  }

  Operand braces(u32 offset) {
    Operand result;
    const std::size_t base = mark();
    if (at_declarations()) {
      result = explicit_binder(Op::comprehension, offset);
    } else {
      if (token_.kind != TokenKind::close_brace) push_expressions();
      if (mark() == base + 1 && token_.kind == TokenKind::bar) {
        const Operand member = pending_.back();
        pending_.pop_back();
        result = implicit_binder(Op::comprehension, offset, member);
      } else {
        result = build({.op = Op::set_extension, .offset = offset}, base);
      }
    }
    expect(TokenKind::close_brace, "'}'");
    return result;
  }

  Operand word(const Token& name) {
    const OperatorInfo& row = info(name.op);
    const std::size_t base = mark();
    expect(TokenKind::open_paren, "'('");
    do push(formula(row.has(trait::on_predicates)));
    while (row.has(trait::nary) && accept(TokenKind::comma));
    expect(TokenKind::close_paren, "')'");
    return build({.op = name.op, .offset = name.offset}, base);
  }

  Operand atom(const Token& name) {
    const Operand bare = build(name.op, name.offset, {});
    if (!options_.version1 || !info(name.op).has(trait::generic) || name.op == Op::empty_set) return bare;
    expect(TokenKind::open_paren, "'('");
    const Operand domain = expression();
    expect(TokenKind::close_paren, "')'");
    const bool is_whole_type =
        denoted_type(store_, domain.node) != none<TypeId> && free_identifiers(store_, domain.node).empty();
    return is_whole_type ? bare : build(Op::domain_restriction, name.offset, {domain, bare});
  }

  Operand primary() {
    const Token first = token_;
    if (first.kind == TokenKind::identifier) return named();
    if (accept(TokenKind::integer))
      return build({Op::integer, Form::plain, store_.names.intern(decimal_digits(first.text)), first.offset}, mark());
    if (accept(TokenKind::open_brace)) return braces(first.offset);
    if (accept(TokenKind::open_paren)) {
      Operand inner = climb(Level::binder);
      expect(TokenKind::close_paren, "')'");
      inner.bracketed = true;
      return inner;
    }
    const Syntax syntax = first.kind == TokenKind::op ? info(first.op).syntax : Syntax::leaf;
    if (syntax != Syntax::atom && syntax != Syntax::word) expected("an operand");
    advance();
    return syntax == Syntax::atom ? atom(first) : word(first);
  }

  // Assignments

  Operand pointwise_assignment(Operand function) {
    const Operand argument = expression();
    expect(TokenKind::close_paren, "')'");
    const u32 offset = token_.offset;
    if (!accept(Op::becomes_equal)) expected("'≔'");
    const Operand entry = build(Op::set_extension, offset, {build(Op::maplet, offset, {argument, expression()})});
    return build(Op::becomes_equal, offset, {function, build(Op::overriding, offset, {function, entry})},
                 Form::pointwise);
  }

  Operand assignment() {
    const Operand first = identifier();
    if (accept(TokenKind::open_paren)) return pointwise_assignment(first);
    push(first);
    while (accept(TokenKind::comma)) push(identifier());
    const std::size_t count = mark();
    const Node node{.op = token_.op, .offset = token_.offset};
    if (accept(Op::becomes_such_that)) {
      push(predicate());
    } else if (accept(Op::becomes_equal) || (count == 1 && accept(Op::becomes_member))) {
      push_expressions();
      if (mark() != 2 * count) fail(node.offset, fmt::format("expected {} on the right", counted(count, "expression")));
    } else {
      expected(count == 1 ? "'≔', ':∈' or ':∣'" : "'≔' or ':∣'");
    }
    return build(node, 0);
  }
};

Parsed parse(Store& store, std::string_view text, u32 offset, Category category, const ParseOptions& options,
             bool whole) {
  try {
    return Parser(store, text, offset, options).run(category, whole);
  } catch (const SyntaxError& failure) {
    return {.error = failure.error};
  }
}

} // namespace

Parsed parse_formula(Store& store, std::string_view text, Category category, const ParseOptions& options) {
  return parse(store, text, 0, category, options, true);
}

Parsed parse_formula_at(Store& store, std::string_view text, u32 offset, Category category,
                        const ParseOptions& options) {
  return parse(store, text, offset, category, options, false);
}

} // namespace evtclone
