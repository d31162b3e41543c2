// The one table of the mathematical language. Lexer, parser, printer, type inference and normaliser all read it.
#pragma once

#include "base/handle.h"

#include <array>
#include <string_view>

namespace evtclone {

/// Children of a node, where they are not simply its operands:
///
///     declaration                 [type expression], if annotated
///     typed                       [expression, type expression]
///     forall, exists              [declaration..., predicate]
///     comprehension, ⋃, ⋂         [declaration..., predicate, expression]; for λ the expression is pattern ↦ body
///     theory_*                    [identifier of the operator, argument...]
///     becomes_equal               [identifier..., expression...], as many of each
///     becomes_member              [identifier, set]
///     becomes_such_that           [identifier..., predicate]
///
/// Class ids hash these numbers, so a new operator goes at the end.
enum class Op : u8 {
  identifier,
  integer,
  declaration,
  opaque,
  truth,
  falsity,
  negation,
  conjunction,
  disjunction,
  implication,
  equivalence,
  forall,
  exists,
  equal,
  not_equal,
  less,
  less_equal,
  greater,
  greater_equal,
  member,
  not_member,
  subset,
  not_subset,
  subset_equal,
  not_subset_equal,
  finite,
  partition,
  maplet,
  typed,
  relation,
  total_relation,
  surjective_relation,
  total_surjective_relation,
  partial_function,
  total_function,
  partial_injection,
  total_injection,
  partial_surjection,
  total_surjection,
  bijection,
  set_union,
  set_intersection,
  set_difference,
  cartesian_product,
  forward_composition,
  backward_composition,
  overriding,
  direct_product,
  parallel_product,
  domain_restriction,
  domain_subtraction,
  range_restriction,
  range_subtraction,
  interval,
  plus,
  minus,
  unary_minus,
  times,
  divide,
  modulo,
  power,
  converse,
  apply,
  image,
  power_set,
  power_set1,
  cardinality,
  domain,
  range,
  minimum,
  maximum,
  general_union,
  general_intersection,
  bool_of,
  integers,
  naturals,
  naturals1,
  booleans,
  true_value,
  false_value,
  empty_set,
  identity,
  projection1,
  projection2,
  predecessor,
  successor,
  set_extension,
  comprehension,
  quantified_union,
  quantified_intersection,
  theory_expression,
  theory_predicate,
  becomes_equal,
  becomes_member,
  becomes_such_that,
};

enum class Syntax : u8 { leaf, atom, word, prefix, infix, postfix, binder, assignment, special };

/// Precedence, loosest first.
enum class Level : u8 {
  binder,
  implication,
  junction,
  negation,
  relation,
  pair,
  typed,
  arrow,
  sets,
  interval,
  sum,
  product,
  power,
  postfix,
  primary,
};

namespace trait {
inline constexpr u8 predicate = 1U << 0U;     ///< yields a predicate
inline constexpr u8 on_predicates = 1U << 1U; ///< takes predicates
inline constexpr u8 nary = 1U << 2U;          ///< an unbroken run is one node
inline constexpr u8 left = 1U << 3U;          ///< a run groups to the left
inline constexpr u8 associative = 1U << 4U;
inline constexpr u8 commutative = 1U << 5U;
inline constexpr u8 generic = 1U << 6U; ///< an atom that `⦂` may annotate
inline constexpr u8 logical = predicate | on_predicates;
inline constexpr u8 ac = associative | commutative;
} // namespace trait

struct OperatorInfo {
  Op op;
  std::string_view symbol;
  std::string_view ascii;
  Syntax syntax;
  Level level;
  u8 traits;
  /// Operand types, `>`, result type, in prefix notation: Z ℤ, B BOOL, P ℙ, x ×, R ↔, a to d type variables.
  /// The last operand type serves any further operands.
  std::string_view typing;

