#include "modularise/plan.h"

#include "normalise/numbering.h"

#include <algorithm>
#include <numeric>

namespace evtclone {
namespace {

template <class Item> std::vector<Item> picked(const std::vector<Item>& items, std::span<const u32> positions) {
  std::vector<Item> result;
  result.reserve(positions.size());
  for (const u32 position : positions) result.push_back(items[position]);
  return result;
}

std::vector<u32> positions_in(const std::vector<bool>& mask) {
  std::vector<u32> positions;
  for (u32 i = 0; i < mask.size(); ++i)
    if (mask[i]) positions.push_back(i);
  return positions;
}

} // namespace

std::string_view to_string(Idea idea) {
  constexpr std::array<std::string_view, 3> names{"twin", "family", "shared"};
  return names.at(static_cast<u8>(idea));
}

Plan::Plan(View view, std::vector<Instance> instances) : view_(view), instances_(std::move(instances)) {
  std::ranges::sort(instances_, {}, [](const Instance& instance) {
    // The first clause in an event tells best which instance comes first.
    const auto first = std::ranges::min(instance.clauses, {}, [&](UnitClause clause) {
      const Unit& unit = instance.holder->unit(View::concrete);
      return std::pair(
          unit.event_of(clause) == none<UnitSymbol> || unit.kinds[unit.event_of(clause)] == SymbolKind::init, clause);
    });
    return std::tuple(instance.holder->project(), instance.holder->position(), first);
  });
  keep_rows(std::vector(rows(), true));
}

void Plan::keep_rows(const std::vector<bool>& mask) { arrange(positions_in(mask)); }

void Plan::keep_instances(const std::vector<bool>& mask) {
  instances_ = picked(instances_, positions_in(mask));
  keep_rows(std::vector(rows(), true));
}

void Plan::arrange(std::vector<u32> rows) {
  interface_.reset();
  std::ranges::sort(rows, {}, [&](u32 row) { return first().clauses[row]; });
  for (Instance& instance : instances_) instance.clauses = picked(instance.clauses, rows);
  const Unit& unit = first().holder->unit(view_);
  SymbolNumbering old_columns(first().symbols.size());
  Scratch<u32> old_column_at(first().symbols.size());
  for (u32 column = 0; column < first().symbols.size(); ++column)
    if (first().symbols[column] != none<UnitSymbol>)
      old_column_at[old_columns.number(first().symbols[column])] = column;
  SymbolNumbering columns(first().symbols.size());
  slot_columns_.clear();
  row_ends_.assign(1, 0);
  for (const UnitClause clause : first().clauses) {
    for (const UnitSymbol symbol : unit.slots_of(clause)) slot_columns_.push_back(columns.number(symbol));
    row_ends_.push_back(size32(slot_columns_));
  }
  std::vector<u32> used(columns.symbols().size());
  std::ranges::transform(columns.symbols(), used.begin(),
                         [&](UnitSymbol symbol) { return old_column_at[old_columns.number(symbol)]; });
  for (Instance& instance : instances_) instance.symbols = picked(instance.symbols, used);

  columns_.assign(used.size(), {});
  tsl::robin_map<u64, u32> leaders(2 * used.size());
  for (u32 column = 0; column < columns_.size(); ++column) {
    u64 history = 0;
    for (const Instance& instance : instances_) {
      history = mix(history, instance.symbol(column).identity);
      columns_[column].varies |= instance.symbol(column).identity != first().symbol(column).identity;
    }
    columns_[column].kind = first().symbol(column).kind;
    columns_[column].leader =
        leaders.try_emplace(mix(history, static_cast<u8>(columns_[column].kind)), column).first->second;
  }
  for (u32 row = 0; row < rows.size(); ++row)
    for (const u32 column : columns_of(row)) {
      std::vector<u32>& users = columns_[columns_[column].leader].rows;
      if (users.empty() || users.back() != row) users.push_back(row);
    }
}

std::optional<u32> Plan::event_of(u32 row) const {
  return first().clause(row).event == none<EventId> ? std::nullopt : std::optional(columns_of(row)[0]);
}

std::vector<u32> Plan::columns_of_kind(SymbolKind kind) const {
  std::vector<u32> found;
  for (u32 column = 0; column < columns_.size(); ++column)
    if (columns_[column].kind == kind && columns_[column].leader == column) found.push_back(column);
  return found;
}

std::vector<std::string_view> Plan::names(u32 column) const {
  std::vector<std::string_view> list;
  list.reserve(instances_.size());
  for (const Instance& instance : instances_) list.push_back(instance.name(column));
  return list;
}

u32 Plan::length_of(std::span<const u32> rows) const {
  return std::accumulate(rows.begin(), rows.end(), 0U,
                         [&](u32 sum, u32 row) { return sum + first().clause(row).length; });
}

u32 Plan::length() const {
  u32 sum = 0;
  for (u32 row = 0; row < rows(); ++row) sum += first().clause(row).length;
  return sum;
}

bool Plan::has_one_sort(u32 column) const {
  const TypeId sort = first().holder->sort_of(first().symbols[column]);
  const Store& store = first().holder->store();
  return std::ranges::all_of(instances_, [&](const Instance& instance) {
    const TypeId own = instance.holder->sort_of(instance.symbols[column]);
    return &instance.holder->store() == &store ? own == sort
                                               : instance.holder->store().print_type(own) == store.print_type(sort);
  });
}

bool Plan::is_own(u32 column) const {
  std::set<std::pair<const Holder*, u64>> symbols;
  for (const Instance& instance : instances_) symbols.emplace(instance.holder, instance.symbol(column).identity);
  return columns_[column].varies && symbols.size() == instances_.size();
}

bool Plan::has_one_host() const { return first().holder == instances_.back().holder; }

Idea Plan::idea() const {
  const std::vector<u32> events = columns_of_kind(SymbolKind::event);
  if (events.size() == 1 && columns_[events[0]].rows.size() == rows()) return Idea::family;
  if (std::ranges::adjacent_find(instances_, {}, &Instance::holder) != instances_.end()) return Idea::twin;
  std::vector<u32> subjects = columns_of_kind(SymbolKind::variable);
  if (subjects.empty()) subjects = columns_of_kind(SymbolKind::constant);
  const auto renamed = std::ranges::count_if(subjects, [&](u32 column) { return columns_[column].varies; });
  return 2 * renamed > std::ssize(subjects) ? Idea::twin : Idea::shared;
}

std::optional<u32> opposite_of(const Plan& plan, u32 column) {
  const auto sorted_names = [&](u32 of) {
    std::vector<std::string_view> names = plan.names(of);
    std::ranges::sort(names);
    return names;
  };
  for (const u32 other : plan.columns_of_kind(plan.columns()[column].kind))
    if (other != column && plan.columns()[other].varies && !plan.first().name(other).empty() &&
        sorted_names(other) == sorted_names(column))
      return other;
  return std::nullopt;
}

std::vector<UnitSymbol> symbols_used_by(const Unit& unit, std::span<const UnitClause> clauses) {
  SymbolNumbering numbering(unit.slot_count(clauses));
  for (const UnitClause clause : clauses)
    for (const UnitSymbol symbol : unit.slots_of(clause)) numbering.number(symbol);
  return {numbering.symbols().begin(), numbering.symbols().end()};
}

bool align(View view, const Instance& first, Instance& instance, Matcher& matcher) {
  constexpr u32 budget = 400;
  std::vector<UnitClause> ours;
  std::vector<UnitClause> theirs;
  ours.reserve(first.clauses.size());
  theirs.reserve(first.clauses.size());
  for (std::size_t row = 0; row < first.clauses.size(); ++row)
    if (instance.clauses[row] != none<UnitClause>)
      ours.push_back(first.clauses[row]), theirs.push_back(instance.clauses[row]);
  const Match& match = matcher.match({.from = first.holder->host(view),
                                      .to = instance.holder->host(view),
                                      .from_region = Region::of(ours),
                                      .to_region = Region::of(theirs),
                                      .by_position = true,
                                      .at_least = size32(ours),
                                      .budget = budget});
  SymbolNumbering mapped(match.morphism.size() + first.symbols.size());
  for (const auto& entry : match.morphism) mapped.number(entry.first);
  instance.symbols.clear();
  instance.symbols.reserve(first.symbols.size());
  for (const UnitSymbol symbol : first.symbols) {
    const u32 at = mapped.number(symbol);
    const UnitSymbol image =
        instance.symbols.emplace_back(at < match.morphism.size() ? match.morphism[at].second : none<UnitSymbol>);
    if (image != none<UnitSymbol> && first.holder->symbols[symbol].kind == SymbolKind::operation &&
        first.holder->name(symbol) != instance.holder->name(image))
      return false;
  }
  return match.size() > 0;
}

} // namespace evtclone
