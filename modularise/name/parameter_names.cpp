#include "modularise/name/parameter_names.h"

#include "base/text.h"
#include "evt/structured/word_change.h"
#include "modularise/name/purpose.h"
#include "modularise/name/vocabulary.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

/// After the operator that takes it, where that says something.
std::string_view name_as_operand(const Store& store, NodeId formula, NameId name) {
  const std::span<const NodeId> operands = store.children(formula);
  for (std::size_t i = 0; i < operands.size(); ++i) {
    if (const std::string_view found = name_as_operand(store, operands[i], name); !found.empty()) return found;
    if (store.op(operands[i]) != Op::identifier || store[operands[i]].name != name) continue;
    if (info(store.op(formula)).level == Level::arrow) return i == 0 ? "keys" : "values";
    if (store.op(formula) == Op::times) return "factor";
    if (store.op(formula) == Op::divide) return i == 0 ? "total" : "divisor";
    if (store.op(formula) == Op::interval) return i == 0 ? "lowest" : "highest";
  }
  return "";
}

/// Of a constant: `new_x` if it is assigned to x, `required_x` if x must equal it, and so on.
std::string name_for_use(const Pattern& pattern, u32 column) {
  const Store& store = pattern.first().index->store();
  const auto is_this = [&](NodeId node) {
    return store.op(node) == Op::identifier && store[node].name == pattern.first().symbol(column).name;
  };
  const std::vector<u32> subjects = subjects_of(pattern);
  if (!subjects.empty() && std::ranges::all_of(pattern.instances(), [&](const Instance& instance) {
        const NodeId value = instance.symbol(column).value;
        const Store& theirs = instance.index->store();
        return theirs.op(value) == Op::integer &&
               theirs.names[theirs[value].name] == number_in(instance.name(subjects[0]));
      }))
    return "number";
  std::string name;
  for (const u32 row : pattern.columns()[column].rows) {
    const NodeId formula = pattern.first().index->clauses[pattern.first().clauses[row]].formula;
    if (name.empty() && std::ranges::count(pattern.columns_of(row), column) > 0)
      name = name_as_operand(store, formula, pattern.first().symbol(column).name);
    if (store[formula].arity != 2) continue;
    const bool is_left = is_this(store.child(formula, 0));
    const NodeId value = store.child(formula, is_left ? 0 : 1);
    const NodeId other = store.child(formula, is_left ? 1 : 0);
    const auto named = std::ranges::find(pattern.columns_of(row), store[other].name,
                                         [&](u32 used) { return pattern.first().symbol(used).name; });
    if (store.op(other) != Op::identifier || named == pattern.columns_of(row).end()) continue;
    const std::string subject = stem_of(pattern, *named);
    const Op op = store.op(formula);
    const bool is_step = (store.op(value) == Op::plus || store.op(value) == Op::minus) &&
                         std::ranges::any_of(store.children(value), is_this);
    if (op == Op::becomes_equal && (is_step || is_this(value)))
      return is_step ? compound(subject, "step") : compound("new", subject);
    if (op == Op::becomes_equal && store.op(value) == Op::apply) return compound("next", subject);
    if (!is_this(value)) continue;
    if (op == Op::equal) name = compound("required", subject);
    if (op == Op::member && !is_left) name = compound("allowed", subject);
    if (op == Op::less || op == Op::less_equal || op == Op::greater || op == Op::greater_equal)
      name = compound(subject, "limit");
  }
  return name;
}

/// `front_or_rear`, for two short names.
std::string name_by_images(const Pattern& pattern, u32 column) {
  constexpr std::size_t longest = 24;
  std::vector<std::string_view> distinct;
  for (const std::string_view name : pattern.names(column))
    if (std::ranges::count(distinct, name) == 0) distinct.push_back(name);
  if (distinct.size() != 2 || std::ranges::count(distinct, "") > 0 || opposite_of(pattern, column)) return "";
  const bool are_words = std::ranges::all_of(
      distinct, [](std::string_view name) { return name.size() > least_letters && number_in(name).empty(); });
  if (!are_words && pattern.columns()[column].kind == SymbolKind::parameter) return "";
  const std::string joined = fmt::format("{}_or_{}", distinct[0], distinct[1]);
  return joined.size() > longest ? "" : as_identifier(joined);
}

