#include "modularise/place_pairs.h"

#include "base/parallel.h"
#include "clones/mine/between.h"
#include "clones/mine/within.h"

#include <algorithm>

namespace evtclone {
namespace {

/// The holders as the miner wants them.
class Mine {
public:
  Mine(const Holders& holders, View view) : mined_(holders.size()) {
    for_each_parallel(holders.ids(), [&](HolderId id) {
      const Holder& holder = *holders[id];
      if (holder.clauses.size() < least_rows) return;
      Mined& mined = mined_[id];
      mined.arrangement =
          arrange(holder.unit(view), distinct_clauses(holder.unit(view), to_vector(holder.clauses.ids())));
      for (const UnitSymbol symbol : mined.arrangement.symbol_sources)
        mined.names.push_back(holder.hashed_name(symbol));
      mined.indexed = IndexedComponent(mined.arrangement.structure, mined.names);
    });
    for (const HolderId id : holders.ids()) {
      if (mined_[id].arrangement.clause_sources.empty()) continue;
      hosts_.push_back(&mined_[id].indexed);
      sources_.push_back({holders[id].get(), &mined_[id].arrangement});
    }
  }

  std::vector<PlacePair> pairs(bool across_projects) {
    CapsReached caps;
    Joiner joiner(caps);
    std::map<Hash, std::vector<Occurrence>> equal;
    for (const MinedId host : hosts_.ids()) {
      if (!across_projects)
        find_within(*hosts_[host], least_rows, joiner, [&](const Pairing& pair, std::optional<Cause> cause) {
          if (cause != Cause::idiom) add({host, pair.from}, {host, pair.to});
        });
      for (const Section& section : hosts_[host]->structure().sections)
        if (section.clauses.size() >= least_rows) equal[section.form].push_back({host, to_vector(section.clauses)});
    }
    const TiesBetween ties = [&](MinedId host, MinedId other) -> std::optional<Ties> {
      const Holder& ours = *sources_[host].first;
      const Holder& theirs = *sources_[other].first;
      if (across_projects) return ours.project() == theirs.project() ? std::nullopt : std::optional(Ties::all);
      if (other > host) return std::nullopt;
      return ours.draft().imports(ours.component(), theirs.component()) ? Ties::renamed : Ties::all;
    };
    for (const Fragment& fragment :
         find_between(hosts_, ties, across_projects ? Search::with_look_up : Search::paired, least_rows, caps))
      add_chain(fragment.occurrences);
    for (auto& entry : equal) {
      // Neighbours in this order are likeliest to have related names.
      std::ranges::stable_sort(entry.second, {}, [&](const Occurrence& place) { return label_of(place); });
      add_chain(entry.second);
    }
    return std::move(pairs_);
  }

private:
  struct Mined {
    Arrangement arrangement;
    std::vector<HashedName> names;
    IndexedComponent indexed;
  };

  std::string_view label_of(const Occurrence& place) const {
    const UnitSymbol event = hosts_[place.mined]->unit().event_of(place.clauses[0]);
    const auto& [holder, arrangement] = sources_[place.mined];
    return event == none<UnitSymbol> ? "" : holder->name(arrangement->symbol_sources[event]);
  }

  Instance instance_at(const Occurrence& place) const {
    Instance instance{sources_[place.mined].first};
    instance.clauses.reserve(place.clauses.size());
    for (const UnitClause clause : place.clauses)
      instance.clauses.push_back(sources_[place.mined].second->clause_sources[clause]);
    return instance;
  }

  void add(const Occurrence& first, const Occurrence& second) {
    pairs_.push_back({instance_at(first), instance_at(second)});
  }
  void add_chain(std::span<const Occurrence> places) {
    for (std::size_t i = 1; i < places.size(); ++i) add(places[i - 1], places[i]);
  }

  IdVector<HolderId, Mined> mined_;
  MinedComponents hosts_;
  IdVector<MinedId, std::pair<const Holder*, const Arrangement*>> sources_;
  std::vector<PlacePair> pairs_;
};

} // namespace

std::vector<PlacePair> find_place_pairs(const Holders& holders, View view, bool across_projects) {
  return Mine(holders, view).pairs(across_projects);
}

} // namespace evtclone
