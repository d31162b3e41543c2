#include "evt/models/value.h"
#include "prove/smt/encoder.h"

#include <algorithm>

namespace evtclone {

Encoder::Text Encoder::member(const SmtTerm& value, const SmtTerm& set) {
  using Kind = SmtTerm::Kind;
  if (set.kind == Kind::predicate) return smt_call(set.text, leaves(value));
  if (set.kind == Kind::either)
    return smt_call("ite", {set.text, member(value, set.parts[0]), member(value, set.parts[1])});
  if (set.kind == Kind::value && script_.is_for_matching()) return member_by_predicate(value, set);
  if (set.kind == Kind::value) {
    Text test = set.text;
    for (const Text& leaf : leaves(value)) test = smt_call("select", {test, leaf});
    return test;
  }
  const Op op = op_of(set);
  if (info(op).level == Level::arrow) return named(member_of_arrow(value, set));
  if (info(op).syntax == Syntax::binder) return member_of_binder(value, set);
  const auto in_operand = [&](u32 position) { return member(value, operand(set, position)); };
  const auto in_each = [&] {
    std::vector<Text> tests;
    for (u32 i = 0; i < store_[set.node].arity; ++i)
      tests.push_back(op == Op::set_extension ? equal(value, operand(set, i)) : in_operand(i));
    return tests;
  };
  switch (op) {
  case Op::identifier: // a carrier set
  case Op::integers:
  case Op::booleans: return "true";
  case Op::empty_set: return "false";
  case Op::naturals:
  case Op::naturals1: return smt_call(op == Op::naturals ? ">=" : ">", {value.text, "0"});
  case Op::interval: return smt_call("<=", {operand(set, 0).text, value.text, operand(set, 1).text});
  case Op::set_extension:
  case Op::set_union: return smt_any(in_each());
  case Op::set_intersection: return smt_all(in_each());
  case Op::set_difference: return smt_all({in_operand(0), smt_not(in_operand(1))});
  case Op::power_set: return subset(value, operand(set, 0));
  case Op::power_set1:
    return smt_all({subset(value, operand(set, 0)),
                    some(member_type(value), [&](const SmtTerm& part) { return member(part, value); })});
  case Op::domain: return in_domain(value, operand(set, 0));
  case Op::range:
  case Op::image: {
    const SmtTerm relation = operand(set, 0);
    const SmtTerm sources = op == Op::image ? operand(set, 1) : relation;
    if (op == Op::image && op_of(sources) == Op::set_extension && store_[sources.node].arity == 1)
      return member(pair(operand(sources, 0), value), relation);
    return some(store_.types[member_type(relation)].left, [&](const SmtTerm& source) {
      return smt_all({op == Op::image ? member(source, sources) : "true", member(pair(source, value), relation)});
    });
  }
  case Op::general_union:
    return some(set.type, [&](const SmtTerm& part) {
      return smt_all({member(part, operand(set, 0)), member(value, part)});
    });
  case Op::general_intersection:
    return each(set.type,
                [&](const SmtTerm& part) { return smt_implies(member(part, operand(set, 0)), member(value, part)); });
  default: return member_of_relation(value.parts.at(0), value.parts.at(1), set);
  }
}

Encoder::Text Encoder::member_of_relation(const SmtTerm& first, const SmtTerm& second, const SmtTerm& set) {
  const Op op = op_of(set);
  std::vector<SmtTerm> operands;
  for (u32 i = 0; i < store_[set.node].arity; ++i) operands.push_back(operand(set, i));
  const auto maps = [&](const SmtTerm& from, const SmtTerm& to, std::size_t position) {
    return member(pair(from, to), operands[position]);
  };
  switch (op) {
  case Op::cartesian_product: return smt_all({member(first, operands[0]), member(second, operands[1])});
  case Op::converse: return maps(second, first, 0);
  case Op::backward_composition: std::ranges::reverse(operands); [[fallthrough]];
  case Op::forward_composition: return composed(first, second, operands);
  case Op::overriding: {
    Text test = maps(first, second, 0);
    for (std::size_t i = 1; i < operands.size(); ++i)
      test = smt_any({maps(first, second, i), smt_all({smt_not(in_domain(first, operands[i])), test})});
    return test;
  }
  case Op::direct_product: return smt_all({maps(first, second.parts[0], 0), maps(first, second.parts[1], 1)});
  case Op::parallel_product:
    return smt_all({maps(first.parts[0], second.parts[0], 0), maps(first.parts[1], second.parts[1], 1)});
  case Op::domain_restriction: return smt_all({member(first, operands[0]), maps(first, second, 1)});
  case Op::domain_subtraction: return smt_all({smt_not(member(first, operands[0])), maps(first, second, 1)});
  case Op::range_restriction: return smt_all({maps(first, second, 0), member(second, operands[1])});
  case Op::range_subtraction: return smt_all({maps(first, second, 0), smt_not(member(second, operands[1]))});
  case Op::identity:
  case Op::projection1:
  case Op::projection2:
  case Op::predecessor:
  case Op::successor: return equal(second, choice(set, first));
  default: throw Unencodable("it has an operator that cannot be encoded");
  }
}

Encoder::Text Encoder::composed(const SmtTerm& first, const SmtTerm& last, std::span<const SmtTerm> relations) {
  if (relations.size() == 1) return member(pair(first, last), relations[0]);
  return some(store_.types[member_type(relations[0])].right, [&](const SmtTerm& middle) {
    return smt_all({member(pair(first, middle), relations[0]), composed(middle, last, relations.subspan(1))});
  });
}

Encoder::Text Encoder::member_of_arrow(const SmtTerm& value, const SmtTerm& arrow) {
  const ArrowProperties wanted = properties_of(op_of(arrow));
  const SmtTerm domain = operand(arrow, 0);
  const SmtTerm range = operand(arrow, 1);
  std::vector<Text> facts{each(member_type(value), [&](const SmtTerm& entry) {
    return smt_implies(member(entry, value),
                       smt_all({member(entry.parts[0], domain), member(entry.parts[1], range),
                                wanted.functional ? equal(entry.parts[1], choice(value, entry.parts[0])) : "true"}));
  })};
  if (wanted.injective)
    facts.push_back(each(store_.types.product(member_type(value), member_type(domain)), [&](const SmtTerm& three) {
      const SmtTerm& entry = three.parts[0];
      return smt_implies(smt_all({member(entry, value), member(pair(three.parts[1], entry.parts[1]), value)}),
                         equal(entry.parts[0], three.parts[1]));
    }));
  if (wanted.total)
    facts.push_back(each(member_type(domain), [&](const SmtTerm& source) {
      return smt_implies(member(source, domain), in_domain(source, value));
    }));
  if (wanted.surjective)
    facts.push_back(each(member_type(range), [&](const SmtTerm& image) {
      return smt_implies(member(image, range), some(member_type(domain), [&](const SmtTerm& source) {
                           return member(pair(source, image), value);
                         }));
    }));
  return smt_all(facts);
}

std::set<Identifier> Encoder::declared_by(NodeId binder) const {
  std::set<Identifier> names;
  for (const NodeId declaration : store_.children(binder).first(store_.declaration_count(binder)))
    names.insert(identifier_of(store_[declaration]));
  return names;
}

/// Whether the pattern consists of distinct names from `open`. They leave it, and are bound to their parts of the
/// value.
bool Encoder::bind_pattern(NodeId pattern, const SmtTerm& value, std::set<Identifier>& open, SmtScope& scope) const {
  if (store_.op(pattern) == Op::maplet)
    return bind_pattern(store_.child(pattern, 0), value.parts[0], open, scope) &&
           bind_pattern(store_.child(pattern, 1), value.parts[1], open, scope);
  if (store_.op(pattern) != Op::identifier || open.erase(identifier_of(store_[pattern])) == 0) return false;
  scope = std::make_shared<const SmtBinding>(SmtBinding{identifier_of(store_[pattern]), value, scope});
  return true;
}

Encoder::Text Encoder::member_of_binder(const SmtTerm& value, const SmtTerm& set) {
  const Op op = op_of(set);
  const NodeId condition = store_.child(set.node, store_.declaration_count(set.node));
  const NodeId body = store_.children(set.node).back();
  // `{x ↦ y ∣ P}` and `λx·P ∣ E` need no quantifier.
  for (const bool is_function : {false, true}) {
    std::set<Identifier> open = declared_by(set.node);
    SmtScope scope = set.scope;
    if (op != Op::comprehension || (is_function && store_.op(body) != Op::maplet)) break;
    if (bind_pattern(is_function ? store_.child(body, 0) : body, is_function ? value.parts[0] : value, open, scope) &&
        open.empty())
      return smt_all(
          {truth(condition, scope), is_function ? equal(value.parts[1], term(store_.child(body, 1), scope)) : "true"});
  }
  std::vector<Text> variables;
  const SmtScope scope = with_variables(set.node, set.scope, variables);
  const Text applies = truth(condition, scope);
  const Text fits = op == Op::comprehension ? equal(value, term(body, scope)) : member(value, term(body, scope));
  return op == Op::quantified_intersection ? script_.for_all(variables, smt_implies(applies, fits))
                                           : script_.exists(variables, smt_all({applies, fits}));
}

Encoder::Text Encoder::in_domain(const SmtTerm& value, const SmtTerm& relation) {
  if (relation.kind != SmtTerm::Kind::expression) return member(pair(value, choice(relation, value)), relation);
  const Op op = op_of(relation);
  if (op == Op::domain_restriction || op == Op::domain_subtraction) {
    const Text is_named = member(value, operand(relation, 0));
    return smt_all(
        {op == Op::domain_restriction ? is_named : smt_not(is_named), in_domain(value, operand(relation, 1))});
  }
  if (op != Op::overriding && op != Op::set_union && op != Op::set_extension)
    return some(store_.types[member_type(relation)].right,
                [&](const SmtTerm& image) { return member(pair(value, image), relation); });
  std::vector<Text> tests;
  for (u32 i = 0; i < store_[relation.node].arity; ++i)
    tests.push_back(op == Op::set_extension ? equal(value, operand(relation, i).parts[0])
                                            : in_domain(value, operand(relation, i)));
  return smt_any(tests);
}

/// An image of the argument if it has one, and otherwise anything.
SmtTerm Encoder::choice(const SmtTerm& relation, const SmtTerm& argument) {
  if (relation.kind == SmtTerm::Kind::either)
    return either(relation.text, choice(relation.parts[0], argument), choice(relation.parts[1], argument));
  const Op op = op_of(relation);
  const u32 arity = op == Op::identifier ? 0 : store_[relation.node].arity;
  switch (op) {
  case Op::identity: return argument;
  case Op::projection1: return argument.parts[0];
  case Op::projection2: return argument.parts[1];
  case Op::predecessor:
  case Op::successor:
    return {.type = Types::integer, .text = smt_call(op == Op::successor ? "+" : "-", {argument.text, "1"})};
  case Op::domain_restriction:
  case Op::domain_subtraction: return choice(operand(relation, 1), argument);
  case Op::cartesian_product:
    if (const SmtTerm images = operand(relation, 1);
        op_of(images) == Op::set_extension && store_[images.node].arity > 0)
      return operand(images, 0);
    break;
  case Op::comprehension: {
    const NodeId body = store_.children(relation.node).back();
    std::set<Identifier> open = declared_by(relation.node);
    SmtScope scope = relation.scope;
    if (store_.op(body) == Op::maplet && bind_pattern(store_.child(body, 0), argument, open, scope) && open.empty())
      return term(store_.child(body, 1), scope);
    break;
  }
  case Op::overriding:
  case Op::set_union:
  case Op::set_extension: {
    std::optional<SmtTerm> image;
    for (u32 i = 0; i < arity; ++i) {
      const SmtTerm part = operand(relation, i);
      const SmtTerm own = op == Op::set_extension ? part.parts[1] : choice(part, argument);
      image = !image ? own
                     : either(op == Op::set_extension ? equal(argument, part.parts[0]) : in_domain(argument, part), own,
                              *image);
    }
    if (image) return *image;
    break;
  }
  default: break;
  }
  return any_choice(relation, argument);
}

/// All relations of one type that are values share their helper, so that `f(a)(x)` is an instance of `f(b)(x)`.
SmtTerm Encoder::any_choice(const SmtTerm& relation, const SmtTerm& argument) {
  const bool is_value = relation.kind == SmtTerm::Kind::value;
  const SmtTerm general = is_value ? from_leaves(relation.type, script_.new_variables(relation.type)) : relation;
  const std::vector<Text> own = script_.new_variables(member_type(relation));
  const SmtTerm entry = from_leaves(member_type(relation), own);
  const Text is_entry = member(entry, general);
  const SmtScript::Helper helper =
      script_.helper_for("image" + std::to_string(leaves(entry.parts[0]).size()), own, is_entry);
  const auto joined = [](std::vector<Text> first, const std::vector<Text>& more) {
    first.insert(first.end(), more.begin(), more.end());
    return first;
  };
  const std::vector<Text> sorts = script_.sorts_of(joined(helper.outer, leaves(entry.parts[0])));
  const auto image_of = [&](const std::vector<Text>& outer, const SmtTerm& source) {
    return from_functions(entry.parts[1].type, helper.name, sorts, joined(outer, leaves(source)));
  };
  if (helper.is_new)
    script_.add(script_.for_all(
        joined(helper.outer, own),
        smt_implies(is_entry, member(pair(entry.parts[0], image_of(helper.outer, entry.parts[0])), general))));
  return image_of(is_value ? std::vector{relation.text} : helper.outer, argument);
}

Encoder::Text Encoder::array(const SmtTerm& set) {
  std::vector<Text> variables = script_.new_variables(member_type(set));
  const SmtTerm value = from_leaves(member_type(set), variables);
  const Text is_member = member(value, set);
  const SmtScript::Helper helper = script_.helper_for("set", variables, is_member);
  const SmtTerm built = from_functions(set.type, helper.name, script_.sorts_of(helper.outer), helper.outer);
  variables.insert(variables.end(), helper.outer.begin(), helper.outer.end());
  if (helper.is_new) script_.add(script_.for_all(variables, smt_call("=", {member(value, built), is_member})));
  return built.text;
}

} // namespace evtclone
