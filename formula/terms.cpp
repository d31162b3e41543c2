#include "formula/terms.h"

#include "base/hashed.h"

#include <tsl/robin_set.h>

namespace evtclone {
namespace {

enum class TypeNames : u8 { visit, skip };

void collect_free(const Store& store, NodeId formula, TypeNames type_names, BoundScope<bool>& bound,
                  std::vector<NodeId>& found) {
  const Node& node = store[formula];
  if (node.op == Op::identifier) {
    if (bound.find(identifier_of(node)) == nullptr) found.push_back(formula);
    return;
  }
  auto children = store.children(formula);
  if (type_names == TypeNames::skip) {
    if (node.op == Op::declaration) return;
    if (node.op == Op::typed) children = children.first(1);
    if (node.op == Op::theory_expression || node.op == Op::theory_predicate) children = children.subspan(1);
  }
  const u32 declared = store.declaration_count(formula);
  for (const NodeId declaration : children.first(declared)) collect_free(store, declaration, type_names, bound, found);
  for (const NodeId declaration : children.first(declared)) bound.bind(identifier_of(store[declaration]), true);
  for (const NodeId child : children.subspan(declared)) collect_free(store, child, type_names, bound, found);
  bound.unbind(declared);
}

std::vector<Identifier> distinct_free(const Store& store, NodeId formula, TypeNames type_names) {
  BoundScope<bool> bound;
  std::vector<NodeId> occurrences;
  collect_free(store, formula, type_names, bound, occurrences);
  HashSet seen(occurrences.size());
  std::vector<Identifier> names;
  names.reserve(occurrences.size());
  for (const NodeId occurrence : occurrences)
    if (const Identifier name = identifier_of(store[occurrence]);
        seen.insert(mix(index_of(name.name), name.form == Form::primed ? 1 : 0)))
      names.push_back(name);
  return names;
}

class Substitution {
public:
  Substitution(Store& store, NodeId formula, const std::function<NodeId(Identifier)>& image) : store_(store) {
    for (const Identifier name : free_identifiers(store, formula)) {
      const NodeId replacement = image(name);
      images_.bind(name, replacement);
      if (replacement == none<NodeId>) continue;
      for (const Identifier brought : free_identifiers(store, replacement)) brought_in_.insert(brought.name);
    }
  }

  NodeId apply(NodeId formula) {
    const Node node = store_[formula];
    if (node.op == Op::identifier) {
      const NodeId replacement = *images_.find(identifier_of(node));
      return replacement == none<NodeId> ? formula : replacement;
    }
    std::vector<NodeId> children = store_.copy_children(formula);
    const u32 declared = store_.declaration_count(formula);
    for (u32 i = 0; i < declared; ++i) children[i] = apply(children[i]);
    for (u32 i = 0; i < declared; ++i) children[i] = enter(children[i]);
    for (u32 i = declared; i < node.arity; ++i) children[i] = apply(children[i]);
    images_.unbind(declared);
    return std::ranges::equal(children, store_.children(formula)) ? formula : store_.add(node, children);
  }

private:
  /// Binds a declaration, under a new name if a replacement uses the old one.
  NodeId enter(NodeId declaration) {
    Node node = store_[declaration];
    const Identifier name = identifier_of(node);
    if (brought_in_.count(node.name) == 0) {
      images_.bind(name, none<NodeId>);
      return declaration;
    }
    std::string fresh;
    for (u32 suffix = 1; fresh.empty() || store_.names.find(fresh) != none<NameId>; ++suffix)
      fresh = std::string(store_.names[name.name]) + "_" + std::to_string(suffix);
    node.name = store_.names.intern(fresh);
    images_.bind(name, store_.identifier(node.name, node.form));
    return store_.add(node, store_.copy_children(declaration));
  }

