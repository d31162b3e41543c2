#include "formula/inference.h"

#include <fmt/core.h>

namespace evtclone {
namespace {

// Sharing lets a few formulas describe a type of exponential size, so every walk over a type is counted.
constexpr u32 max_type_steps = 6000;
constexpr TypeTerm integer_term{0};
constexpr TypeTerm boolean_term{1};

} // namespace

TypeInference::TypeInference(Store& store) : store_(store), cells_{{TypeKind::integer}, {TypeKind::boolean}} {}

TypeTerm TypeInference::instantiate(TypeId type, TypeArguments& arguments) {
  if (type == Types::integer) return integer_term;
  const Type shape = store_.types[type];
  if (shape.kind == TypeKind::variable) {
    for (const auto& [name, term] : arguments)
      if (name == shape.name) return term;
    return arguments.emplace_back(shape.name, cells_.add({})).second;
  }
  Cell cell{shape.kind, shape.name};
  if (shape.left != none<TypeId>) cell.left = instantiate(shape.left, arguments);
  if (shape.right != none<TypeId>) cell.right = instantiate(shape.right, arguments);
  return cells_.add(cell);
}

TypeTerm TypeInference::term_for(TypeId type) {
  TypeArguments arguments;
  return instantiate(type, arguments);
}

void TypeInference::declare(NameId name, TypeTerm term) {
  if (index_of(name) >= declared_.size()) declared_.resize(store_.names.size(), none<TypeTerm>);
  declared_[name] = term;
}

TypeTerm TypeInference::term_of(NameId name) {
  if (index_of(name) >= declared_.size() || declared_[name] == none<TypeTerm>) declare(name, cells_.add({}));
  return declared_[name];
}

void TypeInference::link(TypeTerm variable, TypeTerm target) {
  trail_.emplace_back(variable, cells_[variable].left);
  cells_[variable].left = target;
}

TypeTerm TypeInference::root(TypeTerm term) {
  TypeTerm found = term;
  while (cells_[found].kind == TypeKind::unknown && cells_[found].left != none<TypeTerm>) found = cells_[found].left;
  while (term != found && cells_[term].left != found) {
    const TypeTerm next = cells_[term].left;
    link(term, found);
    term = next;
  }
  return found;
}

bool TypeInference::occurs(TypeTerm variable, TypeTerm term) {
  if (term == none<TypeTerm>) return false;
  term = root(term);
  if (term == variable || steps_left_ == 0) return true;
  --steps_left_;
  return occurs(variable, cells_[term].left) || occurs(variable, cells_[term].right);
}

bool TypeInference::unify(TypeTerm left, TypeTerm right) {
  if (left == right) return true;
  left = root(left);
  right = root(right);
  if (left == right) return true;
  if (steps_left_ == 0) return false;
  --steps_left_;
  if (cells_[right].kind == TypeKind::unknown) std::swap(left, right);
  const Cell a = cells_[left];
  const Cell b = cells_[right];
  if (a.kind != TypeKind::unknown)
    return a.kind == b.kind && a.name == b.name && unify(a.left, b.left) && unify(a.right, b.right);
  if (occurs(left, right)) return false;
  link(left, right);
  return true;
}

void TypeInference::expect(NodeId operand, TypeTerm found, TypeTerm wanted) {
  steps_left_ = max_type_steps;
  if (error_ || found == none<TypeTerm> || unify(found, wanted)) return;
  const u32 offset = store_[operand].offset;
  if (steps_left_ == 0)
    error_ = {offset, "the type here is too large"};
  else
    error_ = {offset, fmt::format("expected type {}, found {}", store_.print_type(solve(wanted)),
                                  store_.print_type(solve(found)))};
}

TypeId TypeInference::solve_within_budget(TypeTerm term, const std::function<TypeId(TypeTerm)>& name_open) {
  if (term == none<TypeTerm>) return none<TypeId>;
  if (steps_left_ == 0) return Types::unknown;
  --steps_left_;
  term = root(term);
  const Cell cell = cells_[term];
  if (cell.kind == TypeKind::unknown) return name_open ? name_open(term) : Types::unknown;
  return store_.types.intern(
      {cell.kind, cell.name, solve_within_budget(cell.left, name_open), solve_within_budget(cell.right, name_open)});
}

TypeId TypeInference::solve(TypeTerm term, const std::function<TypeId(TypeTerm)>& name_open) {
  steps_left_ = max_type_steps;
  const TypeId type = solve_within_budget(term, name_open);
  return steps_left_ == 0 ? Types::unknown : type;
}

bool TypeInference::has_open_part(TypeTerm term) {
  if (term == none<TypeTerm> || steps_left_ == 0) return false;
  --steps_left_;
  const Cell cell = cells_[root(term)];
  return cell.kind == TypeKind::unknown || has_open_part(cell.left) || has_open_part(cell.right);
}

bool TypeInference::is_settled(TypeTerm term) {
  steps_left_ = max_type_steps;
  return !has_open_part(term);
}

NodeId TypeInference::first_untyped() {
  for (const auto& [node, term] : generic_)
    if (!is_settled(term)) return node;
  return none<NodeId>;
}

TypeTerm TypeInference::read_rule(std::string_view& rule, RuleVariables& variables) {
  const char letter = rule.front();
  rule.remove_prefix(1);
  if (letter == 'Z') return integer_term;
  if (letter == 'B') return boolean_term;
  if (letter >= 'a' && letter <= 'd') {
    TypeTerm& variable = variables[static_cast<std::size_t>(letter - 'a')];
    if (variable == none<TypeTerm>) variable = cells_.add({});
    return variable;
  }
  TypeTerm term = read_rule(rule, variables);
  if (letter != 'P') term = cells_.add({TypeKind::product, none<NameId>, term, read_rule(rule, variables)});
  return letter == 'x' ? term : cells_.add({TypeKind::power, none<NameId>, term});
}

/// Applies a rule of the operator table to the children from `first` up to `last`.
TypeTerm TypeInference::by_rule(std::string_view rule, NodeId formula, u32 first, u32 last) {
  RuleVariables variables;
  variables.fill(none<TypeTerm>);
  TypeTerm wanted = none<TypeTerm>;
  for (u32 i = first; i < last; ++i) {
    const NodeId operand = store_.child(formula, i);
    const TypeTerm found = infer(operand);
    if (!rule.empty() && rule.front() != '>') wanted = read_rule(rule, variables);
    if (wanted != none<TypeTerm>) expect(operand, found, wanted);
  }
  if (rule.empty() || rule.back() == '>') return none<TypeTerm>;
  rule.remove_prefix(rule.find('>') + 1);
  return read_rule(rule, variables);
}

/// The type that an annotation denotes. Its identifiers are typed like any other use of them.
TypeTerm TypeInference::annotation(NodeId type) {
  const TypeTerm element = cells_.add({});
  expect(type, infer(type), cells_.add({TypeKind::power, none<NameId>, element}));
  return element;
}

TypeTerm TypeInference::infer_binder(NodeId formula) {
  const u32 declared = store_.declaration_count(formula);
  std::vector<TypeTerm> terms;
  for (u32 i = 0; i < declared; ++i) terms.push_back(infer(store_.child(formula, i)));
  for (u32 i = 0; i < declared; ++i) bound_.bind(identifier_of(store_[store_.child(formula, i)]), terms[i]);
  infer(store_.child(formula, declared));
  const TypeTerm result = by_rule(info(store_.op(formula)).typing, formula, declared + 1, store_[formula].arity);
  bound_.unbind(declared);
  return result;
}

TypeTerm TypeInference::infer_composition(NodeId formula) {
  TypeTerm composed = infer(store_.child(formula, 0));
  for (const NodeId operand : store_.children(formula).subspan(1)) {
    std::string_view rule = info(store_.op(formula)).typing;
    RuleVariables variables;
    variables.fill(none<TypeTerm>);
    expect(store_.child(formula, 0), composed, read_rule(rule, variables));
    const TypeTerm found = infer(operand);
    expect(operand, found, read_rule(rule, variables));
    rule.remove_prefix(1);
    composed = read_rule(rule, variables);
  }
  return composed;
}

TypeTerm TypeInference::infer_theory_call(NodeId formula) {
  const TheoryOperator* known = store_.theory_operator(store_[store_.child(formula, 0)].name);
  const std::span<const NodeId> operands = store_.children(formula).subspan(1);
  if (known != nullptr && !known->associative && operands.size() != known->arguments.size() && !error_)
    error_ = {store_[formula].offset,
              fmt::format("expected {} arguments, found {}", known->arguments.size(), operands.size())};
  TypeArguments arguments;
  for (std::size_t i = 0; i < operands.size(); ++i) {
    const TypeTerm found = infer(operands[i]);
    if (known == nullptr || known->arguments.empty()) continue;
    expect(operands[i], found, instantiate(known->arguments[std::min(i, known->arguments.size() - 1)], arguments));
  }
  if (store_.op(formula) == Op::theory_predicate) return none<TypeTerm>;
  return instantiate(known != nullptr ? known->result : Types::unknown, arguments);
}

TypeTerm TypeInference::infer_node(NodeId formula) {
  const Node& node = store_[formula];
  const std::span<const NodeId> children = store_.children(formula);
  switch (node.op) {
  case Op::identifier:
    if (const TypeTerm* bound = bound_.find(identifier_of(node))) return *bound;
    if (const TheoryOperator* known = store_.theory_operator(node.name)) return term_for(known->result);
    return term_of(node.name);
  case Op::declaration: return children.empty() ? cells_.add({}) : annotation(children[0]);
  case Op::typed: {
    const TypeTerm wanted = annotation(children[1]);
    expect(children[0], infer(children[0]), wanted);
    return wanted;
  }
  case Op::forward_composition:
  case Op::backward_composition: return infer_composition(formula);
  case Op::theory_expression:
  case Op::theory_predicate: return infer_theory_call(formula);
  case Op::becomes_equal:
    for (u32 i = 0; i < node.arity / 2; ++i) {
      const TypeTerm wanted = infer(children[i]);
      const NodeId value = children[i + node.arity / 2];
      expect(value, infer(value), wanted);
    }
    return none<TypeTerm>;
  default:
    if (info(node.op).syntax == Syntax::binder) return infer_binder(formula);
    return by_rule(info(node.op).typing, formula, 0, node.arity);
  }
}

TypeTerm TypeInference::infer(NodeId formula) {
  const TypeTerm term = infer_node(formula);
  if (const Node& node = store_[formula]; node.op == Op::declaration || info(node.op).has(trait::generic) ||
                                          (node.op == Op::set_extension && node.arity == 0))
    generic_.emplace_back(formula, term);
  if (record_ != nullptr && term != none<TypeTerm>) (*record_)[formula] = term;
  return term;
}

std::optional<FormulaError> TypeInference::check(NodeId formula, NodeTerms* record) {
  record_ = record;
  trail_.clear();
  generic_.clear();
  last_ = infer(formula);
  return conclude();
}

std::optional<FormulaError> TypeInference::check_as(NodeId expression, TypeTerm wanted) {
  trail_.clear();
  generic_.clear();
  expect(expression, infer(expression), wanted);
  return conclude();
}

std::optional<FormulaError> TypeInference::conclude() {
  record_ = nullptr;
  if (error_)
    for (auto undone = trail_.rbegin(); undone != trail_.rend(); ++undone) cells_[undone->first].left = undone->second;
  return std::exchange(error_, std::nullopt);
}

} // namespace evtclone
