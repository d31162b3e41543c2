#include "modularise/naming.h"

#include "base/text.h"
#include "base/words.h"
#include "evt/notation.h"
#include "formula/terms.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

bool is_usable(std::string_view name) { return is_identifier(name, Alphabet::mixed) && print_label(name) == name; }

std::string_view verb_for(const Store& store, NodeId action) {
  if (store.op(action) != Op::becomes_equal) return "choose";
  const Node& value = store[store.children(action).back()];
  switch (value.op) {
  case Op::false_value:
  case Op::empty_set: return "reset";
  case Op::integer: return store.names[value.name] == "0" ? "reset" : "set";
  case Op::plus: return "increase";
  case Op::minus: return "decrease";
  case Op::set_union: return "add_to";
  case Op::set_difference:
  case Op::domain_subtraction:
  case Op::range_subtraction: return "remove_from";
  case Op::overriding: return "update";
  default: return "set";
  }
}

} // namespace

std::string shared_name(std::vector<std::string_view> names) {
  constexpr std::size_t max_names = 24;
  std::ranges::sort(names);
  names.erase(std::unique(names.begin(), names.end()), names.end());
  names.resize(std::min(names.size(), max_names));
  if (names.size() == 1) return as_identifier(names[0]);

  struct Run {
    std::string_view spelling;
    u32 holders = 0;
    std::size_t last_holder = 0;
  };
  std::map<std::string, Run> runs;
  for (std::size_t holder = 1; holder <= names.size(); ++holder) {
    const std::vector<std::string_view> words = split_words(names[holder - 1]);
    for (std::size_t first = 0; first < words.size(); ++first) {
      std::string key;
      for (std::size_t last = first; last < words.size() && std::isdigit(static_cast<u8>(words[first][0])) == 0;
           ++last) {
        key += to_lower_ascii(words[last]) + '_';
        Run& run = runs[key];
        if (run.holders == 0) run.spelling = {words[first].begin(), words[last].end()};
        if (std::exchange(run.last_holder, holder) != holder) ++run.holders;
      }
    }
  }
  const Run* best = nullptr;
  for (const auto& [key, run] : runs) {
    const bool says_enough = run.holders == names.size()
                                 ? run.spelling.size() >= 2
                                 : std::size_t{3} * run.holders > names.size() * 2 && run.spelling.size() >= 4;
    if (says_enough && is_usable(as_identifier(run.spelling)) &&
        (best == nullptr ||
         std::pair(run.holders, run.spelling.size()) > std::pair(best->holders, best->spelling.size())))
      best = &run;
  }
  return best == nullptr ? "" : as_identifier(best->spelling);
}

std::string name_for_sort(const Store& store, SymbolKind kind, TypeId sort) {
  if (kind == SymbolKind::set) return "Item";
  const Type type = store.types[sort];
  const bool is_variable = kind == SymbolKind::variable;
  switch (type.kind) {
  case TypeKind::boolean: return is_variable ? "flag" : "value";
  case TypeKind::integer: return is_variable ? "count" : "amount";
  case TypeKind::power: return store.types[type.left].kind == TypeKind::product ? "table" : "items";
  case TypeKind::given: return is_variable ? "state" : as_identifier(to_lower_ascii(store.names[type.name]));
  default: return "value";
  }
}

std::string name_for_event(const Store& store, std::span<const Clause> clauses) {
  const auto action = std::ranges::find(clauses, Role::action, &Clause::role);
  const std::string_view verb = action == clauses.end() ? "check" : verb_for(store, action->formula);
  return std::string(verb.substr(0, verb.find('_')));
}

std::string name_for_behaviour(const Store& store, std::span<const Clause> clauses) {
  // What is done to each variable, by name so that ties fall the same way in every run.
  std::map<std::string_view, std::set<std::string_view>> verbs_of;
  for (const Clause& clause : clauses)
    for (const NodeId variable : assigned_by(store, clause.formula))
      verbs_of[store.names[store[variable].name]].insert(verb_for(store, clause.formula));
  if (!verbs_of.empty()) {
    const auto& [variable, verbs] =
        *std::ranges::max_element(verbs_of, {}, [](const auto& entry) { return entry.second.size(); });
    const std::string name = as_identifier(variable);
    if (verbs.contains("increase") && verbs.contains("decrease"))
      return name.ends_with("count") ? "counter" : name + "_counter";
    if (verbs.contains("remove_from") && (verbs.contains("add_to") || verbs.contains("update")))
      return name + "_register";
    if (verbs.contains("set") && verbs.contains("reset")) return "toggle_" + name;
    return fmt::format("{}_{}", *verbs.begin(), name);
  }
  const std::vector<Identifier> names = free_identifiers(store, clauses[0].formula);
  const std::string subject = names.empty() ? "shared" : as_identifier(store.names[names[0].name]);
  if (clauses[0].role > Role::invariant) return "check_" + subject;
  return subject + (clauses[0].role == Role::axiom ? "_axioms" : "_invariants");
}

std::string as_identifier(std::string_view text) {
  std::string name;
  for (std::size_t at = 0; at < text.size();) {
    const std::string_view letter = text.substr(at, decode_at(text, at).length);
    at += letter.size();
    if (is_identifier(fmt::format("x_{}", letter)) && printable(letter) == letter)
      name += letter;
    else if (!name.ends_with('_'))
      name += '_';
  }
  return name.empty() || std::isdigit(static_cast<u8>(name[0])) != 0 ? "_" + name : name;
}

std::string take_name(std::set<std::string, std::less<>>& taken, const std::string& stem, bool is_parameter) {
  std::string name = stem;
  if (is_parameter && taken.contains(name)) name = "other_" + stem;
  for (u32 suffix = is_parameter ? 3 : 2; !is_usable(name) || !taken.insert(name).second; ++suffix)
    name = fmt::format("{}_{}", is_identifier(stem + "_") ? stem : "item", suffix);
  return name;
}

} // namespace evtclone
