#include "modularise/naming.h"

#include "base/text.h"
#include "evt/notation.h"
#include "evt/word_change.h"
#include "modularise/purpose.h"
#include "modularise/vocabulary.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

using Wishes = std::vector<std::string>; ///< the best first; an empty one is passed over

bool is_usable(std::string_view name) { return is_identifier(name, Alphabet::mixed) && print_label(name) == name; }

std::string if_telling(const std::string& name) { return name.size() >= least_letters ? name : ""; }

std::string compound(std::string_view first, std::string_view second) {
  return first.empty() || second.empty() ? "" : as_identifier(fmt::format("{}_{}", first, second));
}

/// `flag`, `count`, or the carrier set's name.
std::string name_for_sort(const Plan& plan, u32 column) {
  const Store& store = plan.first().holder->store();
  const Type type = store.types[plan.first().holder->sort_of(plan.first().symbols[column])];
  const bool is_variable = plan.columns()[column].kind == SymbolKind::variable;
  switch (type.kind) {
  case TypeKind::boolean: return is_variable ? "flag" : "value";
  case TypeKind::integer: return is_variable ? "count" : "amount";
  case TypeKind::power: return store.types[type.left].kind == TypeKind::product ? "mapping" : "items";
  case TypeKind::given: return as_identifier(to_lower_ascii(store.names[type.name]));
  default: return "value";
  }
}

/// `objects` if the module says `x ∈ objects → …` of its subject or, with `Op::subset_equal`, `x ⊆ objects`.
std::string owner_of(const Plan& plan, u32 subject, Op relation) {
  const Store& store = plan.first().holder->store();
  for (const u32 row : plan.columns()[subject].rows) {
    const NodeId law = plan.first().clause(row).formulas[0];
    if (plan.event_of(row) || store.op(law) != relation) continue;
    const NodeId set = store.child(law, 1);
    if (relation == Op::member && info(store.op(set)).level != Level::arrow) continue;
    const Node& owner = store[relation == Op::member ? store.child(set, 0) : set];
    for (const u32 column : plan.columns_of(row))
      if (column != subject && owner.op == Op::identifier && plan.first().name(column) == store.names[owner.name])
        return singular(stem_of(plan, column));
  }
  return "";
}

