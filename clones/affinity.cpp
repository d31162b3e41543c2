// Every clause has one vote, which it divides among the other side's clauses of its shape, by how likely their symbols
// are to be the images of its own. The votes give the next round's likelihoods.
//
// In a state machine, `pc = l1` could be any of ten guards. But only one event has `i ≔ i + 1`; once the two such
// events are paired, the guard votes for the one that stands there, and so pairs l1. That pairs the event which has
// `pc ≔ l1`, and so on. An edited clause votes wrongly, and is outvoted.
#include "clones/affinity.h"

#include "clones/caps.h"

#include <algorithm>
#include <map>
#include <tsl/robin_map.h>

namespace evtclone {
namespace {

constexpr u32 rounds = 12;
constexpr u32 widest_orbit = 3; ///< a wider one says too little about any of its symbols
constexpr double least_likelihood = 1e-4;

enum class CellId : u32 {};

class Election {
public:
  Election(const Unit& from, const Unit& to) : from_(from), to_(to) {}

  /// False if that reaches the cap.
  bool add_voter(UnitClause clause, std::span<const UnitClause> candidates) {
    const Shape& shape = from_.shape(clause);
    Voter voter{.first_choice = size32(choices_), .candidates = size32(candidates)};
    for (const UnitClause candidate : candidates) {
      voter.widths.clear();
      for (u32 slot = 0; slot < shape.slot_count(); ++slot) {
        const u32 first = shape.orbits[slot];
        const auto width = static_cast<u32>(std::ranges::count(shape.orbits, first));
        if (width > widest_orbit) continue;
        voter.widths.push_back(width);
        for (const UnitSymbol image : to_.slots_of(candidate).subspan(first, width))
          choices_.push_back(cell_of(from_.slots_of(clause)[slot], image));
      }
      if (choices_.size() > cap::votes) return false;
    }
    voters_.push_back(std::move(voter));
    return true;
  }

  IdVector<UnitSymbol, UnitSymbol> run() {
    for (u32 round = 0; round < rounds; ++round) {
      for (const Voter& voter : voters_) vote(voter);
      count_votes();
    }
    std::ranges::stable_sort(cells_, std::greater(), &Cell::likelihood);
    IdVector<UnitSymbol, UnitSymbol> images(from_.kinds.size(), none<UnitSymbol>);
    IdVector<UnitSymbol, bool> is_taken(to_.kinds.size(), false);
    for (const Cell& cell : cells_)
      if (cell.likelihood > 0.5 && images[cell.symbol] == none<UnitSymbol> && !is_taken[cell.image])
        is_taken[images[cell.symbol] = cell.image] = true;
    return images;
  }

private:
  struct Cell {
    UnitSymbol symbol;
    UnitSymbol image;
    double likelihood = 1;
    double votes = 0;
  };
  /// Its choices are, for each candidate and each slot, as many cells as the slot's orbit is wide.
  struct Voter {
    u32 first_choice = 0;
    u32 candidates = 0;
    std::vector<u32> widths;
  };

  CellId cell_of(UnitSymbol symbol, UnitSymbol image) {
    const auto [entry, is_new] = ids_.try_emplace(mix(index_of(symbol), index_of(image)), id_at<CellId>(cells_.size()));
    if (is_new) cells_.push_back({symbol, image});
    return entry->second;
  }

  /// Calls `visit(candidate, cells, their likelihood)` for each slot of each candidate.
  template <class Visit> void for_each_slot(const Voter& voter, Visit visit) const {
    for (u32 candidate = 0, at = voter.first_choice; candidate < voter.candidates; ++candidate)
      for (const u32 width : voter.widths) {
        const std::span<const CellId> cells = std::span(choices_).subspan(std::exchange(at, at + width), width);
        double sum = 0;
        for (const CellId cell : cells) sum += cells_[cell].likelihood;
        visit(candidate, cells, sum);
      }
  }

  void vote(const Voter& voter) {
    shares_.assign(voter.candidates, 1);
    for_each_slot(voter, [&](u32 candidate, std::span<const CellId>, double sum) { shares_[candidate] *= sum; });
    double total = std::numeric_limits<double>::min();
    for (const double share : shares_) total += share;
    for_each_slot(voter, [&](u32 candidate, std::span<const CellId> cells, double sum) {
      for (const CellId cell : cells) cells_[cell].votes += shares_[candidate] / total * cells_[cell].likelihood / sum;
    });
  }

  /// Scales the votes so that each image, and then each symbol, has one in all.
  void count_votes() {
    for (const auto side : {&Cell::image, &Cell::symbol}) {
      IdVector<UnitSymbol, double> totals(std::max(from_.kinds.size(), to_.kinds.size()),
                                          std::numeric_limits<double>::min());
      for (const Cell& cell : cells_) totals[cell.*side] += cell.votes;
      for (Cell& cell : cells_)
        cell.votes /= side == &Cell::image ? std::max(totals[cell.image], 1.0) : totals[cell.symbol];
    }
    for (Cell& cell : cells_) cell.likelihood = std::max(std::exchange(cell.votes, 0), least_likelihood);
  }

  const Unit& from_;
  const Unit& to_;
  tsl::robin_map<u64, CellId> ids_;
  IdVector<CellId, Cell> cells_;
  std::vector<CellId> choices_;
  std::vector<Voter> voters_;
  std::vector<double> shares_;
};

} // namespace

IdVector<UnitSymbol, UnitSymbol> likely_images(const Unit& from, std::span<const UnitClause> from_clauses,
                                               const Unit& to, std::span<const UnitClause> to_clauses) {
  std::map<const Shape*, std::vector<UnitClause>> by_shape;
  for (const UnitClause clause : to_clauses) by_shape[&to.shape(clause)].push_back(clause);
  Election election(from, to);
  for (const UnitClause clause : from_clauses)
    if (!election.add_voter(clause, by_shape[&from.shape(clause)])) return {};
  return election.run();
}

} // namespace evtclone
