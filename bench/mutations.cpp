#include "bench/mutations.h"

#include "formula/parser.h"
#include "formula/printer.h"
#include "formula/terms.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

std::optional<NodeId> parse(Store& store, const Element& element) {
  const Category category = element.kind == ElementKind::action
                                ? Category::assignment
                                : (element.kind == ElementKind::variant ? Category::expression : Category::predicate);
  for (const Alphabet alphabet : {Alphabet::unicode, Alphabet::mixed})
    if (const Parsed parsed =
            parse_formula(store, element.formula, category, {.alphabet = alphabet, .loose_operands = true});
        !parsed.error)
      return parsed.formula;
  return std::nullopt;
}

bool is_declaration(ElementKind kind) {
  return (kind >= ElementKind::carrier_set && kind <= ElementKind::variable) || kind == ElementKind::parameter;
}

/// Rebuilds a formula bottom up. The written form of a binder or assignment is dropped, since a change below may not
/// fit it.
NodeId rebuilt(Store& store, NodeId formula, const std::function<NodeId(Node, std::vector<NodeId>&)>& make) {
  Node node = store[formula];
  std::vector<NodeId> children = store.copy_children(formula);
  if (node.op == Op::typed || node.op == Op::declaration) return formula;
  for (NodeId& child : children) child = rebuilt(store, child, make);
  if (!children.empty()) node.form = Form::plain;
  return make(node, children);
}

void collect(const Store& store, NodeId formula, const std::function<bool(NodeId)>& wanted,
             std::vector<NodeId>& found) {
  if (wanted(formula)) found.push_back(formula);
  for (const NodeId child : store.children(formula)) collect(store, child, wanted, found);
}

NodeId with_replaced(Store& store, NodeId formula, NodeId target, NodeId replacement) {
  if (formula == target) return replacement;
  std::vector<NodeId> children = store.copy_children(formula);
  for (NodeId& child : children) child = with_replaced(store, child, target, replacement);
  Node node = store[formula];
  if (node.form == Form::pointwise) node.form = Form::plain;
  return children.empty() ? formula : store.add(node, children);
}

void rename_bound(Store& store, std::vector<NodeId>& children, u32 declared, Random& random) {
  std::map<Identifier, NodeId> images;
  for (NodeId& declaration : std::span(children).first(declared)) {
    Node node = store[declaration];
    const Identifier before = identifier_of(node);
    node.name = store.names.intern(fmt::format("k{}_{}", store.names.size(), random.below(100)));
    node.form = Form::plain;
    images[before] = store.identifier(node.name);
    declaration = store.add(node, store.copy_children(declaration));
  }
  for (NodeId& body : std::span(children).subspan(declared))
    body = substitute(store, body,
                      [&](Identifier name) { return images.contains(name) ? images.at(name) : none<NodeId>; });
  random.shuffle(std::span(children).first(declared));
}

NodeId reword_assignment(Store& store, const Node& node, const std::vector<NodeId>& parts) {
  if (parts.size() != 2 || node.op == Op::becomes_such_that) return store.add(node, parts);
  const NodeId after = store.identifier(store[parts[0]].name, Form::primed);
  return store.make(Op::becomes_such_that,
                    {parts[0], store.make(node.op == Op::becomes_equal ? Op::equal : Op::member, {after, parts[1]})});
}

/// Renames token by token, as an editor would, so that the layout stays.
std::string with_names(std::string_view formula, const std::map<std::string, std::string, std::less<>>& names) {
  std::string renamed;
  std::size_t copied = 0;
  Lexer lexer(formula, Alphabet::unicode);
  for (Token token = lexer.next(); token.kind != TokenKind::end; token = lexer.next())
    if (const auto found = names.find(token.text); token.kind == TokenKind::identifier && found != names.end()) {
      renamed.append(formula.substr(copied, token.offset - copied)).append(found->second);
      copied = token.offset + token.text.size();
    }
  return renamed.append(formula.substr(copied));
}

template <class Change> void change_all(Components& components, Change change) {
  for (SourceComponent& component : components)
    for (Element& element : component.elements)
      if (has_formula(element)) change_formula(element, change);
}

} // namespace

bool has_formula(const Element& element) {
  return (element.kind >= ElementKind::axiom && element.kind <= ElementKind::variant) ||
         (element.kind >= ElementKind::guard && element.kind <= ElementKind::action);
}

void change_formula(Element& element, const std::function<NodeId(Store&, NodeId)>& change) {
  Store store;
  if (const std::optional<NodeId> formula = parse(store, element))
    element.formula = print_formula(store, change(store, *formula));
}

std::vector<std::string> names_in(const Element& element) {
  Store store;
  std::vector<std::string> names;
  if (const std::optional<NodeId> formula = has_formula(element) ? parse(store, element) : std::nullopt)
    for (const Identifier name : free_identifiers(store, *formula))
      if (std::ranges::count(names, store.names[name.name]) == 0) names.emplace_back(store.names[name.name]);
  return names;
}