  constexpr bool has(u8 wanted) const { return (traits & wanted) == wanted; }
};

// clang-format off
inline constexpr auto operator_table = std::to_array<OperatorInfo>({
  {Op::identifier, "", "", Syntax::leaf, Level::primary, 0, ""},
  {Op::integer, "", "", Syntax::leaf, Level::primary, 0, ">Z"},
  {Op::declaration, "", "", Syntax::leaf, Level::primary, 0, ""},
  {Op::opaque, "", "", Syntax::leaf, Level::primary, trait::predicate, ""},
  {Op::truth, "⊤", "true", Syntax::atom, Level::primary, trait::predicate, ">"},
  {Op::falsity, "⊥", "false", Syntax::atom, Level::primary, trait::predicate, ">"},
  {Op::negation, "¬", "not", Syntax::prefix, Level::negation, trait::logical, ""},
  {Op::conjunction, "∧", "&", Syntax::infix, Level::junction, trait::logical | trait::nary | trait::ac, ""},
  {Op::disjunction, "∨", "or", Syntax::infix, Level::junction, trait::logical | trait::nary | trait::ac, ""},
  {Op::implication, "⇒", "=>", Syntax::infix, Level::implication, trait::logical, ""},
  {Op::equivalence, "⇔", "<=>", Syntax::infix, Level::implication, trait::logical | trait::ac, ""},
  {Op::forall, "∀", "!", Syntax::binder, Level::binder, trait::logical, ""},
  {Op::exists, "∃", "#", Syntax::binder, Level::binder, trait::logical, ""},
  {Op::equal, "=", "=", Syntax::infix, Level::relation, trait::predicate | trait::commutative, "aa>"},
  {Op::not_equal, "≠", "/=", Syntax::infix, Level::relation, trait::predicate | trait::commutative, "aa>"},
  {Op::less, "<", "<", Syntax::infix, Level::relation, trait::predicate, "ZZ>"},
  {Op::less_equal, "≤", "<=", Syntax::infix, Level::relation, trait::predicate, "ZZ>"},
  {Op::greater, ">", ">", Syntax::infix, Level::relation, trait::predicate, "ZZ>"},
  {Op::greater_equal, "≥", ">=", Syntax::infix, Level::relation, trait::predicate, "ZZ>"},
  {Op::member, "∈", ":", Syntax::infix, Level::relation, trait::predicate, "aPa>"},
  {Op::not_member, "∉", "/:", Syntax::infix, Level::relation, trait::predicate, "aPa>"},
  {Op::subset, "⊂", "<<:", Syntax::infix, Level::relation, trait::predicate, "PaPa>"},
  {Op::not_subset, "⊄", "/<<:", Syntax::infix, Level::relation, trait::predicate, "PaPa>"},
  {Op::subset_equal, "⊆", "<:", Syntax::infix, Level::relation, trait::predicate, "PaPa>"},
  {Op::not_subset_equal, "⊈", "/<:", Syntax::infix, Level::relation, trait::predicate, "PaPa>"},
  {Op::finite, "finite", "finite", Syntax::word, Level::primary, trait::predicate, "Pa>"},
  {Op::partition, "partition", "partition", Syntax::word, Level::primary, trait::predicate | trait::nary, "Pa>"},
  {Op::maplet, "↦", "|->", Syntax::infix, Level::pair, trait::left, "ab>xab"},
  {Op::typed, "⦂", "oftype", Syntax::infix, Level::typed, 0, ""},
  {Op::relation, "↔", "<->", Syntax::infix, Level::arrow, 0, "PaPb>PRab"},
  {Op::total_relation, "\uE100", "<<->", Syntax::infix, Level::arrow, 0, "PaPb>PRab"},
  {Op::surjective_relation, "\uE101", "<->>", Syntax::infix, Level::arrow, 0, "PaPb>PRab"},
  {Op::total_surjective_relation, "\uE102", "<<->>", Syntax::infix, Level::arrow, 0, "PaPb>PRab"},
  {Op::partial_function, "⇸", "+->", Syntax::infix, Level::arrow, 0, "PaPb>PRab"},
  {Op::total_function, "→", "-->", Syntax::infix, Level::arrow, 0, "PaPb>PRab"},
  {Op::partial_injection, "⤔", ">+>", Syntax::infix, Level::arrow, 0, "PaPb>PRab"},
  {Op::total_injection, "↣", ">->", Syntax::infix, Level::arrow, 0, "PaPb>PRab"},
  {Op::partial_surjection, "⤀", "+>>", Syntax::infix, Level::arrow, 0, "PaPb>PRab"},
  {Op::total_surjection, "↠", "->>", Syntax::infix, Level::arrow, 0, "PaPb>PRab"},
  {Op::bijection, "⤖", ">->>", Syntax::infix, Level::arrow, 0, "PaPb>PRab"},
  {Op::set_union, "∪", "\\/", Syntax::infix, Level::sets, trait::nary | trait::ac, "Pa>Pa"},
  {Op::set_intersection, "∩", "/\\", Syntax::infix, Level::sets, trait::nary | trait::ac, "Pa>Pa"},
  {Op::set_difference, "∖", "\\", Syntax::infix, Level::sets, 0, "PaPa>Pa"},
  {Op::cartesian_product, "×", "**", Syntax::infix, Level::sets, trait::left, "PaPb>Rab"},
  {Op::forward_composition, ";", ";", Syntax::infix, Level::sets, trait::nary | trait::associative, "RabRbc>Rac"},
  {Op::backward_composition, "∘", "circ", Syntax::infix, Level::sets, trait::nary | trait::associative, "RbcRab>Rac"},
  {Op::overriding, "\uE103", "<+", Syntax::infix, Level::sets, trait::nary | trait::associative, "Rab>Rab"},
  {Op::direct_product, "⊗", "><", Syntax::infix, Level::sets, 0, "RabRac>Raxbc"},
  {Op::parallel_product, "∥", "||", Syntax::infix, Level::sets, 0, "RacRbd>Rxabxcd"},
  {Op::domain_restriction, "◁", "<|", Syntax::infix, Level::sets, 0, "PaRab>Rab"},
  {Op::domain_subtraction, "⩤", "<<|", Syntax::infix, Level::sets, 0, "PaRab>Rab"},
  {Op::range_restriction, "▷", "|>", Syntax::infix, Level::sets, 0, "RabPb>Rab"},
  {Op::range_subtraction, "⩥", "|>>", Syntax::infix, Level::sets, 0, "RabPb>Rab"},
  {Op::interval, "‥", "..", Syntax::infix, Level::interval, 0, "ZZ>PZ"},
  {Op::plus, "+", "+", Syntax::infix, Level::sum, trait::nary | trait::ac, "Z>Z"},
  {Op::minus, "−", "-", Syntax::infix, Level::sum, trait::left, "ZZ>Z"},
  {Op::unary_minus, "−", "-", Syntax::prefix, Level::sum, 0, "Z>Z"},
  {Op::times, "∗", "*", Syntax::infix, Level::product, trait::nary | trait::ac, "Z>Z"},
  {Op::divide, "÷", "/", Syntax::infix, Level::product, trait::left, "ZZ>Z"},
  {Op::modulo, "mod", "mod", Syntax::infix, Level::product, trait::left, "ZZ>Z"},
  {Op::power, "^", "^", Syntax::infix, Level::power, 0, "ZZ>Z"},
  {Op::converse, "∼", "~", Syntax::postfix, Level::postfix, 0, "Rab>Rba"},
  {Op::apply, "", "", Syntax::postfix, Level::postfix, 0, "Raba>b"},
  {Op::image, "", "", Syntax::postfix, Level::postfix, 0, "RabPa>Pb"},
  {Op::power_set, "ℙ", "POW", Syntax::word, Level::primary, 0, "Pa>PPa"},
  {Op::power_set1, "ℙ1", "POW1", Syntax::word, Level::primary, 0, "Pa>PPa"},
  {Op::cardinality, "card", "card", Syntax::word, Level::primary, 0, "Pa>Z"},
  {Op::domain, "dom", "dom", Syntax::word, Level::primary, 0, "Rab>Pa"},
  {Op::range, "ran", "ran", Syntax::word, Level::primary, 0, "Rab>Pb"},
  {Op::minimum, "min", "min", Syntax::word, Level::primary, 0, "PZ>Z"},
  {Op::maximum, "max", "max", Syntax::word, Level::primary, 0, "PZ>Z"},
  {Op::general_union, "union", "union", Syntax::word, Level::primary, 0, "PPa>Pa"},
  {Op::general_intersection, "inter", "inter", Syntax::word, Level::primary, 0, "PPa>Pa"},
  {Op::bool_of, "bool", "bool", Syntax::word, Level::primary, trait::on_predicates, ">B"},
  {Op::integers, "ℤ", "INT", Syntax::atom, Level::primary, 0, ">PZ"},
  {Op::naturals, "ℕ", "NAT", Syntax::atom, Level::primary, 0, ">PZ"},
  {Op::naturals1, "ℕ1", "NAT1", Syntax::atom, Level::primary, 0, ">PZ"},
  {Op::booleans, "BOOL", "BOOL", Syntax::atom, Level::primary, 0, ">PB"},
  {Op::true_value, "TRUE", "TRUE", Syntax::atom, Level::primary, 0, ">B"},
  {Op::false_value, "FALSE", "FALSE", Syntax::atom, Level::primary, 0, ">B"},
  {Op::empty_set, "∅", "{}", Syntax::atom, Level::primary, trait::generic, ">Pa"},
  {Op::identity, "id", "id", Syntax::atom, Level::primary, trait::generic, ">Raa"},
  {Op::projection1, "prj1", "prj1", Syntax::atom, Level::primary, trait::generic, ">Rxaba"},
  {Op::projection2, "prj2", "prj2", Syntax::atom, Level::primary, trait::generic, ">Rxabb"},
  {Op::predecessor, "pred", "pred", Syntax::atom, Level::primary, 0, ">RZZ"},
  {Op::successor, "succ", "succ", Syntax::atom, Level::primary, 0, ">RZZ"},
  {Op::set_extension, "", "", Syntax::special, Level::primary, trait::commutative, "a>Pa"},
  {Op::comprehension, "λ", "%", Syntax::binder, Level::primary, 0, "a>Pa"},
  {Op::quantified_union, "⋃", "UNION", Syntax::binder, Level::binder, 0, "Pa>Pa"},
  {Op::quantified_intersection, "⋂", "INTER", Syntax::binder, Level::binder, 0, "Pa>Pa"},
  {Op::theory_expression, "", "", Syntax::special, Level::primary, 0, ""},
  {Op::theory_predicate, "", "", Syntax::special, Level::primary, trait::predicate, ""},
  {Op::becomes_equal, "≔", ":=", Syntax::assignment, Level::binder, 0, ""},
  {Op::becomes_member, ":∈", "::", Syntax::assignment, Level::binder, 0, "aPa>"},
  {Op::becomes_such_that, ":∣", ":|", Syntax::assignment, Level::binder, 0, ""},
});
// clang-format on

constexpr const OperatorInfo& info(Op op) { return operator_table[static_cast<u8>(op)]; }

static_assert(
    [] {
      for (std::size_t row = 0; row < operator_table.size(); ++row)
        if (static_cast<std::size_t>(operator_table[row].op) != row) return false;
      return operator_table.back().op == Op::becomes_such_that;
    }(),
    "the table has one row for each operator, in the enum's order");

/// Whether `second` may follow `first` without parentheses, both being infix operators of one level.
constexpr bool may_chain(Op first, Op second) {
  const Level level = info(first).level;
  if (level == Level::sum || level == Level::product) return true;
  if (first == second) return info(first).has(trait::nary) || info(first).has(trait::left);
  const bool narrows_range = second == Op::range_restriction || second == Op::range_subtraction;
  switch (first) {
  case Op::set_intersection: return narrows_range || second == Op::set_difference;
  case Op::forward_composition: return narrows_range;
  case Op::domain_restriction:
  case Op::domain_subtraction:
    return narrows_range || second == Op::set_intersection || second == Op::set_difference ||
           second == Op::forward_composition || second == Op::direct_product;
  default: return false;
  }
}

} // namespace evtclone