  Store& store_;
  BoundScope<NodeId> images_;
  tsl::robin_set<NameId> brought_in_;
};

void add_tree(const Store& store, NodeId formula, BoundScope<u32>& bound, Hasher& words) {
  const Node& node = store[formula];
  const u32* level = node.op == Op::identifier ? bound.find(identifier_of(node)) : nullptr;
  words.add(static_cast<u8>(node.op)).add(node.arity).add(level == nullptr ? 0 : *level + 1);
  if (level == nullptr && node.name != none<NameId> && node.op != Op::declaration)
    words.add(store.names[node.name]).add(static_cast<u8>(node.form));
  const u32 declared = store.declaration_count(formula);
  const std::span<const NodeId> children = store.children(formula);
  for (const NodeId declaration : children.first(declared)) add_tree(store, declaration, bound, words);
  for (const NodeId declaration : children.first(declared)) bound.bind(identifier_of(store[declaration]), bound.size());
  for (const NodeId child : children.subspan(declared)) add_tree(store, child, bound, words);
  bound.unbind(declared);
}

struct TreeMatch {
  const Store& ours;
  const Store& theirs;
  const std::function<bool(Identifier, NodeId)>& accept;
  BoundScope<u32> our_bound;
  BoundScope<u32> their_bound;

  bool matches(NodeId pattern, NodeId formula) {
    const Node& left = ours[pattern];
    const Node& right = theirs[formula];
    if (left.op == Op::identifier) {
      const u32* level = our_bound.find(identifier_of(left));
      const auto is_bound = [&](Identifier name) { return their_bound.find(name) != nullptr; };
      if (level != nullptr)
        return right.op == Op::identifier && is_bound(identifier_of(right)) &&
               *their_bound.find(identifier_of(right)) == *level;
      return (their_bound.size() == 0 || std::ranges::none_of(free_identifiers(theirs, formula), is_bound)) &&
             accept(identifier_of(left), formula);
    }
    if (left.op != right.op || left.arity != right.arity || left.form != right.form ||
        (left.op != Op::declaration && left.name != none<NameId> && ours.names[left.name] != theirs.names[right.name]))
      return false;
    const u32 declared = ours.declaration_count(pattern);
    for (u32 i = 0; i < left.arity; ++i) {
      if (!matches(ours.child(pattern, i), theirs.child(formula, i))) return false;
      if (i >= declared) continue;
      our_bound.bind(identifier_of(ours[ours.child(pattern, i)]), our_bound.size());
      their_bound.bind(identifier_of(theirs[theirs.child(formula, i)]), their_bound.size());
    }
    our_bound.unbind(declared);
    their_bound.unbind(declared);
    return true;
  }
};

void collect_conjuncts(const Store& store, NodeId predicate, std::vector<NodeId>& found) {
  if (store.op(predicate) != Op::conjunction) {
    found.push_back(predicate);
    return;
  }
  for (const NodeId child : store.children(predicate)) collect_conjuncts(store, child, found);
}

} // namespace

void append_free_occurrences(const Store& store, NodeId formula, std::vector<NodeId>& occurrences) {
  BoundScope<bool> bound;
  collect_free(store, formula, TypeNames::visit, bound, occurrences);
}

std::vector<Identifier> free_identifiers(const Store& store, NodeId formula) {
  return distinct_free(store, formula, TypeNames::visit);
}

bool mentions(const Store& store, NodeId formula, Identifier name) {
  return std::ranges::count(free_identifiers(store, formula), name) > 0;
}

std::vector<Identifier> implicitly_bound(const Store& store, NodeId member) {
  std::vector<Identifier> names = distinct_free(store, member, TypeNames::skip);
  std::erase_if(names, [&](Identifier name) { return store.theory_operator(name.name) != nullptr; });
  return names;
}

NodeId substitute(Store& store, NodeId formula, const std::function<NodeId(Identifier)>& image) {
  return Substitution(store, formula, image).apply(formula);
}

bool match_tree(const Store& ours, NodeId pattern, const Store& theirs, NodeId formula,
                const std::function<bool(Identifier, NodeId)>& accept) {
  return TreeMatch{ours, theirs, accept}.matches(pattern, formula);
}

bool same_tree(const Store& store, NodeId left, NodeId right) {
  if (left == right) return true;
  const Node& a = store[left];
  const Node& b = store[right];
  if (a.op != b.op || a.name != b.name || (a.name != none<NameId> && a.form != b.form)) return false;
  return std::ranges::equal(store.children(left), store.children(right),
                            [&](NodeId first, NodeId second) { return same_tree(store, first, second); });
}

Hash tree_hash(const Store& store, NodeId formula) {
  Hasher words;
  BoundScope<u32> bound;
  add_tree(store, formula, bound, words);
  return words.finish();
}

NodeId import_formula(Store& target, const Store& source, NodeId formula) {
  Node node = source[formula];
  if (node.name != none<NameId>) node.name = target.names.intern(source.names[node.name]);
  std::vector<NodeId> children = source.copy_children(formula);
  for (NodeId& child : children) child = import_formula(target, source, child);
  return target.add(node, children);
}

TypeId import_type(Store& target, const Store& source, TypeId type) {
  Type copy = source.types[type];
  if (copy.name != none<NameId>) copy.name = target.names.intern(source.names[copy.name]);
  if (copy.left != none<TypeId>) copy.left = import_type(target, source, copy.left);
  if (copy.right != none<TypeId>) copy.right = import_type(target, source, copy.right);
  return target.types.intern(copy);
}

std::vector<NodeId> conjuncts(const Store& store, NodeId predicate) {
  std::vector<NodeId> found;
  collect_conjuncts(store, predicate, found);
  return found;
}

NodeId conjoin(Store& store, std::span<const NodeId> predicates) {
  if (predicates.empty()) return store.make(Op::truth);
  return predicates.size() == 1 ? predicates[0] : store.make(Op::conjunction, predicates);
}

NodeId quantify(Store& store, Op quantifier, std::span<const NodeId> declarations, NodeId body) {
  const std::vector<Identifier> used = free_identifiers(store, body);
  std::vector<NodeId> parts;
  std::ranges::copy_if(declarations, std::back_inserter(parts), [&](NodeId declaration) {
    return std::ranges::count(used, identifier_of(store[declaration])) > 0;
  });
  parts.push_back(body);
  return parts.size() == 1 ? body : store.make(quantifier, parts);
}

TypeId denoted_type(Store& store, NodeId expression) {
  const Node& node = store[expression];
  Types& types = store.types;
  std::vector<TypeId> parts;
  for (const NodeId child : store.children(expression)) {
    parts.push_back(denoted_type(store, child));
    if (parts.back() == none<TypeId>) return none<TypeId>;
  }
  switch (node.op) {
  case Op::integers: return Types::integer;
  case Op::booleans: return Types::boolean;
  case Op::identifier: return node.form == Form::plain ? types.given(node.name) : none<TypeId>;
  case Op::power_set: return types.power(parts[0]);
  case Op::cartesian_product: return types.product(parts[0], parts[1]);
  case Op::relation: return types.power(types.product(parts[0], parts[1]));
  case Op::theory_expression:
    for (const TypeId argument : std::span(parts).subspan(1)) parts[0] = types.applied(parts[0], argument);
    return parts[0];
  default: return none<TypeId>;
  }
}

NodeId type_expression(Store& store, TypeId type) {
  const Type shape = store.types[type];
  if (!shape.complete) return none<NodeId>;
  const auto part = [&](TypeId inner) { return type_expression(store, inner); };
  switch (shape.kind) {
  case TypeKind::integer: return store.make(Op::integers);
  case TypeKind::boolean: return store.make(Op::booleans);
  case TypeKind::power: return store.make(Op::power_set, {part(shape.left)});
  case TypeKind::product: return store.make(Op::cartesian_product, {part(shape.left), part(shape.right)});
  case TypeKind::applied: {
    const NodeId head = part(shape.left);
    std::vector<NodeId> operands = store.op(head) == Op::identifier ? std::vector{head} : store.copy_children(head);
    operands.push_back(part(shape.right));
    return store.make(Op::theory_expression, operands);
  }
  default: return store.identifier(shape.name);
  }
}

bool suits_atom(Types& types, Op atom, TypeId type) {
  if (types[type].kind != TypeKind::power) return false;
  if (atom == Op::empty_set) return true;
  const Type pair = types[types[type].left];
  if (pair.kind != TypeKind::product) return false;
  if (atom == Op::identity) return pair.left == pair.right;
  const Type source = types[pair.left];
  return source.kind == TypeKind::product && pair.right == (atom == Op::projection1 ? source.left : source.right);
}

} // namespace evtclone
