#include "modularise/coherence.h"

#include "base/union_find.h"
#include "formula/lexer.h"
#include "modularise/interface.h"
#include "modularise/naming.h"
#include "modularise/purpose.h"
#include "modularise/vocabulary.h"

#include <algorithm>

namespace evtclone {
namespace {

constexpr std::size_t most_template_arguments = 3;
constexpr std::size_t most_arguments = 6;
/// Dropping so many, one at a time, would take long and leave a scrap.
constexpr std::size_t hopeless_arguments = 100;

bool drop_rows(Plan& plan, std::span<const u32> rows) {
  if (rows.empty()) return false;
  std::vector<bool> mask(plan.rows(), true);
  for (const u32 row : rows) mask[row] = false;
  plan.keep_rows(mask);
  return true;
}

u32 count_actions(const Plan& plan, std::span<const u32> rows) {
  return static_cast<u32>(
      std::ranges::count(rows, Role::action, [&](u32 row) { return plan.first().clause(row).role; }));
}

/// Whether these rows are at least this share of each instance's event.
bool covers(const Plan& plan, const Instance& instance, u32 event, double share) {
  return static_cast<double>(plan.columns()[event].rows.size()) >=
         share * instance.holder->event_size(instance.symbol(event).event);
}

bool covers_all(const Plan& plan, u32 event, double share) {
  return std::ranges::all_of(plan.instances(),
                             [&](const Instance& instance) { return covers(plan, instance, event, share); });
}

bool has_shared_name(const Plan& plan, u32 column) { return !stem_of(plan, column).empty(); }

/// Whether all instances but one have the same. That may be a slip, which an argument would make look intended.
bool has_odd_one_out(const Plan& plan, u32 column) {
  std::map<u64, std::size_t> counts;
  for (const Instance& instance : plan.instances()) ++counts[instance.symbol(column).identity];
  return plan.instances().size() > 3 && counts.size() == 2 &&
         (counts.begin()->second == 1 || counts.rbegin()->second == 1);
}

/// An argument that serves one short clause is that clause in disguise, and reads better in the host.
bool drop_poor_argument(Plan& plan) {
  constexpr i64 detour = 4; // tokens that an argument for a single clause must spare each instance
  const Idea idea = plan.idea();
  const i64 count = std::ssize(plan.instances());
  const std::vector<u32>& arguments = interface_of(plan).arguments;
  std::optional<std::pair<i64, u32>> poorest;
  for (const u32 column : arguments) {
    const Column& known = plan.columns()[column];
    if (idea == Idea::twin && known.kind != SymbolKind::constant) continue;
    const bool is_unfit =
        idea == Idea::shared || (idea == Idea::family && has_sort(known.kind) && !plan.has_one_sort(column)) ||
        (known.kind == SymbolKind::constant && known.rows.size() == 1 && has_odd_one_out(plan, column));
    const bool is_alone = known.rows.size() == 1 && idea != Idea::twin;
    const i64 gain = is_unfit ? 0 : (count - 1) * (plan.length_of(known.rows) - (is_alone ? detour : 0)) - count - 3;
    if (!poorest || gain < poorest->first) poorest = {gain, column};
  }
  const bool has_too_many = arguments.size() > (idea == Idea::family ? most_template_arguments : most_arguments);
  return poorest && (has_too_many || poorest->first <= 0) && drop_rows(plan, plan.columns()[poorest->second].rows);
}

/// Components share an event only if it is mostly the same.
bool drop_unshared_events(Plan& plan) {
  std::vector<u32> rows;
  for (const u32 event : plan.columns_of_kind(SymbolKind::event))
    if (!covers_all(plan, event, 0.5))
      rows.insert(rows.end(), plan.columns()[event].rows.begin(), plan.columns()[event].rows.end());
  return drop_rows(plan, rows);
}

/// One event with the types of its variables is just a template.
bool drop_lone_types(Plan& plan) {
  if (plan.columns_of_kind(SymbolKind::event).size() != 1) return false;
  std::vector<u32> rows;
  for (u32 row = 0; row < plan.rows(); ++row) {
    if (plan.event_of(row) == plan.columns_of_kind(SymbolKind::event)[0]) continue;
    if (plan.first().holder->unit(View::concrete).shape(plan.first().clauses[row]).weight != Weight::typing)
      return false;
    rows.push_back(row);
  }
  return drop_rows(plan, rows);
}

/// Keeps the largest part that events and renamed symbols hold together.
bool drop_loose_parts(Plan& plan) {
  const bool has_variables = !plan.columns_of_kind(SymbolKind::variable).empty();
  UnionFind parts(plan.rows());
  for (u32 index = 0; index < plan.columns().size(); ++index)
    if (const Column& column = plan.columns()[index];
        column.kind == SymbolKind::event ||
        (has_variables ? column.kind == SymbolKind::variable && column.varies : plan.is_own(index)))
      for (const u32 row : column.rows) parts.join(row, column.rows[0]);
  std::vector<u32> lengths(plan.rows(), 0);
  for (u32 row = 0; row < plan.rows(); ++row) lengths[parts.leader(row)] += plan.first().clause(row).length;
  const auto largest = static_cast<u32>(std::ranges::max_element(lengths) - lengths.begin());
  std::vector<u32> rows;
  for (u32 row = 0; row < plan.rows(); ++row)
    if (parts.leader(row) != largest) rows.push_back(row);
  return drop_rows(plan, rows);
}

/// Two twins may mirror each other. Among more, a clause about another instance's variable, or about one that only some
/// share, ties the module to how these instances happen to be arranged.
bool drop_neighbours(Plan& plan) {
  if (plan.instances().size() < 3) return false;
  std::vector<u32> variables = plan.columns_of_kind(SymbolKind::variable);
  std::ranges::stable_sort(variables, std::greater(), [&](u32 column) { return plan.columns()[column].rows.size(); });
  std::set<std::pair<const Holder*, UnitSymbol>> seen;
  for (const u32 column : variables)
    for (const Instance& instance : plan.instances())
      if (plan.columns()[column].varies && !seen.emplace(instance.holder, instance.symbols[column]).second)
        return drop_rows(plan, plan.columns()[column].rows);
  return false;
}

bool drop_distant_relatives(Plan& plan) {
  const u32 event = plan.columns_of_kind(SymbolKind::event)[0];
  std::vector<bool> mask;
  for (const Instance& instance : plan.instances()) mask.push_back(covers(plan, instance, event, 0.5));
  const auto kept = std::ranges::count(mask, true);
  if (kept == std::ssize(mask) || kept < 2) return false;
  plan.keep_instances(mask);
  return true;
}

bool drop_something(Plan& plan) {
  if (drop_poor_argument(plan)) return true;
  switch (plan.idea()) {
  case Idea::twin: return drop_neighbours(plan) || drop_loose_parts(plan) || drop_lone_types(plan);
  case Idea::family: return drop_distant_relatives(plan);
  case Idea::shared: return drop_unshared_events(plan);
  }
  return false;
}

/// Whether the text says much more than the arguments do.
bool has_substance(const Plan& plan) {
  constexpr u32 least_length = 10;
  constexpr u32 length_per_argument = 6;
  u32 arguments = 0;
  for (const u32 column : interface_of(plan).arguments)
    arguments += plan.columns()[column].kind == SymbolKind::parameter ? 0U : 1U;
  return plan.length() >= std::max(least_length, length_per_argument * (arguments + 1));
}

bool is_good_family(const Plan& plan) {
  const u32 event = plan.columns_of_kind(SymbolKind::event)[0];
  const auto has_name = [&](u32 column) { return has_shared_name(plan, column) || opposite_of(plan, column); };
  return plan.columns()[event].varies && covers_all(plan, event, 0.5) && has_shared_name(plan, event) &&
         count_actions(plan, plan.columns()[event].rows) > 0 &&
         std::ranges::all_of(plan.columns_of_kind(SymbolKind::variable), has_name);
}

/// Whether no event holds it together, and each clause has a like one in the same instance. Then the instances are
/// bundles of something smaller.
bool repeats_itself(const Plan& plan) {
  if (!plan.columns_of_kind(SymbolKind::event).empty()) return false;
  std::map<const Shape*, u32> counts;
  for (const UnitClause clause : plan.first().clauses) ++counts[&plan.first().holder->unit(plan.view()).shape(clause)];
  return std::ranges::all_of(counts, [](const auto& entry) { return entry.second > 1; });
}

/// Whether its name says nothing that another event's does not: `pump` beside `pump_in`.
bool is_obscure_event(const Plan& plan, u32 event) {
  const std::string stem = stem_of(plan, event);
  return is_vague(stem) || std::ranges::any_of(plan.columns_of_kind(SymbolKind::event), [&](u32 other) {
           return other != event && plan.columns()[other].varies && Words(stem_of(plan, other)).contains(Words(stem));
         });
}

/// The reader can guess the role of one event that has no telling name, and of one variable or constant. Laws alone
/// are easier to read.
bool has_obscure_arguments(const Plan& plan, const Interface& interface) {
  u32 events = 0;
  u32 data = 0;
  for (const u32 column : interface.arguments) {
    const SymbolKind kind = plan.columns()[column].kind;
    if (kind == SymbolKind::event && is_obscure_event(plan, column)) ++events;
    if (has_sort(kind) && !opposite_of(plan, column) &&
        (kind == SymbolKind::variable ? !is_identifier(stem_of(plan, column)) : is_vague(stem_of(plan, column))))
      ++data;
  }
  return events > 1 || data > (plan.columns_of_kind(SymbolKind::event).empty() ? 2 : 1);
}

/// Whether the module has most of what changes the variable, and one of each kind of change: its initial value too.
/// What only some instances do besides is their own affair.
bool holds_life_of(const Plan& plan, u32 variable) {
  std::set<std::pair<const Holder*, UnitClause>> held;
  for (const Instance& instance : plan.instances())
    for (const UnitClause clause : instance.clauses) held.emplace(instance.holder, clause);
  const auto is_held_in = [&](const Instance& instance) {
    const Holder& holder = *instance.holder;
    std::array<std::multiset<const Shape*>, 2> changes; // outside, and in the module
    for (const IndexedUnit::Use use : holder.host(View::general).uses(instance.symbols[variable]))
      if (holder.assigns(use.clause, instance.symbol(variable).name))
        changes.at(held.count({&holder, use.clause})).insert(&holder.unit(View::general).shape(use.clause));
    const auto kinds_of = [](const auto& shapes) { return std::set(shapes.begin(), shapes.end()); };
    return changes[1].size() > changes[0].size() && std::ranges::includes(kinds_of(changes[1]), kinds_of(changes[0]));
  };
  return std::ssize(plan.instances()) <= 2 * std::ranges::count_if(plan.instances(), is_held_in);
}

bool is_good_twin(const Plan& plan) {
  const Interface& interface = interface_of(plan);
  if (repeats_itself(plan) || has_obscure_arguments(plan, interface)) return false;
  if (!interface.words.empty()) return interface.arguments.size() <= most_template_arguments;
  std::vector<u32> named = plan.columns_of_kind(SymbolKind::event);
  if (named.empty()) named = plan.columns_of_kind(SymbolKind::variable);
  if (named.empty()) named = plan.columns_of_kind(SymbolKind::constant);
  const auto related = std::ranges::count_if(named, [&](u32 column) { return has_shared_name(plan, column); });
  return interface.arguments.size() <= most_arguments && 2 * related >= std::ssize(named);
}

/// It must be most of one host, and a good part of each.
bool is_good_share(const Plan& plan) {
  u32 smallest = std::numeric_limits<u32>::max();
  u32 largest = 0;
  for (const Instance& instance : plan.instances()) {
    u32 length = 0;
    for (const HeldClause& clause : instance.holder->clauses) length += clause.length;
    smallest = std::min(smallest, length);
    largest = std::max(largest, length);
  }
  const bool has_behaviour =
      !plan.columns_of_kind(SymbolKind::event).empty() || plan.first().clause(0).role == Role::axiom;
  return has_behaviour && 4 * plan.length() >= 3 * smallest && 3 * plan.length() >= largest;
}

} // namespace

bool make_coherent(Plan& plan) {
  if (plan.rows() >= least_rows && interface_of(plan).arguments.size() >= hopeless_arguments) return false;
  while (plan.rows() >= least_rows && drop_something(plan)) {
  }
  if (plan.rows() < least_rows || !has_substance(plan) || !has_telling_name(plan)) return false;
  switch (plan.idea()) {
  case Idea::twin: return is_good_twin(plan);
  case Idea::family: return is_good_family(plan);
  case Idea::shared: return is_good_share(plan);
  }
  return false;
}

bool is_whole(const Plan& plan) {
  if (plan.idea() != Idea::twin || plan.columns_of_kind(SymbolKind::event).empty()) return true;
  const std::vector<u32> subjects = subjects_of(plan);
  const std::vector<u32> start = plan.columns_of_kind(SymbolKind::init);
  const std::vector<Effect> initialised = start.empty() ? std::vector<Effect>() : effects_of(plan, start[0]);
  return std::ranges::all_of(subjects, [&](u32 subject) {
    const bool is_borrowed = subject != subjects[0] && opposite_of(plan, subject) &&
                             std::ranges::count(initialised, subject, &Effect::variable) == 0;
    return plan.columns()[subject].kind != SymbolKind::variable || is_borrowed || holds_life_of(plan, subject);
  });
}

i64 least_saving(const Plan& plan) {
  constexpr i64 for_twin = 5; // for each argument but one
  constexpr i64 for_family = 10;
  constexpr i64 for_shared = 30;
  if (plan.idea() != Idea::twin) return plan.idea() == Idea::family ? for_family : for_shared;
  return for_twin * std::max<i64>(1, std::ssize(interface_of(plan).arguments) - 1);
}

} // namespace evtclone