// Parameters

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
std::string name_for_use(const Plan& plan, u32 column) {
  const Store& store = plan.first().holder->store();
  const auto is_this = [&](NodeId node) {
    return store.op(node) == Op::identifier && store[node].name == plan.first().symbol(column).name;
  };
  const std::vector<u32> subjects = subjects_of(plan);
  if (!subjects.empty() && std::ranges::all_of(plan.instances(), [&](const Instance& instance) {
        const NodeId value = instance.symbol(column).expression;
        const Store& theirs = instance.holder->store();
        return value != none<NodeId> && theirs.op(value) == Op::integer &&
               theirs.names[theirs[value].name] == number_in(instance.name(subjects[0]));
      }))
    return "number";
  std::string name;
  for (const u32 row : plan.columns()[column].rows) {
    const NodeId formula = plan.first().holder->formula(plan.first().clauses[row], plan.view());
    if (name.empty() && std::ranges::count(plan.columns_of(row), column) > 0)
      name = name_as_operand(store, formula, plan.first().symbol(column).name);
    if (store[formula].arity != 2) continue;
    const bool is_left = is_this(store.child(formula, 0));
    const NodeId value = store.child(formula, is_left ? 0 : 1);
    const NodeId other = store.child(formula, is_left ? 1 : 0);
    const auto named = std::ranges::find(plan.columns_of(row), store[other].name,
                                         [&](u32 used) { return plan.first().symbol(used).name; });
    if (store.op(other) != Op::identifier || named == plan.columns_of(row).end()) continue;
    const std::string subject = stem_of(plan, *named);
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
std::string name_by_images(const Plan& plan, u32 column) {
  constexpr std::size_t longest = 24;
  std::vector<std::string_view> distinct;
  for (const std::string_view name : plan.names(column))
    if (std::ranges::count(distinct, name) == 0) distinct.push_back(name);
  if (distinct.size() != 2 || std::ranges::count(distinct, "") > 0 || opposite_of(plan, column)) return "";
  const bool are_words = std::ranges::all_of(
      distinct, [](std::string_view name) { return name.size() > least_letters && number_in(name).empty(); });
  if (!are_words && plan.columns()[column].kind == SymbolKind::parameter) return "";
  const std::string joined = fmt::format("{}_or_{}", distinct[0], distinct[1]);
  return joined.size() > longest ? "" : as_identifier(joined);
}

/// `reset_flag`. `known` has the names of the parameters so far.
std::string name_for_effect(const Plan& plan, u32 event, const std::map<u32, std::string>& known) {
  const std::vector<Effect> effects = effects_of(plan, event);
  for (const u32 subject : subjects_of(plan))
    if (const auto effect = std::ranges::find(effects, subject, &Effect::variable); effect != effects.end())
      return compound(effect->verb, known.contains(subject) ? known.at(subject) : stem_of(plan, subject));
  return "";
}

/// `BitsNToNat` for Bits1ToNat and Bits2ToNat.
std::string name_for_numbered(const Plan& plan, u32 column) {
  const auto general = [](std::string_view name) {
    return with_words_changed(name, std::array{WordChange{std::string(number_in(name)), "N"}});
  };
  const std::vector<std::string_view> names = plan.names(column);
  const std::string name = general(names[0]);
  return name != names[0] && std::ranges::count(names, name, general) == std::ssize(names) ? as_identifier(name) : "";
}

/// Where the instances share no word, or another parameter has it, the first instance's name says most.
Wishes parameter_wishes(const Plan& plan, const Interface& interface, u32 column,
                        const std::map<u32, std::string>& known) {
  const std::string shared = stem_of(plan, column);
  const std::string own = plan.first().name(column).empty() ? "" : as_identifier(plan.first().name(column));
  const std::string sort = name_for_sort(plan, column);
  const std::optional<u32> opposite = opposite_of(plan, column);
  const bool is_second = opposite && (interface.bindings[*opposite] == Binding::word ||
                                      (known.contains(*opposite) && known.at(*opposite) == shared));
  const std::string best = is_second ? compound("opposite", shared) : shared;
  const std::string numbered = if_telling(shared).empty() ? "" : name_for_numbered(plan, column);
  switch (plan.columns()[column].kind) {
  case SymbolKind::set: return {shared, name_by_images(plan, column), "ITEM", "VALUE", "KEY"};
  case SymbolKind::event:
    return {shared.size() >= least_letters && is_vague(shared) ? "" : shared, name_for_effect(plan, column, known),
            shared, name_by_images(plan, column), own};
  case SymbolKind::parameter:
    return {shared,
            name_by_images(plan, column),
            plan.idea() != Idea::twin ? "" : (sort == "amount" || sort == "value" ? "value" : "item"),
            own,
            sort,
            compound("chosen", own)};
  case SymbolKind::variable:
    return {best,
            numbered,
            sort == "flag" && !opposite ? sort : "",
            name_by_images(plan, column),
            opposite || owner_of(plan, column, Op::member).empty() ? "" : "attribute",
            own,
            sort,
            compound("second", sort)};
  default:
    return {if_telling(best),           numbered,
            name_for_use(plan, column), name_by_images(plan, column),
            opposite ? own : "",        sort,
            compound("given", sort),    own,
            compound("second", sort),   compound("third", sort)};
  }
}

// Modules

/// `sensor` for SR of the sort Sensor.
std::string spelt_out(const Plan& plan, u32 column) {
  const std::string stem = stem_of(plan, column);
  const std::string sort = name_for_sort(plan, column);
  std::size_t at = 0;
  for (const char letter : to_lower_ascii(stem)) at = std::min(sort.find(letter, at), sort.size()) + 1;
  const bool abbreviates = stem.size() >= 2 && stem.size() <= least_letters && at <= sort.size() &&
                           is_same_word(stem.substr(0, 1), sort.substr(0, 1));
  return abbreviates ? sort : stem;
}

/// The words that all these columns have in all instances.
std::string topic_of(const Plan& plan, std::span<const u32> columns) {
  std::vector<std::string_view> names;
  for (const u32 column : columns) std::ranges::copy(plan.names(column), std::back_inserter(names));
  return names.empty() ? "" : if_telling(shared_name(names));
}

/// Whether no other event of the hosts has all these words.
bool marks_off(const Plan& plan, u32 event, std::string_view name) {
  const std::vector<std::string_view> names = plan.names(event);
  const Words words(name);
  return std::ranges::none_of(plan.instances(), [&](const Instance& instance) {
    return std::ranges::any_of(instance.holder->symbols, [&](const HeldSymbol& other) {
      return other.kind == SymbolKind::event && other.words.contains(words) &&
             std::ranges::count(names, instance.holder->store().names[other.name]) == 0;
    });
  });
}

/// What two thirds of the names share: their first two words and more, or else their first and some other.
std::string name_of_most(std::span<const std::string_view> names) {
  for (const std::size_t length : {2U, 1U})
    for (const std::string_view name : names) {
      std::vector<std::string_view> alike;
      for (const std::string_view other : names)
        if (all_words(shared_start(std::array{name, other})).size() >= length) alike.push_back(other);
      if (3 * alike.size() < 2 * names.size()) continue;
      if (std::string shared = length == 2 ? shared_start(alike) : shared_name(alike); all_words(shared).size() > 1)
        return shared;
    }
  return "";
}

/// One word is a verb that needs its object, or a thing that needs what is done to it. Empty if the names have neither.
std::string filled_out(const Plan& plan, u32 event, const std::string& word) {
  const std::vector<std::string_view> names = plan.names(event);
  const auto starts_with_it = [&](std::string_view name) { return name.starts_with(word); };
  if (names.size() == 2) {
    if (std::string either = either_of(names[0], names[1]); !either.empty()) return either;
    // FORCE_RETURN is a kind of RETURN_BOOK.
    const auto plain = std::ranges::find_if(names, starts_with_it);
    return std::ranges::count_if(names, starts_with_it) == 1 && all_words(*plain).size() == 2 ? as_identifier(*plain)
                                                                                              : "";
  }
  if (std::string of_most = name_of_most(names); !of_most.empty()) return of_most;
  const std::string effect = name_for_effect(plan, event, {});
  if (to_lower_ascii(effect).starts_with(to_lower_ascii(word) + "_") && effects_of(plan, event).size() == 1)
    return effect;
  if (2 * std::ranges::count_if(names, starts_with_it) <= std::ssize(names)) return "";
  const std::vector<u32> subjects = subjects_of(plan);
  const std::string object = subjects.empty() ? "" : if_telling(stem_of(plan, subjects[0]));
  if (all_words(object).size() == 1 && !is_same_word(object, word)) return phrase({word, object});
  return marks_off(plan, event, word) ? word : "";
}

/// Events are mostly named by a verb and what follows, so their common start says most. Words from further on may
/// mislead: CancelWithFee and CancelWithoutFee do not cancel a fee.
Wishes family_wishes(const Plan& plan) {
  const u32 event = plan.columns_of_kind(SymbolKind::event)[0];
  const std::vector<std::string_view> names = plan.names(event);
  const std::string start = shared_start(names);
  const std::string shared = stem_of(plan, event);
  if (is_vague(shared)) return {};
  if (all_words(shared).size() == 1)
    return {std::ranges::count(names, shared) > 0 ? shared : filled_out(plan, event, shared)};
  const bool has_start = telling_words(Words(start)).size() >= 2;
  if (has_start && marks_off(plan, event, start)) return {start, shared};
  if (marks_off(plan, event, shared)) return {shared};
  return {names.size() == 2 && shared != start ? either_of(names[0], names[1]) : "", has_start ? start : "", shared};
}

/// `off_green_or_red`, where the name is one word, and another tells two instances apart.
std::string with_alternatives(const Plan& plan, const std::string& name) {
  const std::vector<std::vector<WordChange>> changes = interface_of(plan).changes;
  if (all_words(name).size() != 1 || changes.size() != 2 || changes[1].empty()) return "";
  return either_of(compound(name, changes[1][0].from), compound(name, changes[1][0].to));
}

Wishes twin_wishes(const Plan& plan) {
  std::vector<u32> events = plan.columns_of_kind(SymbolKind::event);
  const bool has_events = !events.empty();
  std::erase_if(events, [&](u32 column) { return !plan.columns()[column].varies; });
  const std::vector<u32> all_subjects = subjects_of(plan);
  std::vector<u32> subjects = all_subjects;
  std::erase_if(subjects, [&](u32 column) { return stem_of(plan, column).empty(); });
  const std::string main = subjects.empty() ? "" : spelt_out(plan, subjects[0]);
  std::string of_subjects = subjects.size() < 2 ? main : topic_of(plan, subjects);
  if (is_vague(of_subjects) || is_same_word(of_subjects, "out") || is_same_word(of_subjects, "off"))
    of_subjects.clear();
  if (!has_events) return {compound(of_subjects, plan.first().clause(0).role == Role::axiom ? "axioms" : "invariants")};
  const auto says_nothing = [&](u32 event) { return is_vague(stem_of(plan, event)); };
  if (!events.empty() && std::ranges::all_of(events, says_nothing) && subjects.size() < all_subjects.size()) return {};
  // A name from a side issue would mislead.
  if (!subjects.empty() && subjects[0] != all_subjects[0] && name_for_sort(plan, all_subjects[0]) != "flag") return {};

  std::string of_events = topic_of(plan, events);
  if (is_vague(of_events) || (events.size() == 1 && plan.columns_of_kind(SymbolKind::event).size() > 1))
    of_events.clear();
  const bool is_verb = !of_events.empty() && plan.first().name(events[0]).starts_with(of_events);
  const auto owner = [&](Op relation) {
    return all_subjects.size() == 1 ? owner_of(plan, all_subjects[0], relation) : "";
  };
  Wishes wishes;
  if (Words(of_events).contains(Words(of_subjects)) && !of_subjects.empty()) wishes.push_back(of_events);
  if (all_words(of_subjects).size() == 1 && !Words(of_subjects).meets(Words(of_events)))
    wishes.push_back(is_verb ? phrase({of_events, of_subjects}) : phrase({of_subjects, of_events}));
  wishes.push_back(of_subjects);
  wishes.push_back(phrase({owner(Op::member), "attribute"}));
  const auto is_its_topic = [&](u32 subject) { return Words(stem_of(plan, subject)).contains(Words(of_events)); };
  if (all_words(of_events).size() > 1 || std::ranges::any_of(subjects, is_its_topic)) wishes.push_back(of_events);
  if (!all_subjects.empty() && is_verb)
    wishes.push_back(compound(of_events, shared_label(plan.names(all_subjects[0]))));
  if (subjects.size() > 1 && all_subjects.size() <= 3 && all_words(main).size() == 1)
    wishes.push_back(phrase({main, spelt_out(plan, subjects[1])}));
  if (events.size() == 2 && std::ranges::none_of(events, says_nothing) && of_events.empty()) {
    const std::string both = phrase({stem_of(plan, events[0]), "and", stem_of(plan, events[1])});
    wishes.insert(wishes.end(), {phrase({both, owner(Op::subset_equal)}), both});
  }
  std::erase(wishes, "");
  // A plural such as `loans` is a topic by itself.
  if (!wishes.empty() && singular(wishes[0]) == wishes[0])
    wishes.insert(wishes.begin(), with_alternatives(plan, wishes[0]));
  return wishes;
}

/// After the hosts, or what they refine, or what the events or variables are about.
Wishes shared_wishes(const Plan& plan) {
  std::vector<std::string_view> hosts;
  for (const Instance& instance : plan.instances()) hosts.emplace_back(instance.holder->component_name());
  const std::vector<u32> events = plan.columns_of_kind(SymbolKind::event);
  const std::string_view what = plan.first().holder->source().kind == ComponentKind::context ? "axioms" : "core";
  const std::vector<u32> subjects = subjects_of(plan);
  return {compound(if_telling(shared_name(hosts)), what), compound(shared_label(hosts), what),
          compound(events.size() > 1 ? topic_of(plan, events) : "", what),
          compound(subjects.empty() ? "" : if_telling(stem_of(plan, subjects[0])), what),
          compound(hosts.size() == 2 ? compound(hosts[0], hosts[1]) : fmt::format("{}_to_{}", hosts[0], hosts.back()),
                   what)};
}

Wishes module_wishes(const Plan& plan) {
  const Idea idea = plan.idea();
  Wishes wishes =
      idea == Idea::family ? family_wishes(plan) : (idea == Idea::twin ? twin_wishes(plan) : shared_wishes(plan));
  std::erase(wishes, "");
  return wishes;
}

} // namespace

std::string first_free(std::span<const std::string> wishes, const std::function<bool(const std::string&)>& is_taken) {
  for (const std::string& wish : wishes)
    if (is_usable(wish) && !is_taken(wish)) return wish;
  const auto usable = std::ranges::find_if(wishes, is_usable);
  for (u32 number = 2;; ++number)
    if (std::string name = fmt::format("{}_{}", usable == wishes.end() ? "item" : *usable, number); !is_taken(name))
      return name;
}

std::vector<std::pair<u32, std::string>> name_parameters(const Plan& plan, const Interface& interface, NameSet& taken) {
  // The subjects get the best names, and events come last, since they may be named after a variable.
  const std::vector<u32> subjects = subjects_of(plan);
  std::vector<u32> columns = interface.arguments;
  std::ranges::stable_sort(columns, {}, [&](u32 column) {
    return std::pair(std::ranges::find(subjects, column), plan.columns()[column].kind == SymbolKind::event);
  });
  std::map<u32, std::string> names;
  for (const u32 column : columns) {
    const SymbolKind kind = plan.columns()[column].kind;
    const auto would_clash = [&](const std::string& name) {
      const bool is_own = name == plan.first().name(column) && (!has_sort(kind) || keeps_sort(plan, column));
      return kind != SymbolKind::event && !is_own && plan.first().holder->draft().has_symbol(name);
    };
    std::string name = first_free(parameter_wishes(plan, interface, column, names),
                                  [&](const std::string& wish) { return taken.contains(wish) || would_clash(wish); });
    names[column] = *taken.insert(std::move(name)).first;
  }
  std::vector<std::pair<u32, std::string>> ordered;
  ordered.reserve(columns.size());
  for (const u32 column : columns) ordered.emplace_back(column, names[column]);
  return ordered;
}

bool has_telling_name(const Plan& plan) { return !module_wishes(plan).empty(); }

std::string name_module(const Plan& plan, const NameSet& taken) {
  Wishes wishes = module_wishes(plan);
  const std::string& host = plan.first().holder->component_name();
  const std::vector<u32> events = plan.columns_of_kind(SymbolKind::event);
  if (wishes.empty() && events.size() == 2)
    wishes.push_back(compound(stem_of(plan, events[0]), stem_of(plan, events[1])));
  // The reader must not take it for a variable or a set.
  for (std::string& wish : wishes)
    if (plan.first().holder->draft().has_symbol(wish)) wish += plan.idea() == Idea::twin ? "_behaviour" : "_core";
  if (!wishes.empty() && wishes[0] != host) wishes.insert(wishes.begin() + 1, compound(wishes[0], "in_" + host));
  if (events.size() == 1) wishes.push_back(name_for_effect(plan, events[0], {}));
  wishes.push_back(compound("like", events.empty() ? host : plan.first().name(events[0])));
  wishes.push_back(compound(host, wishes.back()));
  return first_free(wishes, [&](const std::string& name) { return taken.contains(name); });
}

} // namespace evtclone
