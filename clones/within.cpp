// Every two events that match in half of their clauses share a core. If the match renames a variable, it also starts a
// twin. One pair of variables makes one twin, since another could only pair the same events in a worse way. Names say
// which that is: the starts come with the best names first. Where names say nothing, all are grown and the largest
// wins.
#include "clones/within.h"

namespace evtclone {
namespace {

u64 unordered_key(SymbolPair pair) {
  const auto [low, high] = std::minmax({index_of(pair.first), index_of(pair.second)});
  return mix(low, high);
}

struct Twin {
  Pairing clauses;
  std::vector<SymbolPair> ties;
  bool is_convincing = false;
  bool settles_its_ties = false;
};

class TwinFinder {
public:
  TwinFinder(const IndexedComponent& component, u32 min_clauses, const PairListener& found)
      : component_(component), min_clauses_(min_clauses), found_(found) {}

  void run(Joiner& joiner) {
    joiner.begin(component_, component_.clauses(), component_, Ties::renamed);
    std::vector<Twin> unnamed;
    for (const Start& start : joiner.starts()) {
      if (!joiner.has_steps_left()) break;
      if (!joiner.start(start)) continue;
      record(joiner.pairing(), std::nullopt);
      if (joiner.ties().empty() || is_settled(joiner.ties())) continue;
      joiner.grow();
      if (joiner.is_one_pair()) continue;
      Twin twin{joiner.pairing(), {joiner.ties().begin(), joiner.ties().end()}, joiner.is_convincing()};
      twin.settles_its_ties = twin.is_convincing && (joiner.event_pairs() > 1 || joiner.is_complete());
      if (joiner.is_explained_by_names())
        accept(twin);
      else
        unnamed.push_back(std::move(twin));
    }
    std::ranges::stable_sort(unnamed, std::greater(), [](const Twin& twin) { return twin.clauses.size(); });
    for (const Twin& twin : unnamed)
      if (!is_settled(twin.ties)) accept(twin);
  }

private:
  bool is_settled(std::span<const SymbolPair> ties) const {
    return std::ranges::any_of(ties, [&](SymbolPair tie) { return settled_.contains(unordered_key(tie)); });
  }

  void accept(const Twin& twin) {
    record(twin.clauses, twin.is_convincing ? Cause::twin : Cause::idiom);
    if (twin.settles_its_ties)
      for (const SymbolPair& tie : twin.ties) settled_.insert(unordered_key(tie));
  }

  void record(const Pairing& clauses, std::optional<Cause> cause) {
    if (clauses.size() >= min_clauses_) found_(clauses, cause);
  }

  const IndexedComponent& component_;
  u32 min_clauses_;
  const PairListener& found_;
  tsl::robin_set<u64> settled_;
};

} // namespace

void find_within(const IndexedComponent& component, u32 min_clauses, Joiner& joiner, const PairListener& found) {
  TwinFinder(component, min_clauses, found).run(joiner);
}

} // namespace evtclone
