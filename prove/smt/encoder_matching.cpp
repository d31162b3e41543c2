// A solver that works by matching takes an instance of a hypothesis when it meets one of its terms. These encodings
// give it terms to meet. The `n` of `∀f,n·f ∈ 1‥n → S ⇒ …` occurs only in arithmetic, so the premise is written as
// `arrow(f, n)`.
#include "prove/smt/encoder.h"

#include <fmt/format.h>

namespace evtclone {

Encoder::Text Encoder::member_by_predicate(const SmtTerm& value, const SmtTerm& set) {
  const Text symbol = fmt::format("|in:{}|", store_.print_type(set.type));
  script_.declare(symbol, script_.sorts_of(store_.types.product(value.type, set.type)), "Bool");
  return smt_call(symbol, leaves(pair(value, set)));
}

/// Sets with the same members are equal. That is said only of those that a formula compares.
Encoder::Text Encoder::equal_by_predicate(const SmtTerm& left, const SmtTerm& right) {
  const Text symbol = fmt::format("|same:{}|", store_.print_type(left.type));
  const TypeId both = store_.types.product(left.type, left.type);
  if (script_.declare(symbol, script_.sorts_of(both), "Bool")) {
    const std::vector<Text> two = script_.new_variables(both);
    const SmtTerm sets = from_leaves(both, two);
    const Text same = smt_call(symbol, two);
    const Text agree = each(member_type(left), [&](const SmtTerm& value) {
      return smt_call("=", {member(value, sets.parts[0]), member(value, sets.parts[1])});
    });
    script_.add(script_.bind("forall", two,
                             smt_all({smt_call("=", {same, smt_call("=", two)}), smt_implies(agree, same)}), same));
  }
  return smt_call(symbol, leaves(pair(left, right)));
}

/// `c = {x ∣ P}`. Putting the set for c saves a step of matching at each use.
bool Encoder::defines_set(NodeId formula) const {
  return store_.op(formula) == Op::equal && store_.op(store_.child(formula, 1)) == Op::comprehension &&
         store_.op(store_.child(formula, 0)) == Op::identifier &&
         sequent_.signature.constants.contains(store_[store_.child(formula, 0)].name);
}

/// No term suggests the bound of a set of naturals, or the length of a short sequence. So for one integer, 0 and 1 are
/// spelt out; not in an ∃ further in, which would multiply.
Encoder::Text Encoder::exists_with_guesses(NodeId existential, const SmtScope& scope) {
  std::vector<Text> variables;
  const SmtScope inner = with_defined_sets(existential, with_variables(existential, scope, variables));
  is_guessing_ = true;
  const Text body = truth(store_.children(existential).back(), inner);
  is_guessing_ = false;
  std::vector<Text> cases{script_.exists(variables, body)};
  if (script_.sorts_of(variables) == std::vector<Text>{"Int"})
    for (const char* guess : {"0", "1"}) cases.push_back(fmt::format("(let (({} {})) {})", variables[0], guess, body));
  return smt_any(cases);
}

/// A predicate of the formula's bound variables that stands for it, if it has any.
Encoder::Text Encoder::named(const Text& formula) {
  if (!script_.is_for_matching()) return formula;
  const SmtScript::Helper helper = script_.helper_for("arrow", {}, formula);
  if (helper.outer.empty()) return formula;
  Text call = from_functions(Types::boolean, helper.name, script_.sorts_of(helper.outer), helper.outer).text;
  if (helper.is_new) script_.add(script_.bind("forall", helper.outer, smt_call("=", {call, formula}), call));
  return call;
}

Encoder::Text Encoder::abstracted(Op op, const Text& left, const Text& right) {
  const std::array<Text, 2> integers{"Int", "Int"};
  if (script_.declare("times", integers, "Int")) {
    script_.declare("quotient", integers, "Int");
    script_.declare("remainder", integers, "Int");
    script_.add("(forall ((a Int) (b Int)) (! (and (= (times a b) (times b a)) (=> (= a 0) (= (times a b) 0)) "
                "(=> (= a 1) (= (times a b) b)) (=> (and (> a 1) (> b 0)) (>= (times a b) (* 2 b)))) "
                ":pattern ((times a b))))");
    script_.add("(forall ((a Int) (b Int)) (! (=> (and (>= a 0) (> b 0)) (and (>= (quotient a b) 0) "
                "(= a (+ (times (quotient a b) b) (remainder a b))) (<= 0 (remainder a b) (- b 1)))) "
                ":pattern ((quotient a b)) :pattern ((remainder a b))))");
  }
  return smt_call(op == Op::times ? "times" : (op == Op::divide ? "quotient" : "remainder"), {left, right});
}

} // namespace evtclone
