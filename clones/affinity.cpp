// Every clause has one vote, which it divides among the other side's clauses of its shape, by how likely their symbols
// are to be the images of its own. The votes give the next round's likelihoods.
//
// In a state machine, `pc = l1` could be any of ten guards. But only one event has `i ≔ i + 1`; once the two such
// events are paired, the guard votes for the one that stands there, and so pairs l1. That pairs the event which has
// `pc ≔ l1`, and so on. An edited clause votes wrongly, and is outvoted. A candidate that has fallen far behind
// leaves the election, so the later rounds are cheap.
#include "clones/affinity.h"

#include "clones/caps.h"

#include <algorithm>
#include <map>

namespace evtclone {
namespace {

constexpr u32 rounds = 12;
constexpr u32 widest_orbit = 3; ///< a wider one says too little about any of its symbols
constexpr double least_likelihood = 1e-4;
constexpr double least_share = 1e-3; ///< of the best candidate's

enum class CellId : u32 {};

class Election {
public:
  Election(const Unit& from, const Unit& to) : from_(from), to_(to), ids_(from.kinds.size()) {}

  /// False if that reaches the cap.
  bool add_voter(UnitClause clause, std::span<const UnitClause> candidates) {
    const Shape& shape = from_.shape(clause);
    Voter voter{.first_choice = size32(choices_), .candidates = size32(candidates), .first_width = size32(widths_)};
    places_.clear();
    for (u32 slot = 0; slot < shape.slot_count(); ++slot) {
      const auto width = static_cast<u32>(std::ranges::count(shape.orbits, shape.orbits[slot]));
      if (width > widest_orbit) continue;
      widths_.push_back(width);
      for (u32 i = 0; i < width; ++i) places_.emplace_back(from_.slots_of(clause)[slot], shape.orbits[slot] + i);
    }
    voter.slots = size32(widths_) - voter.first_width;
    voter.stride = size32(places_);
    if (choices_.size() + candidates.size() * places_.size() > cap::votes ||
        rows_ * to_.kinds.size() > 20 * u64{cap::votes})
      return false;
    for (const UnitClause candidate : candidates) {
      const std::span<const UnitSymbol> images = to_.slots_of(candidate);
      for (const auto& [symbol, slot] : places_) choices_.push_back(cell_of(symbol, images[slot]));
    }
    voters_.push_back(voter);
    return true;
  }

  IdVector<UnitSymbol, UnitSymbol> run() {
    live_ = to_vector(cells_.ids());
    for (u32 round = 0; round < rounds; ++round) {
      for (Voter& voter : voters_) vote(voter);
      count_votes();
    }
    std::erase_if(live_, [&](CellId cell) { return cells_[cell].likelihood <= 0.5; });
    std::ranges::stable_sort(live_, std::greater(), [&](CellId cell) { return cells_[cell].likelihood; });
    IdVector<UnitSymbol, UnitSymbol> images(from_.kinds.size(), none<UnitSymbol>);
    IdVector<UnitSymbol, bool> is_taken(to_.kinds.size(), false);
    for (const CellId id : live_)
      if (const Cell& cell = cells_[id]; images[cell.symbol] == none<UnitSymbol> && !is_taken[cell.image])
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
    u32 first_width = 0;
    u32 slots = 0;
    u32 stride = 0; ///< the choices of one candidate
  };

  CellId cell_of(UnitSymbol symbol, UnitSymbol image) {
    if (ids_[symbol].empty()) ids_[symbol].resize(to_.kinds.size(), none<CellId>), ++rows_;
    CellId& id = ids_[symbol][image];
    if (id == none<CellId>) id = cells_.add({symbol, image});
    return id;
  }

  double likelihood_of(std::span<const CellId> cells) const {
    double sum = 0;
    for (const CellId cell : cells) sum += cells_[cell].likelihood;
    return sum;
  }

  /// Calls `visit` with the cells of each slot of a candidate.
  template <class Visit> void for_each_slot(const Voter& voter, std::span<const CellId> choices, Visit visit) const {
    for (const u32 width : std::span(widths_).subspan(voter.first_width, voter.slots))
      visit(std::exchange(choices, choices.subspan(width)).first(width));
  }

  void vote(Voter& voter) {
    const auto choices_of = [&](u32 candidate) {
      return std::span(choices_).subspan(voter.first_choice + candidate * voter.stride, voter.stride);
    };
    const bool is_rigid = voter.stride == voter.slots;
    double total = std::numeric_limits<double>::min();
    double best = 0;
    if (shares_.size() < voter.candidates) shares_.resize(voter.candidates);
    for (u32 candidate = 0; candidate < voter.candidates; ++candidate) {
      double share = 1;
      if (is_rigid)
        for (const CellId cell : choices_of(candidate)) share *= cells_[cell].likelihood;
      else
        for_each_slot(voter, choices_of(candidate),
                      [&](std::span<const CellId> cells) { share *= likelihood_of(cells); });
      total += shares_[candidate] = share;
      best = std::max(best, share);
    }
    const double scale = 1 / total;
    u32 kept = 0;
    for (u32 candidate = 0; candidate < voter.candidates; ++candidate) {
      if (shares_[candidate] < least_share * best) continue;
      const double share = shares_[candidate] * scale;
      if (is_rigid)
        for (const CellId cell : choices_of(candidate)) cells_[cell].votes += share;
      else
        for_each_slot(voter, choices_of(candidate), [&](std::span<const CellId> cells) {
          const double part = share / likelihood_of(cells);
          for (const CellId cell : cells) cells_[cell].votes += part * cells_[cell].likelihood;
        });
      if (kept++ != candidate) std::ranges::copy(choices_of(candidate), choices_of(kept - 1).begin());
    }
    voter.candidates = kept;
  }

  /// Scales the votes so that each image, and then each symbol, has one in all.
  void count_votes() {
    std::erase_if(live_, [&](CellId cell) { return cells_[cell].votes == 0; });
    IdVector<UnitSymbol, double> of_images(to_.kinds.size(), 0);
    IdVector<UnitSymbol, double> of_symbols(from_.kinds.size(), std::numeric_limits<double>::min());
    for (const CellId id : live_) of_images[cells_[id].image] += cells_[id].votes;
    for (double& total : of_images) total = 1 / std::max(total, 1.0);
    for (const CellId id : live_) of_symbols[cells_[id].symbol] += cells_[id].votes *= of_images[cells_[id].image];
    for (double& total : of_symbols) total = 1 / total;
    for (const CellId id : live_)
      cells_[id].likelihood =
          std::max(std::exchange(cells_[id].votes, 0) * of_symbols[cells_[id].symbol], least_likelihood);
  }

  const Unit& from_;
  const Unit& to_;
  IdVector<UnitSymbol, IdVector<UnitSymbol, CellId>> ids_; ///< a row is made when it is first needed
  u64 rows_ = 0;
  IdVector<CellId, Cell> cells_;
  std::vector<CellId> live_; ///< those that still get votes
  std::vector<CellId> choices_;
  std::vector<u32> widths_;
  std::vector<Voter> voters_;
  std::vector<std::pair<UnitSymbol, u32>> places_;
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