std::map<std::string, std::string> rename(Components& components, Random& random) {
  std::map<std::string, std::string, std::less<>> symbols;
  std::map<std::string, std::string> events{{std::string(init_label), std::string(init_label)}};
  // As long as the old name, so that the files keep their size.
  const auto invent = [&](auto& names, const std::string& old) {
    std::string name = fmt::format("{}_", names.size());
    do name.insert(0, 1, static_cast<char>('a' + random.below(26)));
    while (name.size() < old.size());
    names.try_emplace(old, name);
  };
  for (const SourceComponent& component : components)
    for (const Element& element : component.elements) {
      if (is_declaration(element.kind)) invent(symbols, element.label);
      if (element.kind == ElementKind::event) invent(events, element.label);
    }
  for (SourceComponent& component : components)
    for (Element& element : component.elements) {
      if (Store store; has_formula(element) && parse(store, element))
        element.formula = with_names(element.formula, symbols);
      const bool is_primed = element.kind == ElementKind::witness && element.label.ends_with('\'');
      if (is_primed) element.label.pop_back();
      if ((is_declaration(element.kind) || element.kind == ElementKind::witness) && symbols.contains(element.label))
        element.label = symbols.at(element.label);
      if ((element.kind == ElementKind::event || element.kind == ElementKind::refines_event) &&
          events.contains(element.label))
        element.label = events.at(element.label);
      if (is_primed) element.label += '\'';
    }
  return events;
}

void reorder(Components& components, Random& random) {
  for (SourceComponent& component : components) {
    std::vector<std::vector<Element>> groups;
    for (Element& element : component.elements)
      (is_inside_event(element.kind) ? groups.back() : groups.emplace_back()).push_back(std::move(element));
    // The order of references decides what a clash between them leaves out, so it stays.
    const auto rest = std::ranges::stable_partition(
        groups, [](const std::vector<Element>& group) { return group[0].kind <= ElementKind::refines_machine; });
    random.shuffle(rest);
    component.elements.clear();
    for (std::vector<Element>& group : groups) {
      random.shuffle(std::span(group).subspan(1));
      std::ranges::move(group, std::back_inserter(component.elements));
    }
  }
}

NodeId commute(Store& store, NodeId formula, Random& random) {
  return rebuilt(store, formula, [&](Node node, std::vector<NodeId>& children) {
    const OperatorInfo& row = info(node.op);
    if (row.has(trait::commutative)) random.shuffle(children);
    if (node.op == Op::partition) random.shuffle(std::span(children).subspan(1));
    if (row.syntax == Syntax::binder)
      rename_bound(store, children, size32(children) - (row.has(trait::predicate) ? 1 : 2), random);
    if (row.has(trait::associative) && children.size() > 2) {
      const NodeId tail = store.make(node.op, std::span(children).last(2));
      children.pop_back();
      children.back() = tail;
    }
    return store.add(node, children);
  });
}

NodeId reword(Store& store, NodeId formula, Random& random) {
  using enum Op;
  constexpr std::array<std::pair<Op, Op>, 3> mirrored{
      {{less, greater}, {less_equal, greater_equal}, {forward_composition, backward_composition}}};
  constexpr std::array<std::pair<Op, Op>, 4> negated{
      {{not_equal, equal}, {not_member, member}, {not_subset, subset}, {not_subset_equal, subset_equal}}};
  return rebuilt(store, formula, [&](Node node, std::vector<NodeId>& children) {
    if (random.chance(15)) return store.add(node, children);
    for (const auto& [one, other] : mirrored)
      if (node.op == one || node.op == other)
        return store.make(node.op == one ? other : one, std::vector(children.rbegin(), children.rend()));
    for (const auto& [negative, positive] : negated) {
      if (node.op == negative) return store.make(negation, {store.make(positive, children)});
      if (node.op == negation && store.op(children[0]) == positive)
        return store.make(negative, store.copy_children(children[0]));
    }
    if (node.op == empty_set || (node.op == set_extension && children.empty()))
      return store.make(node.op == empty_set ? set_extension : empty_set);
    return info(node.op).syntax == Syntax::assignment ? reword_assignment(store, node, children)
                                                      : store.add(node, children);
  });
}

void commute_all(Components& components, Random& random) {
  change_all(components, [&](Store& store, NodeId formula) { return commute(store, formula, random); });
}

void reword_all(Components& components, Random& random) {
  change_all(components, [&](Store& store, NodeId formula) { return reword(store, formula, random); });
}

NodeId change_literal(Store& store, NodeId formula, Random& random) {
  std::vector<NodeId> literals;
  collect(
      store, formula, [&](NodeId node) { return store.op(node) == Op::integer; }, literals);
  if (literals.empty()) return none<NodeId>;
  const NodeId literal = random.pick(literals);
  const NameId digits = store.names.intern(fmt::format("7{}{}", store.names[store[literal].name], random.below(1000)));
  return with_replaced(store, formula, literal, store.add({Op::integer, Form::plain, digits}));
}

NodeId swap_subtraction(Store& store, NodeId formula, Random& random) {
  // Swapping two names could be a mere renaming, so the operands must differ in kind.
  std::vector<NodeId> subtractions;
  collect(
      store, formula,
      [&](NodeId node) {
        return store.op(node) == Op::minus && store.op(store.child(node, 0)) != store.op(store.child(node, 1));
      },
      subtractions);
  if (subtractions.empty()) return none<NodeId>;
  const NodeId target = random.pick(subtractions);
  return with_replaced(store, formula, target, store.make(Op::minus, {store.child(target, 1), store.child(target, 0)}));
}

NodeId rename_one_occurrence(Store& store, NodeId formula, NameId from, NameId to) {
  std::vector<NodeId> occurrences;
  append_free_occurrences(store, formula, occurrences);
  const auto last =
      std::find_if(occurrences.rbegin(), occurrences.rend(), [&](NodeId node) { return store[node].name == from; });
  // The f of `f(x) ≔ E` is one node in two places.
  if (last == occurrences.rend() || std::ranges::count(occurrences, *last) > 1) return none<NodeId>;
  return with_replaced(store, formula, *last, store.identifier(to, store[*last].form));
}

} // namespace evtclone
