#include "modularise/choose/completion.h"

#include "modularise/apply/interface.h"
#include "modularise/propose/generalise.h"
#include "modularise/propose/growth.h"

namespace evtclone {
namespace {

constexpr std::size_t most_arguments = 3; ///< of those that are optional

bool drop_poorest_argument(Pattern& pattern) {
  std::optional<std::pair<i64, u32>> poorest;
  std::size_t count = 0;
  for (const u32 column : interface_of(pattern).arguments) {
    if (!is_optional(pattern, column)) continue;
    const std::vector<u32>& rows = pattern.columns()[column].rows;
    const i64 length = pattern.length_of(rows) - (pattern.first().symbol(column).length - 1);
    const std::pair entry(promise_of_argument(length, std::ssize(pattern.instances())), column);
    poorest = std::min(poorest.value_or(entry), entry);
    ++count;
  }
  return poorest && (poorest->first <= 0 || count > most_arguments) &&
         pattern.drop_rows(std::vector(pattern.columns()[poorest->second].rows));
}

bool drop_slight_events(Pattern& pattern) {
  std::vector<u32> rows;
  for (const u32 event : pattern.columns_of_kind(SymbolKind::event)) {
    const auto is_slight = [&](const Instance& instance) { return !covers_half(pattern, instance, event); };
    const auto slight = std::ranges::count_if(pattern.instances(), is_slight);
    if (pattern.idea() == Idea::family && slight > 0 && slight + 2 <= std::ssize(pattern.instances())) {
      std::set<std::pair<const Index*, UnitSymbol>> dropped;
      for (const Instance& instance : pattern.instances())
        if (is_slight(instance)) dropped.emplace(instance.index, instance.symbols[event]);
      return pattern.drop_instances([&](const Instance& instance) {
        return dropped.contains({instance.index, instance.symbols[event]});
      });
    }
    if (pattern.idea() != Idea::twin && slight > 0)
      std::ranges::copy(pattern.columns()[event].rows, std::back_inserter(rows));
  }
  return pattern.drop_rows(rows);
}

/// Two machines that are mostly different may share some events, and by chance some invariants. Unless the pattern is
/// half of one of its components, it keeps only the events.
bool drop_strays(Pattern& pattern) {
  const auto is_core = [&](const Instance& instance) {
    u32 length = 0;
    for (const UnitClause clause : instance.index->clauses.ids()) length += instance.index->line(clause).length;
    return 2 * pattern.length() >= length;
  };
  if (pattern.idea() != Idea::shared || std::ranges::any_of(pattern.instances(), is_core)) return false;
  std::vector<u32> rows;
  for (u32 row = 0; row < pattern.rows(); ++row)
    if (const auto event = pattern.event_of(row); !event || pattern.columns()[*event].kind == SymbolKind::init)
      rows.push_back(row);
  return pattern.drop_rows(rows);
}

} // namespace

void add_siblings(Pattern& pattern, PatternSearch& search) {
  std::vector<Instance> instances = pattern.instances();
  Claims claimed(instances);
  for (Instance& sibling : siblings_of(pattern, search, PatternSearch::all)) {
    bool fits = sibling.size() == pattern.rows() && !claimed.overlaps(sibling);
    for (u32 column = 0; fits && column < pattern.columns().size(); ++column) {
      const Column& known = pattern.columns()[column];
      const IndexedSymbol& model = known.varies ? sibling.symbol(known.leader) : pattern.first().symbol(column);
      fits = (pattern.idea() == Idea::family && column == 0) ||
             (sibling.symbol(column).identity == model.identity && (known.varies || !sibling.symbol(column).is_formal));
    }
    if (!fits) continue;
    claimed.add(sibling);
    instances.push_back(std::move(sibling));
  }
  if (instances.size() > pattern.instances().size()) pattern = {pattern.idea(), std::move(instances)};
}

void prune(Pattern& pattern) {
  while (pattern.rows() > 0 &&
         (drop_poorest_argument(pattern) || drop_slight_events(pattern) || drop_strays(pattern))) {
  }
}

void settle(Pattern& pattern) {
  pattern.sort_instances();
  const u32 wordiest = wordiest_instance(pattern);
  if (pattern.idea() == Idea::twin && wordiest > 0 && interface_of(pattern).words.empty()) {
    Pattern other = pattern;
    other.lead_with(wordiest);
    if (!interface_of(other).words.empty()) pattern = std::move(other);
  }
  for (std::vector<u32> rows{0}; !rows.empty() && pattern.rows() > 0; pattern.drop_rows(rows)) {
    const Interface interface = interface_with_declarations(pattern);
    rows.clear();
    for (u32 row = 0; row < pattern.rows(); ++row) {
      const auto stays = [&](const Instance& instance) {
        const Store& store = instance.index->store();
        const Line& line = instance.line(row);
        return line.state == Line::State::in_declaration &&
               std::ranges::none_of(pattern.columns_of(row), [&](u32 column) {
                 return interface.is_declared[column] &&
                        instance.symbol(column).name == store[store.child(line.clause.formula, 0)].name;
               });
      };
      if (std::ranges::any_of(pattern.instances(), stays)) rows.push_back(row);
    }
  }
}

} // namespace evtclone
