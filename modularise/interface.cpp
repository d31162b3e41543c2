#include "modularise/interface.h"

#include "evt/structured/word_change.h"
#include "modularise/vocabulary.h"

#include <algorithm>

namespace evtclone {
namespace {

constexpr std::size_t most_changes = 3;      ///< in one instance
constexpr std::size_t most_differences = 32; ///< that are tried for one instance: the commonest
constexpr u32 least_explained = 4;           ///< fewer arguments read better as they are

/// The names that the module keeps as they are, which no change may touch.
std::vector<std::string_view> fixed_names(const Plan& plan) {
  const Holder& holder = *plan.first().holder;
  Store& store = holder.store();
  std::vector<std::string_view> names;
  const auto add = [&](const HeldSymbol& symbol) {
    names.push_back(store.names[symbol.name]);
    if (has_sort(symbol.kind))
      store.types.substitute(symbol.type,
                             [&](NameId sort) { return names.push_back(store.names[sort]), none<TypeId>; });
  };
  for (u32 column = 0; column < plan.columns().size(); ++column) {
    const HeldSymbol& symbol = plan.first().symbol(column);
    if (plan.columns()[column].varies) continue;
    if (symbol.expression == none<NodeId>)
      add(symbol);
    else
      for (const Identifier name : free_identifiers(store, symbol.expression))
        add(holder.symbols[holder.globals.at(name.name)]);
  }
  return names;
}

/// As `use` does it: a carrier set changes if the host has one of the new name.
TypeId with_sorts_changed(TypeId type, const Holder& host, std::span<const WordChange> changes) {
  if (changes.empty()) return type;
  Store& store = host.store();
  return store.types.substitute(type, [&](NameId sort) {
    const NameId image = store.names.find(with_words_changed(store.names[sort], changes));
    return host.draft().has_sort(host.component(), image) ? store.types.given(image) : none<TypeId>;
  });
}

bool is_explained(const Plan& plan, u32 column, const Instance& instance, std::span<const WordChange> changes) {
  const auto type_in = [&](const Instance& place) { return place.holder->sort_of(place.symbols[column]); };
  const std::string_view name = plan.first().name(column);
  return !name.empty() && with_words_changed(name, changes) == instance.name(column) &&
         (!has_sort(plan.columns()[column].kind) ||
          with_sorts_changed(type_in(plan.first()), *instance.holder, changes) == type_in(instance));
}

/// Whether the words would change a sort that an argument has, or that is one.
bool changes_sort_of(const Plan& plan, u32 column, std::span<const std::vector<WordChange>> changes) {
  const TypeId type = plan.first().holder->sort_of(plan.first().symbols[column]);
  for (std::size_t i = 0; i < changes.size() && plan.columns()[column].kind <= SymbolKind::variable; ++i)
    if (with_sorts_changed(type, *plan.instances()[i].holder, changes[i]) != type) return true;
  return false;
}

/// The changes, and those of the others that are about further words. The way back of a swap is spelt like the way
/// there.
std::vector<WordChange> joined(std::vector<WordChange> changes, std::span<const WordChange> more) {
  for (const WordChange& change : more) {
    if (std::ranges::any_of(changes, [&](const WordChange& known) { return is_same_word(known.from, change.from); }))
      continue;
    const auto there = std::ranges::find_if(changes, [&](const WordChange& known) {
      return is_same_word(known.from, change.to) && is_same_word(known.to, change.from);
    });
    changes.push_back(there == changes.end() ? change : WordChange{there->to, there->from});
  }
  return changes;
}

/// Between the first instance's names and this one's, each with how often it occurs.
std::vector<std::pair<std::vector<WordChange>, i64>>
commonest_differences(const Plan& plan, std::span<const u32> varying, const Instance& instance) {
  std::vector<std::pair<std::vector<WordChange>, i64>> differences;
  tsl::robin_map<u64, std::size_t> positions;
  for (auto column = varying.rbegin(); column != varying.rend(); ++column) {
    std::vector<WordChange> difference = difference_of(plan.first().name(*column), instance.name(*column));
    if (difference.empty()) continue;
    u64 key = 0;
    for (const WordChange& change : difference) key = mix(mix(key, hash_short(change.from)), hash_short(change.to));
    const auto [entry, is_new] = positions.try_emplace(key, differences.size());
    if (is_new) differences.emplace_back(std::move(difference), 0);
    ++differences[entry->second].second;
  }
  if (differences.size() > most_differences) {
    std::ranges::stable_sort(differences, std::greater(), [](const auto& entry) { return entry.second; });
    differences.resize(most_differences);
  }
  return differences;
}

/// Takes the difference that explains most, and repeats. Each must explain two names, unless it completes a swap.
std::vector<WordChange> changes_for(const Plan& plan, std::span<const u32> varying, const Instance& instance,
                                    std::span<const std::string_view> fixed) {
  auto candidates = commonest_differences(plan, varying, instance);
  std::erase_if(candidates, [&](const auto& entry) {
    return std::ranges::any_of(fixed,
                               [&](std::string_view name) { return with_words_changed(name, entry.first) != name; });
  });
  const auto explained = [&](std::span<const WordChange> changes) {
    return std::ranges::count_if(varying, [&](u32 column) { return is_explained(plan, column, instance, changes); });
  };
  std::vector<WordChange> changes;
  i64 so_far = explained(changes);
  while (!candidates.empty() && changes.size() < most_changes) {
    std::vector<WordChange> more;
    std::pair<i64, i64> best(-1, 0);
    for (const auto& [difference, times] : candidates) {
      std::vector<WordChange> tried = joined(changes, difference);
      const std::pair merit(tried.size() == changes.size() ? so_far : explained(tried), times);
      if (merit > best) best = merit, more = std::move(tried);
    }
    const bool is_swap = std::ranges::count(changes, WordChange{more.back().to, more.back().from}) > 0;
    if (best.first < so_far + (is_swap ? 1 : 2)) break;
    changes = std::move(more);
    so_far = best.first;
  }
  // A word that only one name needs is a slip of the pen, or a matter for an argument.
  const std::vector<WordChange> all = changes;
  std::erase_if(changes, [&](const WordChange& change) {
    std::vector<WordChange> others = all;
    std::erase(others, change);
    return std::ranges::count(all, WordChange{change.to, change.from}) == 0 && explained(others) + 2 > so_far;
  });
  return changes;
}

void explain_by_words(const Plan& plan, Interface& interface) {
  // The module's names are the first instance's, so that one's host must be in scope.
  if (plan.instances().back().holder->project() != plan.first().holder->project()) return;
  const std::vector<u32>& varying = interface.arguments;
  const std::vector<std::string_view> fixed = fixed_names(plan);
  std::vector<std::vector<WordChange>> changes(1);
  std::vector<std::string> words;
  std::vector<u32> explained = varying;
  std::vector<u32> rest;
  for (const Instance& instance : std::span(plan.instances()).subspan(1)) {
    changes.push_back(changes_for(plan, varying, instance, fixed));
    std::erase_if(explained, [&](u32 column) { return !is_explained(plan, column, instance, changes.back()); });
    for (const WordChange& change : changes.back())
      if (std::ranges::none_of(words, [&](const std::string& word) { return is_same_word(word, change.from); }))
        words.push_back(change.from);
    rest.clear();
    std::ranges::set_difference(varying, explained, std::back_inserter(rest));
    if (explained.size() < least_explained || explained.size() < 2 * rest.size() || words.size() > most_changes ||
        std::ranges::count(rest, SymbolKind::event, [&](u32 column) { return plan.columns()[column].kind; }) > 0)
      return;
  }
  if (std::ranges::any_of(rest, [&](u32 column) { return changes_sort_of(plan, column, changes); })) return;
  for (u32 column = 0; column < plan.columns().size(); ++column)
    if (std::ranges::binary_search(explained, plan.columns()[column].leader))
      interface.bindings[column] = Binding::word;
  interface.words = std::move(words);
  interface.changes = std::move(changes);
  interface.arguments = std::move(rest);
}

} // namespace

bool keeps_sort(const Plan& plan, u32 column) {
  return plan.has_one_sort(column) && std::ranges::none_of(plan.columns(), [](const Column& other) {
           return other.kind == SymbolKind::set && other.varies;
         });
}

const Interface& interface_of(const Plan& plan) {
  if (plan.interface_) return *plan.interface_;
  Interface interface;
  interface.changes.resize(plan.instances().size());
  const bool is_template = plan.idea() == Idea::family;
  for (u32 column = 0; column < plan.columns().size(); ++column) {
    const Column& known = plan.columns()[column];
    const bool is_user = is_template && known.kind == SymbolKind::event;
    interface.bindings.push_back(is_user ? Binding::user : (known.varies ? Binding::argument : Binding::fixed));
    if (interface.bindings.back() == Binding::argument && known.leader == column) interface.arguments.push_back(column);
  }
  if (interface.arguments.size() >= least_explained) explain_by_words(plan, interface);
  return *(plan.interface_ = std::make_shared<const Interface>(std::move(interface)));
}

} // namespace evtclone
