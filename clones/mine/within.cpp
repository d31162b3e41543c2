// Two events that match in half of their clauses share a core. If the match renames a variable, say a → c, it is also
// grown into a twin. Once a convincing twin pairs a with c, no other is grown from that pair, since it would only pair
// the same events differently. Twins that names explain go first; of the others, the largest.
//
// Take three lanes that exclude one another. The twin of north and south would hold `north = 0 ∨ east = 0` for north,
// and that of east and south would hold it for east. The occurrences would overlap, and never make one class. So where
// that happens, the twins of these lanes leave out the invariants that mention a third lane.
#include "clones/mine/within.h"

#include "base/union_find.h"

namespace evtclone {
namespace {

u64 unordered_key(SymbolPair pair) {
  const auto [low, high] = std::minmax({index_of(pair.first), index_of(pair.second)});
  return mix(low, high);
}

/// A core, which has no cause and no ties, or a twin.
struct FoundPair {
  Pairing clauses;
  std::optional<Cause> cause;
  std::vector<SymbolPair> ties;
  bool settles_its_ties = false;
};

class TwinFinder {
public:
  TwinFinder(const IndexedComponent& component, u32 min_clauses)
      : component_(component), min_clauses_(min_clauses), kinds_(component.unit().kinds.size()) {}

  void run(Joiner& joiner, const PairListener& listener) {
    joiner.begin(component_, component_.clauses(), component_, Ties::renamed);
    std::vector<FoundPair> unnamed;
    for (const Start& start : joiner.starts()) {
      if (!joiner.has_steps_left()) break;
      if (!joiner.start(start)) continue;
      if (joiner.pairing().size() >= min_clauses_) found_.push_back({joiner.pairing()});
      if (joiner.ties().empty() || is_settled(joiner.ties())) continue;
      joiner.grow();
      if (joiner.is_one_pair()) continue;
      FoundPair twin{joiner.pairing(),
                     joiner.is_convincing() ? Cause::twin : Cause::idiom,
                     {joiner.ties().begin(), joiner.ties().end()}};
      twin.settles_its_ties = twin.cause == Cause::twin && (joiner.event_pairs() > 1 || joiner.is_complete());
      if (joiner.is_explained_by_names())
        accept(twin);
      else
        unnamed.push_back(std::move(twin));
    }
    std::ranges::stable_sort(unnamed, std::greater(), [](const FoundPair& twin) { return twin.clauses.size(); });
    for (const FoundPair& twin : unnamed)
      if (!is_settled(twin.ties)) accept(twin);
    const std::set<u32> contested = contested_kinds();
    for (FoundPair& pair : found_) {
      if (pair.cause == Cause::twin && !contested.empty()) drop_links(pair, contested);
      if (pair.clauses.size() >= min_clauses_) listener(pair.clauses, pair.cause);
    }
  }

private:
  bool is_settled(std::span<const SymbolPair> ties) const {
    return std::ranges::any_of(ties, [&](SymbolPair tie) { return settled_.contains(unordered_key(tie)); });
  }

  void accept(const FoundPair& twin) {
    found_.push_back(twin);
    if (!twin.settles_its_ties) return;
    for (const SymbolPair& tie : twin.ties) {
      settled_.insert(unordered_key(tie));
      kinds_.join(index_of(tie.first), index_of(tie.second));
    }
  }

  u32 kind_of(UnitSymbol symbol) { return kinds_.leader(index_of(symbol)); }

  /// If the clause is an invariant about one of the twin's variables and a third lane, that variable; else `none`.
  UnitSymbol linked_to_third(const FoundPair& twin, UnitClause clause) {
    if (component_.unit().shape(clause).role != Role::invariant) return none<UnitSymbol>;
    const auto is_own = [&](UnitSymbol symbol) {
      return std::ranges::any_of(twin.ties,
                                 [&](SymbolPair tie) { return tie.first == symbol || tie.second == symbol; });
    };
    const std::span<const UnitSymbol> slots = component_.unit().slots_of(clause);
    const auto own = std::ranges::find_if(slots, is_own);
    const auto is_third = [&](UnitSymbol symbol) { return kind_of(symbol) == kind_of(*own) && !is_own(symbol); };
    return own != slots.end() && std::ranges::any_of(slots, is_third) ? *own : none<UnitSymbol>;
  }

  /// The sets of lanes in which twins claim one invariant for two different lanes.
  std::set<u32> contested_kinds() {
    std::set<u32> contested;
    tsl::robin_map<UnitClause, UnitSymbol> claims;
    for (const FoundPair& twin : found_) {
      if (twin.cause != Cause::twin) continue;
      for (const auto* side : {&twin.clauses.from, &twin.clauses.to})
        for (const UnitClause clause : *side)
          if (const UnitSymbol own = linked_to_third(twin, clause);
              own != none<UnitSymbol> && claims.try_emplace(clause, own).first->second != own)
            contested.insert(kind_of(own));
    }
    return contested;
  }

  void drop_links(FoundPair& twin, const std::set<u32>& contested) {
    Pairing kept;
    for (u32 i = 0; i < twin.clauses.size(); ++i) {
      const UnitSymbol own = linked_to_third(twin, twin.clauses.from[i]);
      if (own != none<UnitSymbol> && contested.contains(kind_of(own))) continue;
      kept.from.push_back(twin.clauses.from[i]);
      kept.to.push_back(twin.clauses.to[i]);
    }
    twin.clauses = std::move(kept);
  }

  const IndexedComponent& component_;
  u32 min_clauses_;
  std::vector<FoundPair> found_;
  UnionFind kinds_; ///< the sets of lanes: variables that twins pair with one another
  tsl::robin_set<u64> settled_;
};

} // namespace

void find_within(const IndexedComponent& component, u32 min_clauses, Joiner& joiner, const PairListener& found) {
  TwinFinder(component, min_clauses).run(joiner, found);
}

} // namespace evtclone
