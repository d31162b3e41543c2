// Event-B's mathematics in first-order logic. Every axiom that it adds is true of some meaning of the helpers, so what
// a solver proves holds, if the formulas are well defined.
//
// A set is never built if a test for membership will do: `x ∈ dom(S ◁ r) ∪ {a}` becomes `(S(x) ∧ r(x, r@(x))) ∨ x = a`.
// There r@ is a choice: some image of x, if it has one. That is also what `r(x)` means. Only a set that is itself a
// member, or is counted, becomes an array.
#pragma once

#include "formula/terms.h"
#include "prove/smt/sequent.h"
#include "prove/smt/smt_script.h"

namespace evtclone {

struct SmtBinding;
using SmtScope = std::shared_ptr<const SmtBinding>;

struct SmtTerm {
  enum class Kind : u8 {
    value,      ///< `text`; for a set, an array
    pair,       ///< `parts`
    predicate,  ///< a set that the symbol `text` tests for
    expression, ///< a set that `node` denotes in `scope`
    either,     ///< a set: `parts[0]` if `text` holds, else `parts[1]`
  };
  Kind kind = Kind::value;
  TypeId type = Types::unknown;
  std::string text;
  std::vector<SmtTerm> parts;
  NodeId node = none<NodeId>;
  SmtScope scope;
};

struct SmtBinding {
  Identifier name;
  SmtTerm term;
  SmtScope outer;
};

/// Its functions throw `Unencodable`.
class Encoder {
public:
  explicit Encoder(Sequent& sequent, SmtStyle style = SmtStyle::for_models)
      : sequent_(sequent), store_(sequent.store), script_(store_, style) {}

  /// A value that may be a member, and when it differs from all those before it.
  struct Candidate {
    std::vector<std::string> leaves;
    std::string is_new;
  };
  using Universe = std::function<std::vector<Candidate>(TypeId member)>;
  /// Takes sets as finite, and counts their members among these, if there are any. That is unsound, and only for hints.
  void count_among(Universe universe) { universe_ = std::move(universe); }

  /// Takes products and quotients of unknowns as functions with a few axioms. A solver matches those against the terms
  /// of a hypothesis, which it does not do with arithmetic.
  void abstract_products() { abstracts_products_ = true; }

  /// Asserts the hypotheses, and that the goal is false. If the goal is a ∀, `induction` may be one of its integers;
  /// the goal then holds wherever that is smaller and natural.
  void deny_goal(std::span<const Hypothesis> hypotheses, NodeId induction = none<NodeId>);

  SmtScript& script() { return script_; }
  /// The constants, variables and parameters that were not substituted.
  const std::map<Identifier, SmtTerm>& symbols() const { return symbols_; }
  std::vector<std::string> leaves(const SmtTerm& term);

private:
  using Text = std::string;
  using Body = std::function<Text(const SmtTerm&)>;

  // encoder.cpp: predicates and terms
  Text assumed(NodeId predicate, const SmtScope& scope, bool value);
  Text least_counterexample(NodeId declaration);
  Text truth(NodeId predicate, const SmtScope& scope);
  Text relation(NodeId predicate, const SmtScope& scope);
  Text partition(NodeId predicate, const SmtScope& scope);
  Text equal(const SmtTerm& left, const SmtTerm& right);
  Text subset(const SmtTerm& left, const SmtTerm& right);
  SmtTerm term(NodeId expression, const SmtScope& scope);
  SmtTerm identifier(NodeId node, const SmtScope& scope);
  SmtTerm uninterpreted(NodeId call, const SmtScope& scope);
  SmtTerm operand(const SmtTerm& set, u32 position) { return term(store_.child(set.node, position), set.scope); }
  SmtTerm pair(SmtTerm first, SmtTerm second);
  SmtTerm either(const Text& condition, const SmtTerm& yes, const SmtTerm& no);
  SmtTerm from_leaves(TypeId type, std::span<const Text> texts);
  SmtTerm from_functions(TypeId type, std::string_view stem, std::span<const Text> sorts,
                         std::span<const Text> arguments);
  Text each(TypeId type, const Body& body);
  Text some(TypeId type, const Body& body);
  SmtScope with_variables(NodeId binder, SmtScope scope, std::vector<Text>& variables);
  SmtScope with_defined_sets(NodeId existential, SmtScope scope);
  TypeId member_type(const SmtTerm& set) const { return store_.types[set.type].left; }
  Op op_of(const SmtTerm& set) const {
    return set.kind == SmtTerm::Kind::expression ? store_.op(set.node) : Op::identifier;
  }

  // encoder_sets.cpp
  Text member(const SmtTerm& value, const SmtTerm& set);
  Text member_of_relation(const SmtTerm& first, const SmtTerm& second, const SmtTerm& set);
  Text member_of_arrow(const SmtTerm& value, const SmtTerm& arrow);
  Text member_of_binder(const SmtTerm& value, const SmtTerm& set);
  Text composed(const SmtTerm& first, const SmtTerm& last, std::span<const SmtTerm> relations);
  bool bind_pattern(NodeId pattern, const SmtTerm& value, std::set<Identifier>& open, SmtScope& scope) const;
  std::set<Identifier> declared_by(NodeId binder) const;
  Text in_domain(const SmtTerm& value, const SmtTerm& relation);
  SmtTerm choice(const SmtTerm& relation, const SmtTerm& argument);
  SmtTerm any_choice(const SmtTerm& relation, const SmtTerm& argument);
  Text array(const SmtTerm& set);

  // encoder_numbers.cpp
  Text arithmetic(NodeId expression, const SmtScope& scope);
  Text power(NodeId expression, const SmtScope& scope);
  Text extremum(const SmtTerm& set, bool is_least);
  Text finite(const SmtTerm& set);
  Text is_no_larger_than_source(const SmtTerm& image);
  Text is_function(const SmtTerm& relation);
  Text surely_finite(const SmtTerm& set);
  Text cardinality(const SmtTerm& set);
  Text measure(std::string_view name, const SmtTerm& set);
  Text size_lemma(NodeId fact, const SmtScope& scope);

  // encoder_matching.cpp
  Text member_by_predicate(const SmtTerm& value, const SmtTerm& set);
  Text equal_by_predicate(const SmtTerm& left, const SmtTerm& right);
  bool defines_set(NodeId formula) const;
  Text exists_with_guesses(NodeId existential, const SmtScope& scope);
  Text named(const Text& formula);
  Text abstracted(Op op, const Text& left, const Text& right);

  Sequent& sequent_;
  Store& store_;
  SmtScript script_;
  std::map<Identifier, NodeId> definitions_;
  std::map<Identifier, SmtTerm> symbols_;
  Universe universe_;
  bool abstracts_products_ = false;
  bool is_guessing_ = false;  ///< within `exists_with_guesses`
  std::set<TypeId> measured_; ///< the types of the sets whose size matters
};

} // namespace evtclone
