#include "modularise/propose/proposers.h"

#include "clones/mine/within.h"
#include "modularise/apply/rewording.h"
#include "modularise/propose/generalise.h"
#include "modularise/propose/growth.h"

namespace evtclone {
namespace {

constexpr u32 most_siblings = 24; ///< that a proposal looks at; a chosen pattern is completed with the rest
constexpr u32 most_namesakes = 6;
constexpr u32 least_twin_rows = 2;

std::vector<UnitClause> available_in(const Index& index) {
  std::vector<UnitClause> clauses = to_vector(index.clauses.ids());
  std::erase_if(clauses, [&](UnitClause clause) {
    return !index.is_available(clause) || index.line(clause).clause.role == Role::variant;
  });
  return clauses;
}

/// The available clauses of each event.
std::map<UnitSymbol, std::vector<UnitClause>> events_in(const Index& index) {
  std::map<UnitSymbol, std::vector<UnitClause>> events;
  for (const UnitClause clause : available_in(index))
    if (const UnitSymbol event = index.unit().event_of(clause);
        event != none<UnitSymbol> && index.symbols[event].kind == SymbolKind::event)
      events[event].push_back(clause);
  return events;
}

bool is_one_event(const Pattern& pattern) {
  const std::vector<u32> events = pattern.columns_of_kind(SymbolKind::event);
  return events.size() == 1 && pattern.columns()[events[0]].rows.size() == pattern.rows() &&
         pattern.columns()[events[0]].varies;
}

class Proposals {
public:
  explicit Proposals(PatternSearch& search) : search_(search) {}

  /// The instances that the best pattern leaves out may make another with the start.
  void start_from(const Pattern& start) {
    if (std::ranges::all_of(start.instances(),
                            [&](const Instance& instance) { return covered_.contains(key_of(instance)); }))
      return;
    // The further instances may turn out to play other roles.
    if (start.instances().size() > 1) add(start);
    std::vector<Instance> near = siblings_of(start, search_, most_siblings);
    for (u32 round = start.instances().size() == 1 ? 0 : 1; round < 2; ++round) {
      std::optional<Pattern> found = generalise(start, near);
      if (!found) return;
      const Claims members(found->instances());
      std::erase_if(near, [&](const Instance& instance) { return members.overlaps(instance); });
      add(std::move(*found));
    }
  }

  std::vector<Pattern> take() { return std::move(patterns_); }

private:
  void add(Pattern pattern) {
    u64 key = 0;
    for (const Instance& instance : pattern.instances()) key += *covered_.insert(key_of(instance)).first;
    if (seen_.insert(key).second) patterns_.push_back(std::move(pattern));
  }

  static u64 key_of(const Instance& instance) {
    u64 key = 0;
    for (const UnitClause clause : instance.clauses) key += mix(std::bit_cast<u64>(instance.index), index_of(clause));
    return key;
  }

