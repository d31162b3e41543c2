// Growth tries few partners, so it can miss that two common events, say `open` and `close`, stand together in one more
// machine. Such pairs need no search. A pair's key is made of the two events' forms and of how each uses the symbols
// that they share, so copies of a pair have equal keys, and sorting brings them together. Canonical forms then confirm
// them.
#include "clones/event_pairs.h"

#include "base/parallel.h"

#include <algorithm>
#include <bit>

namespace evtclone {
namespace {

constexpr u32 max_companions = 48; ///< of one event, which keeps the pairs linear in a huge machine

struct SymbolUse {
  UnitSymbol symbol = none<UnitSymbol>;
  u64 usages = 0;
};

struct RepeatedEvent {
  SectionId section = none<SectionId>;
  std::vector<SymbolUse> uses; ///< by symbol
  u64 holders = 0;             ///< a bit for each grown occurrence that has all of it
};

struct Pair {
  u64 key = 0;
  HostId host = none<HostId>;
  SectionId first = none<SectionId>;
  SectionId second = none<SectionId>;
  bool is_covered = false;
  auto operator<=>(const Pair&) const = default;
};

std::vector<SymbolUse> uses_in(const Unit& unit, IdRange<UnitClause> clauses) {
  std::vector<SymbolUse> uses;
  for (const UnitClause clause : clauses) {
    u32 slot = 0;
    for (const UnitSymbol symbol : unit.slots_of(clause))
      uses.push_back({symbol, usage_of(unit.shape(clause), slot++)});
  }
  std::ranges::sort(uses, {}, &SymbolUse::symbol);
  std::size_t last = 0;
  for (std::size_t i = 1; i < uses.size(); ++i) {
    if (uses[i].symbol == uses[last].symbol)
      uses[last].usages += uses[i].usages;
    else
      uses[++last] = uses[i];
  }
  uses.resize(last + 1);
  return uses;
}

/// The host's events that have an equal elsewhere, and say something.
std::vector<RepeatedEvent> repeated_events(const Mine& mine, HostId host) {
  const Structure& structure = mine.structure(host);
  std::vector<RepeatedEvent> events;
  for (const SectionId section : structure.sections.ids()) {
    const IdRange<UnitClause> clauses = structure.sections[section].clauses;
    if (clauses.size() < 2 || !structure.is_event(section) ||
        mine.group(mine.group_of({host, section})).places.size() < 2 ||
        structure.unit.kinds[structure.unit.event_of(clauses[0])] == SymbolKind::init)
      continue;
    events.push_back({section, uses_in(structure.unit, clauses)});
  }
  return events;
}

/// Equal for copies of the pair, in either order; 0 if no variable links the two.
u64 key_of(const Structure& structure, const RepeatedEvent& left, const RepeatedEvent& right) {
  const u64 left_form = structure.sections[left.section].form.low;
  const u64 right_form = structure.sections[right.section].form.low;
  u64 key = 0;
  bool is_linked = false;
  auto theirs = right.uses.begin();
  for (const SymbolUse& ours : left.uses) {
    while (theirs != right.uses.end() && theirs->symbol < ours.symbol) ++theirs;
    if (theirs == right.uses.end() || theirs->symbol != ours.symbol) continue;
    is_linked = is_linked || structure.unit.kinds[ours.symbol] == SymbolKind::variable;
    key += mix(mix(left_form, ours.usages) + mix(right_form, theirs->usages), 1);
  }
  return is_linked ? key : 0;
}

std::vector<Pair> pairs_in(const Mine& mine, HostId host, std::vector<const Occurrence*> grown) {
  const Structure& structure = mine.structure(host);
  std::vector<RepeatedEvent> events = repeated_events(mine, host);
  if (events.size() < 2) return {};
  std::ranges::stable_sort(grown, std::greater(),
                           [](const Occurrence* occurrence) { return occurrence->clauses.size(); });
  grown.resize(std::min<std::size_t>(grown.size(), 64));
  IdVector<UnitClause, u64> holders(structure.unit.clauses.size(), 0);
  for (std::size_t bit = 0; bit < grown.size(); ++bit)
    for (const UnitClause clause : grown[bit]->clauses) holders[clause] |= u64{1} << bit;
  for (RepeatedEvent& event : events) {
    event.holders = ~u64{0};
    for (const UnitClause clause : structure.sections[event.section].clauses) event.holders &= holders[clause];
  }

  std::vector<Pair> pairs;
  for (std::size_t i = 0; i < events.size(); ++i) {
    for (std::size_t k = i + 1; k < std::min(events.size(), i + 1 + max_companions); ++k) {
      const u64 key = key_of(structure, events[i], events[k]);
      if (key == 0) continue;
      const u64 common = events[i].holders & events[k].holders;
      const u32 size =
          structure.sections[events[i].section].clauses.size() + structure.sections[events[k].section].clauses.size();
      const bool is_covered =
          common != 0 && grown[static_cast<std::size_t>(std::countr_zero(common))]->clauses.size() > size;
      pairs.push_back({key, host, events[i].section, events[k].section, is_covered});
    }
  }
  return pairs;
}

/// Those of the pairs, which have one key, that are disjoint copies of the first.
Fragment fragment_of(const Mine& mine, std::span<const Pair> pairs) {
  Fragment fragment;
  std::vector<SectionId> taken;
  for (const Pair& pair : pairs) {
    if (!fragment.occurrences.empty() && fragment.occurrences.back().host != pair.host) taken.clear();
    if (std::ranges::count(taken, pair.first) + std::ranges::count(taken, pair.second) > 0) continue;
    std::vector<UnitClause> clauses = to_vector(mine.clauses({pair.host, pair.first}));
    for (const UnitClause clause : mine.clauses({pair.host, pair.second})) clauses.push_back(clause);
    CanonicalForm form = canonical_form(mine.host(pair.host).unit(), clauses);
    if (fragment.occurrences.empty()) fragment.form = form.hash;
    if (form.hash != fragment.form) continue;
    fragment.occurrences.push_back({pair.host, std::move(form.clauses)});
    taken.insert(taken.end(), {pair.first, pair.second});
  }
  return fragment;
}

} // namespace

std::vector<Fragment> find_event_pairs(const Mine& mine, std::span<const Fragment> grown, u32 min_clauses) {
  IdVector<HostId, std::vector<const Occurrence*>> grown_in(mine.hosts().size());
  for (const Fragment& fragment : grown)
    for (const Occurrence& occurrence : fragment.occurrences) grown_in[occurrence.host].push_back(&occurrence);
  IdVector<HostId, std::vector<Pair>> of_host(mine.hosts().size());
  for_each_parallel(mine.hosts(),
                    [&](HostId host) { of_host[host] = pairs_in(mine, host, std::move(grown_in[host])); });
  std::vector<Pair> pairs;
  for (const std::vector<Pair>& found : of_host) pairs.insert(pairs.end(), found.begin(), found.end());
  std::ranges::sort(pairs);

  std::vector<std::span<const Pair>> runs;
  for (auto first = pairs.begin(), last = first; first != pairs.end(); first = last) {
    while (last != pairs.end() && last->key == first->key) ++last;
    if (last - first > 1 && !std::ranges::all_of(first, last, &Pair::is_covered)) runs.emplace_back(first, last);
  }
  std::vector<Fragment> fragments(runs.size());
  run_parallel(size32(runs), [&](u32 i, u32) { fragments[i] = fragment_of(mine, runs[i]); });
  std::erase_if(fragments, [&](const Fragment& fragment) {
    return fragment.occurrences.size() < 2 || fragment.occurrences[0].clauses.size() < min_clauses;
  });
  return fragments;
}

} // namespace evtclone
