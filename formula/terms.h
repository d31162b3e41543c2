// Operations on formula trees: free identifiers, substitution, equality, hashing, and splitting into conjuncts.
#pragma once

#include "base/hash.h"
#include "formula/store.h"

#include <algorithm>
#include <compare>

namespace evtclone {

/// `x` and `x'` are different identifiers of one name.
struct Identifier {
  NameId name = none<NameId>;
  Form form = Form::plain;
  auto operator<=>(const Identifier&) const = default;
};

inline Identifier identifier_of(const Node& node) { return {node.name, node.form}; }

/// The binders around the node that a walk is at, each with a value of the walk's choosing.
template <class Value> class BoundScope {
public:
  void bind(Identifier name, Value value) {
    const auto [entry, is_new] = innermost_.try_emplace(key(name), unbound);
    bindings_.push_back({name, entry->second, std::move(value)});
    entry.value() = size32(bindings_) - 1;
  }
  void unbind(u32 count) {
    for (; count > 0; --count) {
      innermost_[key(bindings_.back().name)] = bindings_.back().shadowed;
      bindings_.pop_back();
    }
  }
  const Value* find(Identifier name) const {
    if (bindings_.empty()) return nullptr;
    const auto entry = innermost_.find(key(name));
    return entry == innermost_.end() || entry->second == unbound ? nullptr : &bindings_[entry->second].value;
  }
  u32 size() const { return size32(bindings_); }

private:
  struct Binding {
    Identifier name;
    u32 shadowed;
    Value value;
  };
  static constexpr u32 unbound = std::numeric_limits<u32>::max();
  static u64 key(Identifier name) { return (u64{index_of(name.name)} << 1U) | (name.form == Form::primed ? 1U : 0U); }

  std::vector<Binding> bindings_;
  tsl::robin_map<u64, u32> innermost_;
};

/// Appends every free occurrence of an identifier, left to right, those in type annotations too.
void append_free_occurrences(const Store& store, NodeId formula, std::vector<NodeId>& occurrences);

/// The free identifiers, once each, in order of first occurrence.
std::vector<Identifier> free_identifiers(const Store& store, NodeId formula);

/// Whether the identifier is free in the formula.
bool mentions(const Store& store, NodeId formula, Identifier name);
/// Whether a free identifier, primed or not, has a name that this set or map contains.
bool mentions_any(const Store& store, NodeId formula, const auto& names) {
  return std::ranges::any_of(free_identifiers(store, formula), [&](Identifier id) { return names.contains(id.name); });
}
/// What `{member ∣ P}` binds: the member's free identifiers, less theory operators and the types in annotations.
std::vector<Identifier> implicitly_bound(const Store& store, NodeId member);

/// Replaces free identifiers all at once; `image` answers `none` to keep one. Binders that would capture are renamed.
NodeId substitute(Store& store, NodeId formula, const std::function<NodeId(Identifier)>& image);

/// Whether two formulas of one store are the same tree. Bound names count; positions and written forms do not.
bool same_tree(const Store& store, NodeId left, NodeId right);

/// Whether `formula` is `pattern` but for bound names and for what stands in place of the pattern's free identifiers.
/// `accept` is asked about each of those, unless it would hold a name that is bound within `formula`.
bool match_tree(const Store& ours, NodeId pattern, const Store& theirs, NodeId formula,
                const std::function<bool(Identifier, NodeId)>& accept);

/// Equal for trees that differ at most in their bound names, even in different stores. Annotations count.
Hash tree_hash(const Store& store, NodeId formula);

/// Copies a formula into another store.
NodeId import_formula(Store& target, const Store& source, NodeId formula);
TypeId import_type(Store& target, const Store& source, TypeId type);

/// The top-level conjuncts, however they are grouped.
std::vector<NodeId> conjuncts(const Store& store, NodeId predicate);
/// `⊤` for no predicate, the predicate itself for one.
NodeId conjoin(Store& store, std::span<const NodeId> predicates);
/// `∀` or `∃` over those of the declarations that the body uses.
NodeId quantify(Store& store, Op quantifier, std::span<const NodeId> declarations, NodeId body);

/// The type that an expression such as `ℙ(S×ℤ)` denotes, or `none`. Identifiers are read as carrier sets.
TypeId denoted_type(Store& store, NodeId expression);
/// The expression that denotes a type, or `none` if the type is not complete.
NodeId type_expression(Store& store, TypeId type);
/// Whether a generic atom (∅, id, prj1, prj2) can have this type.
bool suits_atom(Types& types, Op atom, TypeId type);

} // namespace evtclone
