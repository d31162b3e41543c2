// Type inference by unification over a whole scope, so that the order of formulas does not matter.
//
// Declare names, check formulas, then ask for the solution. After `x = y` and `y ∈ ℕ`, in either order, x is ℤ.
// A formula that contradicts the earlier ones is reported and leaves no trace.
#pragma once

#include "formula/parser.h"
#include "formula/terms.h"

namespace evtclone {

/// A type that may still have open parts.
enum class TypeTerm : u32 {};

class TypeInference {
public:
  /// The term of each expression and declaration node that a check met.
  using NodeTerms = tsl::robin_map<NodeId, TypeTerm>;

  /// The terms that type variables stand for.
  using TypeArguments = std::vector<std::pair<NameId, TypeTerm>>;

  explicit TypeInference(Store& store);

  /// A term for the type; its unknown parts are open.
  TypeTerm term_for(TypeId type = Types::unknown);
  /// The same, with type variables looked up in `arguments`; new ones are added there, open.
  TypeTerm instantiate(TypeId type, TypeArguments& arguments);
  /// From now on the name, primed or not, has this term. A name that was never declared gets an open one on first use.
  void declare(NameId name, TypeTerm term);
  TypeTerm term_of(NameId name);

  std::optional<FormulaError> check(NodeId formula, NodeTerms* record = nullptr);
  /// Checks an expression and that it has the wanted type.
  std::optional<FormulaError> check_as(NodeId expression, TypeTerm wanted);

  /// What is known of a term. An open part is `name_open` of it, the same term for parts that must be equal; or
  /// unknown.
  TypeId solve(TypeTerm term, const std::function<TypeId(TypeTerm)>& name_open = {});

  /// Whether the term has no open part.
  bool is_settled(TypeTerm term);
  /// Of the formula that was checked last: a bound name or a generic atom whose type is still open, or `none`.
  NodeId first_untyped();
  /// Its type, if it is an expression.
  TypeId type_of_last() { return solve(last_); }

private:
  struct Cell {
    TypeKind kind = TypeKind::unknown; ///< `unknown` is an open variable, solved once `left` is set
    NameId name = none<NameId>;
    TypeTerm left = none<TypeTerm>;
    TypeTerm right = none<TypeTerm>;
  };
  using RuleVariables = std::array<TypeTerm, 4>;

  TypeTerm root(TypeTerm term);
  void link(TypeTerm variable, TypeTerm target);
  bool occurs(TypeTerm variable, TypeTerm term);
  bool unify(TypeTerm left, TypeTerm right);
  void expect(NodeId operand, TypeTerm found, TypeTerm wanted);
  TypeId solve_within_budget(TypeTerm term, const std::function<TypeId(TypeTerm)>& name_open);
  bool has_open_part(TypeTerm term);
  TypeTerm read_rule(std::string_view& rule, RuleVariables& variables);
  TypeTerm by_rule(std::string_view rule, NodeId formula, u32 first, u32 last);
  TypeTerm infer(NodeId formula);
  TypeTerm infer_node(NodeId formula);
  TypeTerm infer_binder(NodeId formula);
  TypeTerm infer_composition(NodeId formula);
  TypeTerm infer_theory_call(NodeId formula);
  TypeTerm annotation(NodeId type);
  std::optional<FormulaError> conclude();

  Store& store_;
  IdVector<TypeTerm, Cell> cells_;
  IdVector<NameId, TypeTerm> declared_;
  BoundScope<TypeTerm> bound_;
  std::vector<std::pair<TypeTerm, TypeTerm>> trail_;
  std::optional<FormulaError> error_;
  NodeTerms* record_ = nullptr;
  std::vector<std::pair<NodeId, TypeTerm>> generic_; ///< the last formula's declarations and generic atoms
  TypeTerm last_ = none<TypeTerm>;
  u32 steps_left_ = 0;
};

} // namespace evtclone