  PatternSearch& search_;
  tsl::robin_set<u64> covered_; ///< the instances of the patterns so far
  tsl::robin_set<u64> seen_;
  std::vector<Pattern> patterns_;
};

void propose_twins(const Index& index, PatternSearch& search, Proposals& proposals) {
  const std::vector<UnitClause> clauses = distinct_clauses(index.concrete(), available_in(index));
  if (size32(clauses) < 2 * least_twin_rows) return;
  const Arrangement arranged = arrange(index.concrete(), clauses);
  std::vector<HashedName> names;
  for (const UnitSymbol symbol : arranged.symbol_sources)
    names.push_back({index.symbols[symbol].identity, index.symbols[symbol].words});
  const auto seed_at = [&](std::span<const UnitClause> side) {
    Seed seed{&index};
    for (const UnitClause clause : side) seed.clauses.push_back(arranged.clause_sources[clause]);
    return seed;
  };
  CapsReached caps;
  Joiner joiner(caps);
  find_within(
      IndexedComponent(arranged.structure, names), least_twin_rows, joiner,
      [&](const Pairing& pair, std::optional<Cause> cause) {
        if (cause != Cause::twin) return;
        const std::optional<Pattern> twin = pattern_of(std::array{seed_at(pair.from), seed_at(pair.to)}, search);
        if (twin && twin->idea() == Idea::twin) proposals.start_from(*twin);
      });
}

/// Whether the words in which two events' names differ also tell their variables apart.
bool are_namesakes(const Pattern& pair) {
  if (pair.rows() == 0) return false;
  const Instance& other = pair.instances()[1];
  const std::vector<WordChange> changes = difference_of(pair.first().name(0), other.name(0));
  std::vector<u32> renamed = pair.columns_of_kind(SymbolKind::variable);
  std::erase_if(renamed, [&](u32 column) { return !pair.columns()[column].varies; });
  const auto is_explained = [&](u32 column) {
    return with_words_changed(pair.first().name(column), changes) == other.name(column);
  };
  const auto changes_a_variable = [&](const WordChange& change) {
    return std::ranges::any_of(renamed, [&](u32 column) {
      return with_words_changed(pair.first().name(column), {&change, 1}) != pair.first().name(column);
    });
  };
  return !renamed.empty() && std::ranges::all_of(renamed, is_explained) &&
         std::ranges::all_of(changes, changes_a_variable);
}

/// The miner looks within one host. Names also find a twin whose other half is in an abstract or a sibling machine.
void propose_namesakes(const Index& index, PatternSearch& search, Proposals& proposals) {
  std::set<std::tuple<UnitSymbol, const Index*, UnitSymbol>> paired;
  for (auto& [event, clauses] : events_in(index)) {
    const Pattern start(Idea::family, {Instance::of(index, std::move(clauses))});
    if (std::ranges::none_of(start.columns_of_kind(SymbolKind::variable), [&](u32 column) {
          return start.first().symbol(column).words.meets(start.first().symbol(0).words);
        }))
      continue;
    for (Instance& near : siblings_of(start, search, most_namesakes)) {
      if (paired.contains({event, near.index, near.symbols[0]})) continue;
      Pattern twin(Idea::twin, {start.first(), std::move(near)});
      if (!are_namesakes(twin) || are_in_one_chain(Idea::twin, twin.first(), twin.instances()[1])) continue;
      add_shared_rows(twin, search);
      const bool is_first = twin.first().index == &index && std::ranges::count(twin.first().symbols, event) > 0;
      const Instance& ours = twin.instances()[is_first ? 0 : 1];
      const Instance& theirs = twin.instances()[is_first ? 1 : 0];
      for (const u32 column : twin.columns_of_kind(SymbolKind::event))
        paired.emplace(ours.symbols[column], theirs.index, theirs.symbols[column]);
      if (!is_one_event(twin)) proposals.start_from(twin);
    }
  }
}

} // namespace

std::vector<Pattern> propose(Idea idea, std::span<const Index* const> hosts, PatternSearch& search) {
  Proposals proposals(search);
  for (const Index* index : hosts) {
    if (idea == Idea::twin) {
      propose_twins(*index, search, proposals);
      propose_namesakes(*index, search, proposals);
    } else if (idea == Idea::family) {
      for (auto& entry : events_in(*index))
        proposals.start_from({idea, {Instance::of(*index, std::move(entry.second))}});
    } else if (std::vector<UnitClause> clauses = available_in(*index); !clauses.empty()) {
      proposals.start_from({idea, {Instance::of(*index, std::move(clauses))}});
    }
  }
  return proposals.take();
}

std::optional<Pattern> pattern_of(std::span<const Seed> seeds, PatternSearch& search) {
  std::vector<Instance> instances{Instance::of(*seeds[0].index, seeds[0].clauses)};
  // Only if no seed fits whole do those count that fit by half.
  for (const u32 least : {size32(seeds[0].clauses), (size32(seeds[0].clauses) + 1) / 2}) {
    if (instances.size() > 1) break;
    for (const Seed& seed : seeds.subspan(1))
      if (std::optional<Instance> instance = search.align(instances[0], *seed.index, seed.clauses, least))
        instances.push_back(std::move(*instance));
  }
  if (instances.size() < 2) return std::nullopt;
  const Pattern twin(Idea::twin, instances);
  if (twin.rows() == 0) return std::nullopt;
  if (is_one_event(twin)) return Pattern(Idea::family, std::move(instances));
  const auto is_renamed = [&](const Column& column) { return column.varies && column.kind != SymbolKind::parameter; };
  return std::ranges::any_of(twin.columns(), is_renamed) ? twin : Pattern(Idea::shared, std::move(instances));
}

} // namespace evtclone
