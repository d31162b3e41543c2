#include "prove/smt/encoder.h"

#include "base/text.h"
#include "formula/printer.h"

#include <algorithm>
#include <fmt/format.h>

namespace evtclone {

void Encoder::deny_goal(std::span<const Hypothesis> hypotheses, NodeId induction) {
  std::vector<NodeId> asserted;
  for (const Hypothesis& hypothesis : hypotheses) {
    const NodeId formula = hypothesis.formula;
    // A definition that leads back to its own name is asserted instead.
    std::set<Identifier> followed;
    const auto leads_to = [&](const auto& self, NodeId expression, Identifier name) -> bool {
      return std::ranges::any_of(free_identifiers(store_, expression), [&](Identifier used) {
        return used == name ||
               (definitions_.contains(used) && followed.insert(used).second && self(self, definitions_.at(used), name));
      });
    };
    const bool is_substituted =
        (hypothesis.standing == Standing::definition || (script_.is_for_matching() && defines_set(formula))) &&
        !leads_to(leads_to, store_.child(formula, 1), identifier_of(store_[store_.child(formula, 0)])) &&
        definitions_.try_emplace(identifier_of(store_[store_.child(formula, 0)]), store_.child(formula, 1)).second;
    if (!is_substituted) asserted.push_back(formula);
  }
  const auto comment = [&](NodeId formula) { return printable(print_formula(store_, formula, {Spelling::readable})); };
  truth(sequent_.goal, nullptr); // to learn which sizes matter
  for (const NodeId formula : asserted) script_.add(assumed(formula, nullptr, true), comment(formula));
  script_.add(induction == none<NodeId> ? assumed(sequent_.goal, nullptr, false) : least_counterexample(induction),
              "The goal is false: " + comment(sequent_.goal));
  if (measured_.empty()) return;
  for (const NodeId formula : asserted)
    for (const NodeId conjunct : conjuncts(store_, formula)) script_.add(size_lemma(conjunct, nullptr));
}

// Predicates

/// That the predicate has this truth value. It is well defined, so a comparison on which that rests counts only finite
/// sets.
Encoder::Text Encoder::assumed(NodeId predicate, const SmtScope& scope, bool value) {
  const Op op = store_.op(predicate);
  std::vector<Text> parts;
  if (op == Op::negation) return assumed(store_.child(predicate, 0), scope, !value);
  if (op == Op::conjunction || op == Op::disjunction || op == Op::implication) {
    for (const NodeId child : store_.children(predicate))
      parts.push_back(assumed(child, scope, op == Op::implication && parts.empty() ? !value : value));
    return (op == Op::conjunction) == value ? smt_all(parts) : smt_any(parts);
  }
  if (op == Op::forall) {
    const Text body = assumed(store_.children(predicate).back(), with_variables(predicate, scope, parts), value);
    return value ? script_.for_all(parts, body) : script_.exists(parts, body);
  }
  if (op == Op::member)
    if (const SmtTerm set = term(store_.child(predicate, 1), scope); op_of(set) == Op::comprehension) {
      std::set<Identifier> open = declared_by(set.node);
      SmtScope inner = set.scope;
      if (bind_pattern(store_.children(set.node).back(), term(store_.child(predicate, 0), scope), open, inner) &&
          open.empty())
        return assumed(store_.child(set.node, store_.declaration_count(set.node)), inner, value);
    }
  parts.push_back(value ? truth(predicate, scope) : smt_not(truth(predicate, scope)));
  if (value && scope && !measured_.empty()) parts.push_back(size_lemma(predicate, scope));
  for (const NodeId side : store_.children(predicate))
    if (op >= Op::equal && op <= Op::greater_equal && store_.op(side) == Op::cardinality)
      if (const SmtTerm set = term(store_.child(side, 0), scope);
          measured_.contains(set.type) && op_of(set) != Op::set_extension)
        parts.push_back(measure("finite", set));
  return smt_all(parts);
}

/// That the goal fails, but for no smaller natural value of this name. The value just below is spelt out, since a
/// solver would not think of it.
Encoder::Text Encoder::least_counterexample(NodeId declaration) {
  const Identifier name = identifier_of(store_[declaration]);
  const NodeId body = store_.children(sequent_.goal).back();
  const auto value_in = [&](const SmtBinding* binding) {
    while (binding->name != name) binding = binding->outer.get();
    return binding->term.text;
  };
  std::vector<Text> failing;
  std::vector<Text> others;
  const SmtScope failure = with_variables(sequent_.goal, nullptr, failing);
  const SmtScope other = with_variables(sequent_.goal, nullptr, others);
  const Text least = value_in(failure.get());
  const auto holds_below = [&](const SmtScope& scope) {
    const Text value = value_in(scope.get());
    return smt_implies(smt_all({smt_call("<=", {"0", value}), smt_call("<", {value, least})}),
                       assumed(body, scope, true));
  };
  const SmtScope previous = std::make_shared<const SmtBinding>(
      SmtBinding{name, {.type = Types::integer, .text = smt_call("-", {least, "1"})}, failure});
  return script_.exists(failing, smt_all({assumed(body, failure, false), holds_below(previous),
                                          script_.for_all(others, holds_below(other))}));
}

Encoder::Text Encoder::truth(NodeId predicate, const SmtScope& scope) {
  const Op op = store_.op(predicate);
  const auto operands = [&] {
    std::vector<Text> texts;
    for (const NodeId child : store_.children(predicate)) texts.push_back(truth(child, scope));
    return texts;
  };
  switch (op) {
  case Op::truth: return "true";
  case Op::falsity: return "false";
  case Op::negation: return smt_not(operands()[0]);
  case Op::conjunction: return smt_all(operands());
  case Op::disjunction: return smt_any(operands());
  case Op::implication: return smt_call("=>", operands());
  case Op::equivalence: {
    const std::vector<Text> sides = operands();
    Text whole = sides[0];
    for (const Text& side : std::span(sides).subspan(1)) whole = smt_call("=", {whole, side});
    return whole;
  }
  case Op::forall:
  case Op::exists: {
    if (op == Op::exists && script_.is_for_matching() && !is_guessing_) return exists_with_guesses(predicate, scope);
    std::vector<Text> variables;
    const SmtScope inner = with_variables(predicate, scope, variables);
    const Text body =
        truth(store_.children(predicate).back(), op == Op::exists ? with_defined_sets(predicate, inner) : inner);
    return op == Op::forall ? script_.for_all(variables, body) : script_.exists(variables, body);
  }
  case Op::finite: return finite(term(store_.child(predicate, 0), scope));
  case Op::partition: return partition(predicate, scope);
  case Op::theory_predicate: return uninterpreted(predicate, scope).text;
  default: return relation(predicate, scope);
  }
}

Encoder::Text Encoder::relation(NodeId predicate, const SmtScope& scope) {
  const Op op = store_.op(predicate);
  const SmtTerm left = term(store_.child(predicate, 0), scope);
  const SmtTerm right = term(store_.child(predicate, 1), scope);
  const auto unless = [](bool is_negated, const Text& text) { return is_negated ? smt_not(text) : text; };
  switch (op) {
  case Op::equal:
  case Op::not_equal: return unless(op == Op::not_equal, equal(left, right));
  case Op::member:
  case Op::not_member: return unless(op == Op::not_member, member(left, right));
  case Op::subset_equal:
  case Op::not_subset_equal: return unless(op == Op::not_subset_equal, subset(left, right));
  case Op::subset:
  case Op::not_subset:
    return unless(op == Op::not_subset, smt_all({subset(left, right), smt_not(subset(right, left))}));
  default: return smt_call(info(op).ascii, {left.text, right.text});
  }
}

Encoder::Text Encoder::partition(NodeId predicate, const SmtScope& scope) {
  const SmtTerm whole = term(store_.child(predicate, 0), scope);
  std::vector<SmtTerm> parts;
  for (const NodeId part : store_.children(predicate).subspan(1)) parts.push_back(term(part, scope));
  std::vector<Text> facts{each(member_type(whole), [&](const SmtTerm& value) {
    std::vector<Text> tests;
    for (const SmtTerm& part : parts) tests.push_back(member(value, part));
    return smt_implies(member(value, whole), smt_any(tests));
  })};
  // Singletons, which may be hundreds, are told apart at once.
  const auto is_single = [&](const SmtTerm& part) {
    return op_of(part) == Op::set_extension && store_[part.node].arity == 1 &&
           operand(part, 0).kind == SmtTerm::Kind::value && store_.types[member_type(part)].kind != TypeKind::power;
  };
  const auto others = std::ranges::stable_partition(parts, is_single);
  std::vector<Text> singles;
  for (auto part = parts.begin(); part != parts.end(); ++part) {
    facts.push_back(subset(*part, whole));
    if (part < others.begin()) singles.push_back(operand(*part, 0).text);
    for (auto other = std::max(part + 1, others.begin()); other != parts.end(); ++other)
      facts.push_back(each(member_type(whole), [&](const SmtTerm& value) {
        return smt_not(smt_all({member(value, *part), member(value, *other)}));
      }));
  }
  if (singles.size() > 1) facts.push_back(smt_call("distinct", singles));
  return smt_all(facts);
}

Encoder::Text Encoder::equal(const SmtTerm& left, const SmtTerm& right) {
  if (left.kind == SmtTerm::Kind::pair)
    return smt_all({equal(left.parts[0], right.parts[0]), equal(left.parts[1], right.parts[1])});
  if (script_.is_for_matching() && store_.types[left.type].kind == TypeKind::power &&
      (left.kind == SmtTerm::Kind::value || right.kind == SmtTerm::Kind::value))
    return equal_by_predicate(left, right);
  if (left.kind == SmtTerm::Kind::value && right.kind == SmtTerm::Kind::value)
    return left.text == right.text ? "true" : smt_call("=", {left.text, right.text});
  return smt_all({subset(left, right), subset(right, left)});
}

Encoder::Text Encoder::subset(const SmtTerm& left, const SmtTerm& right) {
  if (op_of(left) != Op::set_extension && op_of(left) != Op::set_union) {
    const Body is_kept = [&](const SmtTerm& value) { return smt_implies(member(value, left), member(value, right)); };
    Text all_are_kept = each(member_type(left), is_kept);
    if (op_of(right) != Op::empty_set || store_.types[member_type(left)].kind != TypeKind::power) return all_are_kept;
    // A solver would not think of ∅ to show `A ⇸ B ≠ ∅`.
    return smt_all({all_are_kept, is_kept({.kind = right.kind, .type = member_type(left), .node = right.node})});
  }
  std::vector<Text> tests;
  for (u32 i = 0; i < store_[left.node].arity; ++i)
    tests.push_back(op_of(left) == Op::set_union ? subset(operand(left, i), right) : member(operand(left, i), right));
  return smt_all(tests);
}

// Terms

SmtTerm Encoder::term(NodeId expression, const SmtScope& scope) {
  const auto child = [&](u32 position) { return term(store_.child(expression, position), scope); };
  const Op op = store_.op(expression);
  switch (op) {
  case Op::identifier: return identifier(expression, scope);
  case Op::typed: return child(0);
  case Op::maplet: return pair(child(0), child(1));
  case Op::apply: return choice(child(0), child(1));
  case Op::theory_expression: return uninterpreted(expression, scope);
  case Op::true_value:
  case Op::false_value: return {.type = Types::boolean, .text = op == Op::true_value ? "true" : "false"};
  case Op::bool_of: return {.type = Types::boolean, .text = truth(store_.child(expression, 0), scope)};
  default: break;
  }
  const TypeId type = sequent_.type_of(expression);
  if (type == Types::integer) return {.type = type, .text = arithmetic(expression, scope)};
  return {.kind = SmtTerm::Kind::expression, .type = type, .node = expression, .scope = scope};
}

SmtTerm Encoder::identifier(NodeId node, const SmtScope& scope) {
  const Identifier name = identifier_of(store_[node]);
  for (const SmtBinding* binding = scope.get(); binding != nullptr; binding = binding->outer.get())
    if (binding->name == name) return binding->term;
  if (definitions_.contains(name)) return term(definitions_.at(name), nullptr);
  const TypeId type = sequent_.type_of(node);
  if (sequent_.signature.sorts.contains(name.name))
    return {.kind = SmtTerm::Kind::expression, .type = type, .node = node};
  if (!sequent_.signature.kind_of(name.name)) return uninterpreted(node, scope);
  if (symbols_.contains(name)) return symbols_.at(name);
  const std::string stem = fmt::format("{}{}", store_.names[name.name], name.form == Form::primed ? "'" : "");
  if (store_.types[type].kind != TypeKind::power) return symbols_[name] = from_functions(type, stem, {}, {});
  const std::string symbol = fmt::format("|{}.has|", stem);
  script_.declare(symbol, script_.sorts_of(store_.types[type].left), "Bool");
  return symbols_[name] = {SmtTerm::Kind::predicate, type, symbol};
}

/// An operator of a theory is some function, another for each typing.
SmtTerm Encoder::uninterpreted(NodeId call, const SmtScope& scope) {
  const bool is_call = store_.op(call) != Op::identifier;
  const TypeId result = store_.op(call) == Op::theory_predicate ? Types::boolean : sequent_.type_of(call);
  std::string stem = fmt::format("{}:{}", store_.names[store_[is_call ? store_.child(call, 0) : call].name],
                                 store_.print_type(result));
  std::vector<Text> sorts;
  std::vector<Text> arguments;
  for (u32 i = 1; i < store_[call].arity; ++i) {
    const SmtTerm argument = term(store_.child(call, i), scope);
    stem += ":" + store_.print_type(argument.type);
    std::ranges::copy(script_.sorts_of(argument.type), std::back_inserter(sorts));
    std::ranges::copy(leaves(argument), std::back_inserter(arguments));
  }
  return from_functions(result, stem, sorts, arguments);
}

SmtTerm Encoder::pair(SmtTerm first, SmtTerm second) {
  const TypeId type = store_.types.product(first.type, second.type);
  return {SmtTerm::Kind::pair, type, "", {std::move(first), std::move(second)}};
}

SmtTerm Encoder::either(const Text& condition, const SmtTerm& yes, const SmtTerm& no) {
  if (condition == "true" || condition == "false") return condition == "true" ? yes : no;
  if (yes.kind == SmtTerm::Kind::pair)
    return pair(either(condition, yes.parts[0], no.parts[0]), either(condition, yes.parts[1], no.parts[1]));
  if (yes.kind == SmtTerm::Kind::value && no.kind == SmtTerm::Kind::value)
    return {.type = yes.type, .text = smt_call("ite", {condition, yes.text, no.text})};
  return {SmtTerm::Kind::either, yes.type, condition, {yes, no}};
}

std::vector<std::string> Encoder::leaves(const SmtTerm& term) {
  if (term.kind != SmtTerm::Kind::pair) return {term.kind == SmtTerm::Kind::value ? term.text : array(term)};
  std::vector<Text> texts = leaves(term.parts[0]);
  std::ranges::move(leaves(term.parts[1]), std::back_inserter(texts));
  return texts;
}

SmtTerm Encoder::from_leaves(TypeId type, std::span<const Text> texts) {
  const Type shape = store_.types[type];
  if (shape.kind != TypeKind::product) return {.type = type, .text = texts[0]};
  return pair(from_leaves(shape.left, texts),
              from_leaves(shape.right, texts.subspan(script_.leaves_of(shape.left).size())));
}

/// Declares a function for each leaf of the type, and applies them.
SmtTerm Encoder::from_functions(TypeId type, std::string_view stem, std::span<const Text> sorts,
                                std::span<const Text> arguments) {
  std::vector<Text> calls;
  for (const Text& result : script_.sorts_of(type)) {
    const std::string symbol = fmt::format("|{}.{}|", stem, calls.size());
    script_.declare(symbol, sorts, result);
    calls.push_back(smt_call(symbol, arguments));
  }
  return from_leaves(type, calls);
}

Encoder::Text Encoder::each(TypeId type, const Body& body) {
  const std::vector<Text> variables = script_.new_variables(type);
  return script_.for_all(variables, body(from_leaves(type, variables)));
}

Encoder::Text Encoder::some(TypeId type, const Body& body) {
  const std::vector<Text> variables = script_.new_variables(type);
  return script_.exists(variables, body(from_leaves(type, variables)));
}

SmtScope Encoder::with_variables(NodeId binder, SmtScope scope, std::vector<Text>& variables) {
  for (const NodeId declaration : store_.children(binder).first(store_.declaration_count(binder))) {
    const std::vector<Text> own = script_.new_variables(sequent_.type_of(declaration));
    variables.insert(variables.end(), own.begin(), own.end());
    scope = std::make_shared<const SmtBinding>(
        SmtBinding{identifier_of(store_[declaration]), from_leaves(sequent_.type_of(declaration), own), scope});
  }
  return scope;
}

/// In `∃s·s = E ∧ P`, the set s is E, which a solver would not find.
SmtScope Encoder::with_defined_sets(NodeId existential, SmtScope scope) {
  std::set<Identifier> open = declared_by(existential);
  for (const NodeId conjunct : conjuncts(store_, store_.children(existential).back())) {
    if (store_.op(conjunct) != Op::equal || store_.op(store_.child(conjunct, 0)) != Op::identifier) continue;
    const Identifier name = identifier_of(store_[store_.child(conjunct, 0)]);
    if (!open.contains(name) || mentions(store_, store_.child(conjunct, 1), name) ||
        store_.types[sequent_.type_of(store_.child(conjunct, 0))].kind != TypeKind::power)
      continue;
    scope = std::make_shared<const SmtBinding>(SmtBinding{name, term(store_.child(conjunct, 1), scope), scope});
    open.erase(name);
    for (const Identifier other : free_identifiers(store_, store_.child(conjunct, 1))) open.erase(other);
  }
  return scope;
}

} // namespace evtclone
