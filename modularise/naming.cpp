#include "modularise/naming.h"

#include "base/text.h"
#include "base/words.h"
#include "evt/structured/word_change.h"
#include "modularise/interface.h"
#include "modularise/purpose.h"
#include "modularise/vocabulary.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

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
  std::vector<std::string_view> names = plan.names(event);
  std::ranges::sort(names);
  std::set<const Holder*> hosts;
  for (const Instance& instance : plan.instances()) hosts.insert(instance.holder);
  const Words words(name);
  return std::ranges::none_of(hosts, [&](const Holder* host) {
    return std::ranges::any_of(host->symbols, [&](const HeldSymbol& other) {
      return other.kind == SymbolKind::event && other.words.contains(words) &&
             !std::ranges::binary_search(names, host->store().names[other.name]);
    });
  });
}

/// What two thirds of the names share: their first two words and more, or else their first and some other.
std::string name_of_most(std::span<const std::string_view> names) {
  for (const std::size_t length : {2U, 1U})
    for (const std::string_view name : names) {
      std::vector<std::string_view> alike;
      for (const std::string_view other : names)
        if (split_words(shared_start(std::array{name, other})).size() >= length) alike.push_back(other);
      if (3 * alike.size() < 2 * names.size()) continue;
      if (std::string shared = length == 2 ? shared_start(alike) : shared_name(alike); split_words(shared).size() > 1)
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
    return std::ranges::count_if(names, starts_with_it) == 1 && split_words(*plain).size() == 2 ? as_identifier(*plain)
                                                                                                : "";
  }
  if (std::string of_most = name_of_most(names); !of_most.empty()) return of_most;
  std::string effect = name_for_effect(plan, event, {});
  if (to_lower_ascii(effect).starts_with(to_lower_ascii(word) + "_") && effects_of(plan, event).size() == 1)
    return effect;
  if (2 * std::ranges::count_if(names, starts_with_it) <= std::ssize(names)) return "";
  const std::vector<u32> subjects = subjects_of(plan);
  const std::string object = subjects.empty() ? "" : if_telling(stem_of(plan, subjects[0]));
  if (split_words(object).size() == 1 && !is_same_word(object, word)) return phrase({word, object});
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
  if (split_words(shared).size() == 1)
    return {std::ranges::count(names, shared) > 0 ? shared : filled_out(plan, event, shared)};
  const bool has_start = telling_words(Words(start)).size() >= 2;
  if (has_start && marks_off(plan, event, start)) return {start, shared};
  if (marks_off(plan, event, shared)) return {shared};
  return {names.size() == 2 && shared != start ? either_of(names[0], names[1]) : "", has_start ? start : "", shared};
}

/// `off_green_or_red`, where the name is one word, and another tells two instances apart.
std::string with_alternatives(const Plan& plan, const std::string& name) {
  const std::vector<std::vector<WordChange>>& changes = interface_of(plan).changes;
  if (split_words(name).size() != 1 || changes.size() != 2 || changes[1].empty()) return "";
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
  if (split_words(of_subjects).size() == 1 && !Words(of_subjects).meets(Words(of_events)))
    wishes.push_back(is_verb ? phrase({of_events, of_subjects}) : phrase({of_subjects, of_events}));
  wishes.push_back(of_subjects);
  wishes.push_back(phrase({owner(Op::member), "attribute"}));
  const auto is_its_topic = [&](u32 subject) { return Words(stem_of(plan, subject)).contains(Words(of_events)); };
  if (split_words(of_events).size() > 1 || std::ranges::any_of(subjects, is_its_topic)) wishes.push_back(of_events);
  if (!all_subjects.empty() && is_verb)
    wishes.push_back(compound(of_events, shared_label(plan.names(all_subjects[0]))));
  if (subjects.size() > 1 && all_subjects.size() <= 3 && split_words(main).size() == 1)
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

/// For a module that was asked for: its two events, or its two busiest variables that have a name.
Wishes last_resorts(const Plan& plan) {
  std::vector<u32> columns = plan.columns_of_kind(SymbolKind::event);
  if (columns.size() != 2) columns = plan.idea() == Idea::family ? std::vector<u32>() : subjects_of(plan);
  std::string name;
  std::erase_if(columns, [&](u32 column) { return stem_of(plan, column).empty(); });
  for (const u32 column : std::span(columns).first(std::min<std::size_t>(2, columns.size())))
    name = name.empty() ? stem_of(plan, column) : compound(name, stem_of(plan, column));
  return name.empty() ? Wishes() : Wishes{name};
}

Wishes module_wishes(const Plan& plan) {
  const Idea idea = plan.idea();
  Wishes wishes =
      idea == Idea::family ? family_wishes(plan) : (idea == Idea::twin ? twin_wishes(plan) : shared_wishes(plan));
  std::erase(wishes, "");
  return wishes;
}

} // namespace

bool has_telling_name(const Plan& plan) { return !module_wishes(plan).empty(); }

std::string name_module(const Plan& plan, const NameSet& taken) {
  Wishes wishes = module_wishes(plan);
  const std::string& host = plan.first().holder->component_name();
  const std::vector<u32> events = plan.columns_of_kind(SymbolKind::event);
  if (wishes.empty()) wishes = last_resorts(plan);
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
