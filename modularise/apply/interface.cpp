#include "modularise/apply/interface.h"

#include "formula/terms.h"
#include "modularise/apply/rewording.h"

namespace evtclone {
namespace {

constexpr i64 least_explained = 3; ///< fewer arguments read better as they are

/// The names that the module keeps as they are, which no change may touch.
std::vector<std::string_view> fixed_names(const Pattern& pattern) {
  const Host& host = pattern.first().host();
  std::set<NameId> names;
  const auto add_sorts = [&](TypeId type) {
    host.store.types.substitute(type, [&](NameId sort) { return names.insert(sort), none<TypeId>; });
  };
  for (u32 column = 0; column < pattern.columns().size(); ++column) {
    const IndexedSymbol& symbol = pattern.first().symbol(column);
    if (pattern.columns()[column].varies) continue;
    add_sorts(symbol.type);
    for (const Identifier name : free_identifiers(host.store, symbol.value)) {
      names.insert(name.name);
      if (symbol.is_hole) add_sorts(host.scope.at(name.name).type);
    }
  }
  std::vector<std::string_view> texts;
  for (const NameId name : names) texts.push_back(host.store.names[name]);
  return texts;
}

/// With its sort, since that changes too.
bool is_explained(const Instance& first, const Instance& instance, u32 column, std::span<const WordChange> changes) {
  Store& store = first.index->store();
  const auto changed = [&](NameId name) { return store.names.find(with_words_changed(store.names[name], changes)); };
  const auto is_image = [&](Identifier name, NodeId image) {
    if (store.op(image) != Op::identifier || store[image].name != changed(name.name)) return false;
    if (first.symbol(column).kind > SymbolKind::variable) return true;
    const TypeId type = store.types.substitute(first.host().scope.at(name.name).type, [&](NameId sort) {
      return changed(sort) == none<NameId> ? Types::unknown : store.types.given(changed(sort));
    });
    return type == instance.host().scope.at(store[image].name).type;
  };
  return !first.symbol(column).is_formal && !instance.symbol(column).is_formal &&
         match_tree(store, first.symbol(column).value, store, instance.symbol(column).value, is_image);
}

void explain_by_words(const Pattern& pattern, Interface& interface) {
  const std::vector<std::string_view> fixed = fixed_names(pattern);
  std::vector<std::vector<WordChange>> changes(1);
  std::vector<std::string> words;
  std::vector<u32> explained = interface.arguments;
  i64 cost = 1;
  for (const Instance& instance : std::span(pattern.instances()).subspan(1)) {
    changes.push_back(changes_between(renamings_in(pattern, instance), fixed));
    std::erase_if(explained,
                  [&](u32 column) { return !is_explained(pattern.first(), instance, column, changes.back()); });
    if (std::ssize(explained) < least_explained) return;
    for (const WordChange& change : changes.back()) {
      cost += change.to ? 3 : 2;
      if (std::ranges::none_of(words, [&](const std::string& word) { return is_same_word(word, change.from); }))
        words.push_back(change.from), ++cost;
    }
  }
  std::vector<u32> rest;
  std::ranges::set_difference(interface.arguments, explained, std::back_inserter(rest));
  // A formal sort cannot stand for one that the words change.
  const auto changes_sort = [&](u32 column) {
    bool is_changed = pattern.columns()[column].kind <= SymbolKind::variable && !pattern.has_one_sort(column);
    Store& store = pattern.first().index->store();
    store.types.substitute(pattern.first().index->sort_of(pattern.first().symbols[column]), [&](NameId sort) {
      for (const auto& change : changes)
        is_changed |= with_words_changed(store.names[sort], change) != store.names[sort];
      return none<TypeId>;
    });
    return is_changed;
  };
  if (cost >= std::ssize(explained) * (std::ssize(changes) + 1) || explained.size() < rest.size() ||
      std::ranges::any_of(rest, changes_sort))
    return;
  for (u32 column = 0; column < pattern.columns().size(); ++column)
    if (std::ranges::binary_search(explained, pattern.columns()[column].leader))
      interface.bindings[column] = Binding::word;
  interface.words = std::move(words);
  interface.changes = std::move(changes);
  interface.arguments = std::move(rest);
}

bool may_declare(const Pattern& pattern, const Interface& interface, u32 column) {
  const Column& known = pattern.columns()[column];
  const Binding binding = interface.bindings[column];
  const Instance& first = pattern.first();
  const bool is_variable = known.kind == SymbolKind::variable;
  const auto gives_it_meaning = [&](u32 row) {
    return is_variable ? pattern.event_of(row) && pattern.columns()[*pattern.event_of(row)].kind == SymbolKind::init &&
                             first.index->assigns(first.clauses[row], first.symbol(column).name)
                       : first.line(row).clause.role == Role::axiom;
  };
  const auto gives_it_up = [&](const Instance& instance) {
    const IndexedSymbol& symbol = instance.symbol(column);
    if (symbol.is_hole || !instance.host().declares(symbol.name)) return false;
    const std::optional<ClauseId> line = instance.host().declaration_line(symbol.name);
    return !line || std::ranges::any_of(known.rows, [&](u32 row) {
      return instance.index->clauses[instance.clauses[row]].line == line;
    });
  };
  if (known.kind > SymbolKind::variable || binding == Binding::sort || !pattern.is_own(column) ||
      (binding == Binding::argument && !(is_variable && pattern.has_one_sort(column))))
    return false;
  return std::ranges::any_of(known.rows, gives_it_meaning) && std::ranges::all_of(pattern.instances(), gives_it_up);
}

} // namespace

std::vector<NamePair> renamings_in(const Pattern& pattern, const Instance& instance) {
  std::vector<NamePair> pairs;
  for (u32 column = 0; column < pattern.columns().size(); ++column)
    if (const NamePair pair(pattern.first().name(column), instance.name(column));
        pattern.columns()[column].leader == column && pair.first != pair.second && !pair.first.empty() &&
        !pair.second.empty())
      pairs.push_back(pair);
  return pairs;
}

TypeId type_at(const Instance& instance, u32 column) {
  if (instance.symbol(column).kind > SymbolKind::constant) return none<TypeId>;
  Store& store = instance.index->store();
  const TypeId type = denoted_type(store, instance.symbol(column).value);
  return type != none<TypeId> && instance.index->sort_of(instance.symbols[column]) == store.types.power(type)
             ? type
             : none<TypeId>;
}

Interface interface_of(const Pattern& pattern) {
  Interface interface;
  interface.changes.resize(pattern.instances().size());
  for (u32 column = 0; column < pattern.columns().size(); ++column) {
    const Column& known = pattern.columns()[column];
    const bool is_user = pattern.idea() == Idea::family && known.kind == SymbolKind::event;
    interface.bindings.push_back(is_user ? Binding::user : (known.varies ? Binding::argument : Binding::fixed));
    if (interface.bindings.back() == Binding::argument && known.leader == column) interface.arguments.push_back(column);
  }
  // The module's names are the first instance's, which another project does not know.
  if (pattern.idea() != Idea::family && std::ssize(interface.arguments) >= least_explained && !pattern.spans_projects())
    explain_by_words(pattern, interface);
  for (u32 column = 0; column < pattern.columns().size(); ++column)
    if (interface.bindings[column] == Binding::argument &&
        std::ranges::none_of(pattern.instances(),
                             [&](const Instance& instance) { return type_at(instance, column) == none<TypeId>; }))
      interface.bindings[column] = Binding::sort;
  std::erase_if(interface.arguments, [&](u32 column) { return interface.bindings[column] == Binding::sort; });
  return interface;
}

Interface interface_with_declarations(const Pattern& pattern) {
  Interface interface = interface_of(pattern);
  interface.is_declared.resize(pattern.columns().size());
  std::set<std::pair<const Index*, UnitSymbol>> declared;
  for (u32 column = 0; column < pattern.columns().size() && pattern.idea() != Idea::family; ++column) {
    const auto is_taken = [&](const Instance& instance) {
      return declared.contains({instance.index, instance.symbols[column]});
    };
    if (!may_declare(pattern, interface, column) || std::ranges::any_of(pattern.instances(), is_taken)) continue;
    interface.is_declared[column] = true;
    for (const Instance& instance : pattern.instances()) declared.emplace(instance.index, instance.symbols[column]);
  }
  return interface;
}

} // namespace evtclone
