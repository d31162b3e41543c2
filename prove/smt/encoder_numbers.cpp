// `card` and `finite` are functions of arrays, with a few axioms, and are worked out where a set's form allows it. For
// the axioms to hold of all sets, the `card` of an infinite one is taken to be 1; no well-defined formula can tell.
#include "prove/smt/encoder.h"

#include <fmt/format.h>

namespace evtclone {

Encoder::Text Encoder::arithmetic(NodeId expression, const SmtScope& scope) {
  const Node node = store_[expression];
  if (node.op == Op::integer) {
    const Text digits(store_.names[node.name]);
    return node.form == Form::negative ? smt_call("-", {digits}) : digits;
  }
  if (node.op == Op::power) return power(expression, scope);
  if (node.op == Op::cardinality) return cardinality(term(store_.child(expression, 0), scope));
  if (node.op == Op::minimum || node.op == Op::maximum)
    return extremum(term(store_.child(expression, 0), scope), node.op == Op::minimum);
  std::vector<Text> operands;
  for (const NodeId child : store_.children(expression)) operands.push_back(term(child, scope).text);
  const auto is_literal = [](const Text& text) { return std::isdigit(static_cast<u8>(text[0])) != 0; };
  if (abstracts_products_ && node.op == Op::times) {
    Text product = operands[0];
    for (const Text& factor : std::span(operands).subspan(1))
      product = is_literal(product) || is_literal(factor) ? smt_call("*", {product, factor})
                                                          : abstracted(node.op, product, factor);
    return product;
  }
  if (abstracts_products_ && (node.op == Op::divide || node.op == Op::modulo) && !is_literal(operands[1]))
    return abstracted(node.op, operands[0], operands[1]);
  if (node.op != Op::divide) return smt_call(info(node.op).ascii, operands);
  // Event-B rounds towards zero, and SMT-LIB so that the remainder is not negative.
  return smt_call("ite", {smt_call(">=", {operands[0], "0"}), smt_call("div", operands),
                          smt_call("-", {smt_call("div", {smt_call("-", {operands[0]}), operands[1]})})});
}

Encoder::Text Encoder::power(NodeId expression, const SmtScope& scope) {
  const Text base = term(store_.child(expression, 0), scope).text;
  const Text exponent = term(store_.child(expression, 1), scope).text;
  const auto is_small_number = [](const Text& text, std::size_t digits) {
    return text.size() <= digits && std::isdigit(static_cast<u8>(text[0])) != 0;
  };
  if (is_small_number(exponent, is_small_number(base, 3) ? 2 : 1)) {
    std::vector<Text> factors(std::stoul(exponent), base);
    factors.insert(factors.end(), {"1", "1"});
    return smt_call("*", factors);
  }
  if (script_.declare("power", std::array<Text, 2>{"Int", "Int"}, "Int"))
    script_.add("(forall ((a Int) (b Int)) (! (and (=> (= b 0) (= (power a b) 1)) (=> (= b 1) (= (power a b) a)) "
                "(=> (and (> a 0) (>= b 0)) (> (power a b) 0))) :pattern ((power a b))))");
  return smt_call("power", {base, exponent});
}

Encoder::Text Encoder::extremum(const SmtTerm& set, bool is_least) {
  const std::string_view order = is_least ? "<=" : ">=";
  constexpr u32 most_compared = 4;
  if (op_of(set) == Op::interval) return operand(set, is_least ? 0 : 1).text;
  if (op_of(set) == Op::set_extension && store_[set.node].arity > 0 && store_[set.node].arity <= most_compared) {
    Text best = operand(set, 0).text;
    for (u32 i = 1; i < store_[set.node].arity; ++i)
      best = smt_call("ite", {smt_call(order, {best, operand(set, i).text}), best, operand(set, i).text});
    return best;
  }
  std::vector<Text> variables = script_.new_variables(Types::integer);
  const SmtTerm some_member = from_leaves(Types::integer, variables);
  const Text is_member = member(some_member, set);
  const SmtScript::Helper helper = script_.helper_for(is_least ? "min" : "max", variables, is_member);
  const SmtTerm best = from_functions(Types::integer, helper.name, script_.sorts_of(helper.outer), helper.outer);
  if (!helper.is_new) return best.text;
  const auto bounds = [&](const SmtTerm& bound) {
    return each(Types::integer, [&](const SmtTerm& value) {
      return smt_implies(member(value, set), smt_call(order, {bound.text, value.text}));
    });
  };
  const Text is_bounded =
      smt_any({finite(set), bounds({.type = Types::integer, .text = "0"}), some(Types::integer, bounds)});
  variables.insert(variables.end(), helper.outer.begin(), helper.outer.end());
  script_.add(script_.for_all(
      variables, smt_implies(smt_all({is_member, is_bounded}),
                             smt_all({member(best, set), smt_call(order, {best.text, some_member.text})}))));
  return best.text;
}

/// `finite` or `card` of the set's array.
Encoder::Text Encoder::measure(std::string_view name, const SmtTerm& set) {
  if (const auto candidates = universe_ ? universe_(member_type(set)) : std::vector<Candidate>(); !candidates.empty()) {
    if (name == "finite") return "true";
    std::vector<Text> counts{"0"};
    for (const Candidate& one : candidates)
      counts.push_back(
          smt_call("ite", {smt_all({one.is_new, member(from_leaves(member_type(set), one.leaves), set)}), "1", "0"}));
    return smt_call("+", counts);
  }
  const auto symbol = [&](std::string_view stem) { return fmt::format("|{}:{}|", stem, store_.print_type(set.type)); };
  if (measured_.insert(set.type).second) {
    script_.declare(symbol("finite"), script_.sorts_of(set.type), "Bool");
    script_.declare(symbol("card"), script_.sorts_of(set.type), "Int");
    const std::vector<Text> both = script_.new_variables(store_.types.product(set.type, set.type));
    const SmtTerm small{.type = set.type, .text = both[0]};
    const SmtTerm large{.type = set.type, .text = both[1]};
    const auto of = [&](std::string_view stem, const SmtTerm& one) { return smt_call(symbol(stem), {one.text}); };
    const Text is_empty = each(member_type(set), [&](const SmtTerm& value) { return smt_not(member(value, small)); });
    const auto add = [&](std::span<const Text> variables, const Text& axiom, const Text& pattern) {
      script_.add(script_.bind("forall", variables, axiom, pattern));
    };
    add({both.data(), 1},
        smt_all({smt_call(">=", {of("card", small), "0"}),
                 smt_call("=", {smt_call("=", {of("card", small), "0"}), is_empty})}),
        of("card", small));
    add({both.data(), 1}, smt_implies(is_empty, of("finite", small)), of("finite", small));
    add(both, smt_implies(smt_all({subset(small, large), of("finite", large)}), of("finite", small)),
        of("finite", small) + " " + of("finite", large));
    add(both,
        smt_implies(
            smt_all({subset(small, large), of("finite", large)}),
            smt_all({smt_call("<=", {of("card", small), of("card", large)}),
                     smt_implies(smt_call("=", {of("card", small), of("card", large)}), subset(large, small))})),
        of("card", small) + " " + of("card", large));
    const auto is_extra = [&](const SmtTerm& value) {
      return smt_all({member(value, small), smt_not(member(value, large))});
    };
    const Text has_one_extra = each(store_.types.product(member_type(set), member_type(set)), [&](const SmtTerm& two) {
      return smt_implies(smt_all({is_extra(two.parts[0]), is_extra(two.parts[1])}), equal(two.parts[0], two.parts[1]));
    });
    add(both,
        smt_implies(smt_all({has_one_extra, of("finite", large)}),
                    smt_call("<=", {of("card", small), smt_call("+", {of("card", large), "1"})})),
        of("card", small) + " " + of("card", large));
  }
  return smt_call(symbol(name), leaves(set));
}

/// That f is a function and A finite, for `f[A]`; that r is finite, for `ran(r)`.
Encoder::Text Encoder::is_no_larger_than_source(const SmtTerm& image) {
  const SmtTerm relation = operand(image, 0);
  if (op_of(image) == Op::range) return finite(relation);
  return smt_all({is_function(relation), finite(operand(image, 1))});
}

Encoder::Text Encoder::is_function(const SmtTerm& relation) {
  return each(member_type(relation), [&](const SmtTerm& entry) {
    return smt_implies(member(entry, relation), equal(entry.parts[1], choice(relation, entry.parts[0])));
  });
}

/// A condition that is enough for the set to be finite.
Encoder::Text Encoder::surely_finite(const SmtTerm& set) {
  std::vector<Text> parts;
  const Op op = op_of(set);
  switch (op) {
  case Op::set_difference:
  case Op::range_restriction:
  case Op::range_subtraction:
  case Op::converse:
  case Op::domain:
  case Op::range:
  case Op::power_set:
  case Op::power_set1: return finite(operand(set, 0));
  case Op::image: return smt_any({finite(operand(set, 0)), is_no_larger_than_source(set)});
  case Op::domain_restriction:
  case Op::domain_subtraction: return finite(operand(set, 1));
  case Op::set_intersection:
  case Op::overriding:
  case Op::cartesian_product:
  case Op::forward_composition:
  case Op::backward_composition:
    for (u32 i = 0; i < store_[set.node].arity; ++i) parts.push_back(finite(operand(set, i)));
    return op == Op::set_intersection ? smt_any(parts) : smt_all(parts);
  default: return member_type(set) == Types::boolean ? "true" : "false";
  }
}

Encoder::Text Encoder::finite(const SmtTerm& set) {
  if (set.kind == SmtTerm::Kind::either) return smt_call("ite", {set.text, finite(set.parts[0]), finite(set.parts[1])});
  const Op op = op_of(set);
  if (op == Op::set_extension || op == Op::empty_set || op == Op::interval) return "true";
  if (op == Op::integers || op == Op::naturals || op == Op::naturals1) return "false";
  if (op == Op::set_union) {
    std::vector<Text> parts;
    for (u32 i = 0; i < store_[set.node].arity; ++i) parts.push_back(finite(operand(set, i)));
    return smt_all(parts);
  }
  const Text is_sure = surely_finite(set);
  return is_sure == "true" ? is_sure : smt_any({is_sure, measure("finite", set)});
}

/// Right only for a finite set, whose parts are then finite too.
Encoder::Text Encoder::cardinality(const SmtTerm& set) {
  if (set.kind == SmtTerm::Kind::either)
    return smt_call("ite", {set.text, cardinality(set.parts[0]), cardinality(set.parts[1])});
  const Op op = op_of(set);
  if (op == Op::empty_set || op == Op::booleans) return op == Op::booleans ? "2" : "0";
  if (op == Op::interval) {
    const Text low = operand(set, 0).text;
    const Text high = operand(set, 1).text;
    return smt_call("ite", {smt_call("<=", {low, high}), smt_call("+", {smt_call("-", {high, low}), "1"}), "0"});
  }
  if (op == Op::domain)
    return smt_call("ite", {is_function(operand(set, 0)), cardinality(operand(set, 0)), measure("card", set)});
  if (op == Op::image || op == Op::range) {
    const Text size = measure("card", set);
    const Text most = cardinality(operand(set, op == Op::image ? 1 : 0));
    return smt_call("ite", {smt_all({is_no_larger_than_source(set), smt_call(">", {size, most})}), most, size});
  }
  // A set that is spelled out, or differs by such a one from another, is counted member by member.
  const bool is_step = (op == Op::set_union || op == Op::set_difference) && store_[set.node].arity == 2;
  const u32 listed = is_step && op == Op::set_union && op_of(operand(set, 0)) == Op::set_extension ? 0 : 1;
  const SmtTerm members = is_step ? operand(set, listed) : set;
  if (op_of(members) != Op::set_extension) return measure("card", set);
  std::vector<Text> counts{"0", "0"};
  for (u32 i = 0; i < store_[members.node].arity; ++i) {
    std::vector<Text> counts_if;
    for (u32 earlier = 0; earlier < i; ++earlier)
      counts_if.push_back(smt_not(equal(operand(members, earlier), operand(members, i))));
    if (is_step) counts_if.push_back(member(operand(members, i), operand(set, 1 - listed)));
    if (op == Op::set_union) counts_if.back() = smt_not(counts_if.back());
    counts.push_back(smt_call("ite", {smt_all(counts_if), "1", "0"}));
  }
  const Text sum = smt_call("+", counts);
  return is_step ? smt_call(op == Op::set_union ? "+" : "-", {cardinality(operand(set, 1 - listed)), sum}) : sum;
}

/// What a true predicate says about sizes, which a solver would not find from memberships.
Encoder::Text Encoder::size_lemma(NodeId fact, const SmtScope& scope) {
  const Op op = store_.op(fact);
  if (op != Op::equal && op != Op::partition && op != Op::subset_equal && op != Op::member) return "true";
  const SmtTerm set = term(store_.child(fact, 0), scope);
  if (!measured_.contains(set.type)) return "true";
  std::vector<Text> finiteness;
  std::vector<Text> sizes{"0", "0"};
  for (const NodeId node : store_.children(fact).subspan(1)) {
    SmtTerm other = term(node, scope);
    const Op outer = op_of(other);
    const bool is_function = outer >= Op::partial_function && outer <= Op::bijection;
    if (op == Op::member && outer != Op::power_set && outer != Op::power_set1 && !is_function) return "true";
    if (op == Op::member) other = operand(other, 0);
    finiteness.push_back(finite(other));
    sizes.push_back(cardinality(other));
  }
  const bool is_exact = op == Op::equal || op == Op::partition;
  return smt_implies(smt_all(finiteness),
                     smt_all({finite(set), smt_call(is_exact ? "=" : "<=", {cardinality(set), smt_call("+", sizes)})}));
}

} // namespace evtclone
