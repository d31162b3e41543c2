#include "modularise/choose/completion.h"

#include "modularise/apply/interface.h"
#include "modularise/apply/rewording.h"
#include "modularise/name/purpose.h"
#include "modularise/propose/generalise.h"

namespace evtclone {
namespace {

constexpr std::size_t most_arguments = 4; ///< of those that are optional

/// Whether it is in one of the pattern's own events, or about a variable or constant that a twin renames.
bool belongs(const Pattern& pattern, const tsl::robin_set<UnitSymbol>& own, UnitClause clause) {
  const Index& index = *pattern.first().index;
  return index.line(clause).clause.role != Role::variant &&
         (pattern.idea() == Idea::shared ||
          std::ranges::any_of(index.unit().slots_of(clause), [&](UnitSymbol symbol) { return own.contains(symbol); }));
}

/// A further symbol must keep its name, or change it as the others do.
Constraints constraints_for(const Pattern& pattern, const Instance& instance, const Instance& rows) {
  const Index& ours = *pattern.first().index;
  const Index& theirs = *instance.index;
  const std::vector<WordChange> changes =
      pattern.idea() == Idea::twin ? changes_between(renamings_in(pattern, instance), {}) : std::vector<WordChange>();
  Constraints constraints([&, changes](UnitSymbol symbol, UnitSymbol image) {
    const IndexedSymbol& from = ours.symbols[symbol];
    if (from.kind == SymbolKind::parameter || from.is_hole) return true;
    const std::string changed = with_words_changed(ours.name(symbol), changes);
    return changed == ours.name(symbol) ? from.identity == theirs.symbols[image].identity
                                        : changed == theirs.name(image);
  });
  for (u32 column = 0; column < instance.symbols.size(); ++column)
    constraints.pin(pattern.first().symbols[column], instance.symbols[column]);
  for (u32 column = 0; column < rows.symbols.size(); ++column)
    if (const IndexedSymbol& symbol = rows.symbol(column); symbol.event != none<EventId>)
      constraints.pin(rows.symbols[column], theirs.find(symbol.kind, with_words_changed(rows.name(column), changes)));
  return constraints;
}

bool add_rows_once(Pattern& pattern, Search& search) {
  const Index& index = *pattern.first().index;
  tsl::robin_set<UnitSymbol> own;
  for (u32 column = 0; column < pattern.columns().size(); ++column) {
    const Column& known = pattern.columns()[column];
    if (pattern.idea() == Idea::family ? column == 0
                                       : known.varies && known.kind != SymbolKind::set && pattern.is_own(column))
      own.insert(pattern.first().symbols[column]);
  }
  Claims claimed(pattern.instances());
  std::vector<UnitClause> wanted = to_vector(index.clauses.ids());
  std::erase_if(wanted, [&](UnitClause clause) {
    return !index.is_available(clause) || claimed.has(index, clause) || !belongs(pattern, own, clause);
  });
  if (wanted.empty()) return false;
  std::vector<Instance> more{Instance::of(index, std::move(wanted))};
  for (const Instance& instance : std::span(pattern.instances()).subspan(1))
    more.push_back(search.lay(more[0], *instance.index, constraints_for(pattern, instance, more[0]), claimed));

  std::vector<Instance> instances = pattern.instances();
  const Pattern added(pattern.idea(), std::move(more));
  for (u32 row = 0; row < added.rows(); ++row) {
    // A clause about two instances is a candidate in both, and can go to only one.
    Claims with_row;
    const auto is_free = [&](const Instance& instance) {
      const Instance one{instance.index, {instance.clauses[row]}};
      return !claimed.overlaps(one) && !with_row.overlaps(one) && (with_row.add(one), true);
    };
    if (!std::ranges::all_of(added.instances(), is_free)) continue;
    for (std::size_t i = 0; i < instances.size(); ++i) {
      instances[i].clauses.push_back(added.instances()[i].clauses[row]);
      claimed.add({instances[i].index, {instances[i].clauses.back()}});
    }
  }
  if (instances[0].clauses.size() == pattern.rows()) return false;
  for (std::size_t i = 0; i < instances.size(); ++i)
    std::ranges::copy(added.instances()[i].symbols, std::back_inserter(instances[i].symbols));
  pattern = {pattern.idea(), std::move(instances)};
  return true;
}

bool drop_poorest_argument(Pattern& pattern) {
  std::optional<std::pair<i64, u32>> poorest;
  std::size_t count = 0;
  for (const u32 column : interface_of(pattern).arguments) {
    if (!is_optional(pattern, column)) continue;
    const std::pair entry(
        promise_of_argument(pattern.length_of(pattern.columns()[column].rows), std::ssize(pattern.instances())),
        column);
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

} // namespace

void add_shared_rows(Pattern& pattern, Search& search) {
  // The first round may bring an event, and the second the rest of it.
  if (add_rows_once(pattern, search) && pattern.idea() == Idea::twin) add_rows_once(pattern, search);
}

void add_siblings(Pattern& pattern, Search& search) {
  std::vector<Instance> instances = pattern.instances();
  Claims claimed(instances);
  for (Instance& sibling : siblings_of(pattern, search, Search::all)) {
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
  while (pattern.rows() > 0 && (drop_poorest_argument(pattern) || drop_slight_events(pattern))) {
  }
}

void settle(Pattern& pattern) {
  pattern.sort_instances();
  // A word can be left out, but not put in.
  const auto words_in = [&](const Instance& instance) {
    u32 count = 0;
    for (u32 column = 0; column < instance.symbols.size(); ++column) count += instance.symbol(column).words.size();
    return instance.index == pattern.first().index ? count : 0;
  };
  const auto wordiest = std::ranges::max_element(pattern.instances(), {}, words_in) - pattern.instances().begin();
  if (pattern.idea() == Idea::twin && wordiest > 0 && interface_of(pattern).words.empty()) {
    Pattern other = pattern;
    other.lead_with(static_cast<u32>(wordiest));
    if (!interface_of(other).words.empty()) pattern = std::move(other);
  }
  for (std::vector<u32> rows{0}; !rows.empty() && pattern.rows() > 0; pattern.drop_rows(rows)) {
    const Interface interface = interface_of(pattern);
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

bool has_clear_roles(const Pattern& pattern) {
  constexpr std::size_t most_in_all = 8;
  const Interface interface = interface_of(pattern);
  i64 balance = 0;
  for (u32 column = 0; column < pattern.columns().size(); ++column) {
    const Column& known = pattern.columns()[column];
    if (!known.varies || known.leader != column || known.kind == SymbolKind::parameter ||
        is_optional(pattern, column) || interface.bindings[column] == Binding::user)
      continue;
    balance += interface.bindings[column] != Binding::argument || !stem_of(pattern, column).empty() ? 1 : -1;
  }
  return balance >= 0 && interface.arguments.size() <= most_in_all;
}

} // namespace evtclone