/// `BitsNToNat` for Bits1ToNat and Bits2ToNat.
std::string name_for_numbered(const Pattern& pattern, u32 column) {
  const auto general = [](std::string_view name) {
    return with_words_changed(name, std::array{WordChange{std::string(number_in(name)), "N"}});
  };
  const std::vector<std::string_view> names = pattern.names(column);
  const std::string name = general(names[0]);
  return name != names[0] && std::ranges::count(names, name, general) == std::ssize(names) ? as_identifier(name) : "";
}

/// False for one word that another of the module's events has too, such as a project's prefix.
bool tells_event_apart(const Pattern& pattern, u32 column, std::string_view name) {
  return split_words(name).size() != 1 ||
         std::ranges::none_of(pattern.columns_of_kind(SymbolKind::event), [&](u32 other) {
           return other != column && pattern.first().symbol(other).words.contains(Words(name));
         });
}

/// Where the instances share no word, or another parameter has it, the first instance's name says most.
Wishes parameter_wishes(const Pattern& pattern, const Interface& interface, u32 column,
                        const std::map<u32, std::string>& known) {
  const std::string shared = stem_of(pattern, column);
  const std::string own = pattern.first().name(column).empty() ? "" : as_identifier(pattern.first().name(column));
  const std::string sort = name_for_sort(pattern, column);
  const std::optional<u32> opposite = opposite_of(pattern, column);
  const bool is_second = opposite && (interface.bindings[*opposite] == Binding::word ||
                                      (known.contains(*opposite) && known.at(*opposite) == shared));
  const std::string best = is_second ? compound("opposite", shared) : shared;
  const std::string numbered = if_telling(shared).empty() ? "" : name_for_numbered(pattern, column);
  switch (pattern.columns()[column].kind) {
  case SymbolKind::set: return {shared, name_by_images(pattern, column), "ITEM", "VALUE", "KEY"};
  case SymbolKind::event:
    return {(shared.size() >= least_letters && is_vague(shared)) || !tells_event_apart(pattern, column, shared)
                ? ""
                : shared,
            tells_event_apart(pattern, column, shared) ? "" : own,
            name_for_effect(pattern, column, known),
            shared,
            name_by_images(pattern, column),
            own};
  case SymbolKind::parameter:
    return {shared,
            name_by_images(pattern, column),
            pattern.idea() != Idea::twin ? "" : (sort == "amount" || sort == "value" ? "value" : "item"),
            own,
            sort,
            compound("chosen", own)};
  case SymbolKind::variable:
    return {best,
            numbered,
            sort == "flag" && !opposite ? sort : "",
            name_by_images(pattern, column),
            opposite || owner_of(pattern, column, Op::member).empty() ? "" : "attribute",
            own,
            sort,
            compound("second", sort)};
  default:
    return {if_telling(best),
            numbered,
            name_for_use(pattern, column),
            name_by_images(pattern, column),
            opposite ? own : "",
            sort,
            compound("given", sort),
            own,
            compound("second", sort),
            compound("third", sort)};
  }
}

} // namespace

std::vector<std::pair<u32, std::string>> name_parameters(const Pattern& pattern, const Interface& interface,
                                                         NameSet& taken) {
  // The subjects get the best names, and events come last, since they may be named after a variable.
  const std::vector<u32> subjects = subjects_of(pattern);
  std::vector<u32> columns = interface.arguments;
  std::ranges::stable_sort(columns, {}, [&](u32 column) {
    return std::pair(std::ranges::find(subjects, column), pattern.columns()[column].kind == SymbolKind::event);
  });
  std::map<u32, std::string> names;
  for (const u32 column : columns) {
    const SymbolKind kind = pattern.columns()[column].kind;
    const auto would_clash = [&](const std::string& name) {
      const bool is_own = name == pattern.first().name(column) && !pattern.first().symbol(column).is_hole &&
                          (!has_sort(kind) || pattern.has_one_sort(column));
      return kind != SymbolKind::event && !is_own && pattern.first().host().draft->has_symbol(name);
    };
    std::string name = first_free(parameter_wishes(pattern, interface, column, names),
                                  [&](const std::string& wish) { return taken.contains(wish) || would_clash(wish); });
    names[column] = *taken.insert(std::move(name)).first;
  }
  std::vector<std::pair<u32, std::string>> ordered;
  ordered.reserve(columns.size());
  for (const u32 column : columns) ordered.emplace_back(column, names[column]);
  return ordered;
}

} // namespace evtclone
