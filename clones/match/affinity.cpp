// Every clause has one vote, which it divides among the other side's clauses of its shape, by how likely their symbols
// are to be the images of its own. The votes give the next round's likelihoods.
//
// In a state machine, `pc = l1` could be any of ten guards. But only one event has `i ≔ i + 1`; once the two such
// events are paired, the guard votes for the one that stands there, and so pairs l1. That pairs the event which has
// `pc ≔ l1`, and so on. An edited clause votes wrongly, and is outvoted. A candidate that has fallen far behind
// leaves the election, so the later rounds are cheap.
#include "clones/match/affinity.h"

#include "clones/caps.h"

#include <algorithm>
#include <cmath>

namespace evtclone {
namespace {

constexpr u32 most_rounds = 12;
constexpr double least_change = 0.03; ///< the election ends with a round in which no likelihood changes by more
constexpr u32 widest_orbit = 3;       ///< a wider one says too little about any of its symbols
constexpr double least_likelihood = 1e-4;
constexpr double least_share = 1e-3; ///< of the best candidate's
constexpr double majority = 0.5;

/// A symbol with one of its possible images.
enum class CellId : u32 {};

class Election {
public:
  Election(const Unit& from, const Unit& to) : from_(from), to_(to), rows_(from.kinds.size(), no_row) {}

  /// False if that reaches the cap.
  bool add_voter(UnitClause clause, std::span<const IndexedUnit::Use> candidates) {
    const Shape& shape = from_.shape(clause);
    // Two shapes may have one key. That is so rare that such a clause need not vote.
    if (std::ranges::any_of(candidates, [&](IndexedUnit::Use use) { return &to_.shape(use.clause) != &shape; }))
      return true;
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
    if (choices_.size() + candidates.size() * places_.size() > cap::votes || ids_.size() > 20 * u64{cap::votes})
      return false;
    for (const auto& place : places_) add_row(place.first);
    choices_.resize(choices_.size() + candidates.size() * places_.size());
    for (u32 at = voter.first_choice; const IndexedUnit::Use candidate : candidates) {
      const std::span<const UnitSymbol> images = to_.slots_of(candidate.clause);
      for (const auto& [symbol, slot] : places_) {
        CellId& cell = ids_[rows_[symbol] + index_of(images[slot])];
        if (cell == none<CellId>) cell = cells_.add({symbol, images[slot]});
        choices_[at++] = cell;
      }
    }
    voters_.push_back(voter);
    shares_.resize(std::max(shares_.size(), candidates.size()));
    return true;
  }

  IdVector<UnitSymbol, UnitSymbol> run() {
    live_ = to_vector(cells_.ids());
    for (u32 round = 0; round < most_rounds; ++round) {
      std::erase_if(voters_, [&](Voter& voter) { return !vote(voter); });
      if (count_votes() < least_change) break;
    }

    std::erase_if(live_, [&](CellId cell) { return cells_[cell].likelihood <= majority; });
    std::ranges::stable_sort(live_, std::greater(), [&](CellId cell) { return cells_[cell].likelihood; });
    IdVector<UnitSymbol, UnitSymbol> images(from_.kinds.size(), none<UnitSymbol>);
    IdVector<UnitSymbol, bool> is_taken(to_.kinds.size(), false);
    for (const CellId id : live_)
      if (const Cell& cell = cells_[id]; images[cell.symbol] == none<UnitSymbol> && !is_taken[cell.image])
        is_taken[images[cell.symbol] = cell.image] = true;
    return images;
  }

private:
  static constexpr u32 no_row = ~0U;

  struct Cell {
    UnitSymbol symbol;
    UnitSymbol image;
    double likelihood = 1;
    double votes = 0;
    double settled_votes = 0; ///< of the voters that have left with one candidate
  };
  /// Its choices are, for each candidate and each slot, as many cells as the slot's orbit is wide.
  struct Voter {
    u32 first_choice = 0;
    u32 candidates = 0;
    u32 first_width = 0;
    u32 slots = 0;
    u32 stride = 0; ///< the choices of one candidate
  };

  void add_row(UnitSymbol symbol) {
    if (rows_[symbol] != no_row) return;
    rows_[symbol] = size32(ids_);
    ids_.resize(ids_.size() + to_.kinds.size(), none<CellId>);
  }

  double likelihood_of(std::span<const CellId> cells) const {
    double sum = 0;
    for (const CellId cell : cells) sum += cells_[cell].likelihood;
    return sum;
  }

  /// Calls `visit` with the cells of each slot of a candidate. For a rigid voter the compiler knows that it is one.
  template <u32 rigid_slots, class Visit>
  void for_each_slot(const Voter& voter, const CellId* choices, Visit visit) const {
    for (u32 slot = 0; slot < (rigid_slots > 0 ? rigid_slots : voter.slots); ++slot) {
      const u32 width = rigid_slots > 0 ? 1 : widths_[voter.first_width + slot];
      visit(std::span(std::exchange(choices, choices + width), width));
    }
  }

  template <u32 rigid_slots> void divide_vote(Voter& voter) {
    const std::size_t stride = rigid_slots > 0 ? rigid_slots : voter.stride;
    CellId* const choices = choices_.data() + voter.first_choice;
    double total = std::numeric_limits<double>::min();
    double best = 0;
    for (u32 candidate = 0; candidate < voter.candidates; ++candidate) {
      double share = 1;
      for_each_slot<rigid_slots>(voter, choices + candidate * stride,
                                 [&](std::span<const CellId> cells) { share *= likelihood_of(cells); });
      total += shares_[candidate] = share;
      best = std::max(best, share);
    }
    u32 kept = 0;
    for (u32 candidate = 0; candidate < voter.candidates; ++candidate) {
      for (u32 i = 0; i < stride; ++i) choices[kept * stride + i] = choices[candidate * stride + i];
      shares_[kept] = shares_[candidate];
      kept += shares_[candidate] < least_share * best ? 0U : 1U;
    }
    voter.candidates = kept;
    const double scale = 1 / total;
    for (u32 candidate = 0; candidate < kept; ++candidate)
      for_each_slot<rigid_slots>(voter, choices + candidate * stride, [&](std::span<const CellId> cells) {
        const double share = shares_[candidate] * scale;
        if (cells.size() == 1) return void(cells_[cells[0]].votes += share);
        const double part = share / likelihood_of(cells);
        for (const CellId cell : cells) cells_[cell].votes += part * cells_[cell].likelihood;
      });
  }

  /// False once it has no choice left.
  bool vote(Voter& voter) {
    const bool is_rigid = voter.stride == voter.slots;
    if (is_rigid && voter.candidates == 1) {
      for (u32 slot = 0; slot < voter.slots; ++slot) ++cells_[choices_[voter.first_choice + slot]].settled_votes;
      return false;
    }
    switch (is_rigid ? voter.slots : 0) {
    case 1: return divide_vote<1>(voter), true;
    case 2: return divide_vote<2>(voter), true;
    case 3: return divide_vote<3>(voter), true;
    case 4: return divide_vote<4>(voter), true;
    default: return divide_vote<0>(voter), true;
    }
  }

  /// Scales the votes so that each image, and then each symbol, has one in all. Returns the largest change.
  double count_votes() {
    Scratch<double> of_images(to_.kinds.size(), 0);
    Scratch<double> of_symbols(from_.kinds.size(), std::numeric_limits<double>::min());
    std::size_t kept = 0;
    for (const CellId id : live_) {
      Cell& cell = cells_[id];
      cell.votes += cell.settled_votes;
      of_images[index_of(cell.image)] += cell.votes;
      live_[kept] = id;
      kept += cell.votes > 0 ? 1U : 0U;
    }
    live_.resize(kept);
    for (double& total : of_images) total = 1 / std::max(total, 1.0);
    for (const CellId id : live_) {
      Cell& cell = cells_[id];
      cell.votes *= of_images[index_of(cell.image)];
      of_symbols[index_of(cell.symbol)] += cell.votes;
    }
    for (double& total : of_symbols) total = 1 / total;
    double change = 0;
    for (const CellId id : live_) {
      Cell& cell = cells_[id];
      const double now = std::max(std::exchange(cell.votes, 0) * of_symbols[index_of(cell.symbol)], least_likelihood);
      change = std::max(change, std::abs(now - std::exchange(cell.likelihood, now)));
    }
    return change;
  }

  const Unit& from_;
  const Unit& to_;
  IdVector<UnitSymbol, u32> rows_; ///< where each starts in `ids_`; a row is made when it is first needed
  std::vector<CellId> ids_;
  IdVector<CellId, Cell> cells_;
  std::vector<CellId> live_; ///< those that still get votes
  std::vector<CellId> choices_;
  std::vector<u32> widths_;
  std::vector<Voter> voters_;
  std::vector<std::pair<UnitSymbol, u32>> places_;
  std::vector<double> shares_;
};

} // namespace

IdVector<UnitSymbol, UnitSymbol> likely_images(const IndexedUnit& from, const IndexedUnit& to) {
  Election election(from.unit(), to.unit());
  for (const IndexedUnit::Use use : from.by_shape())
    if (!election.add_voter(use.clause, with_key(to.by_shape(), use.key))) return {};
  return election.run();
}

} // namespace evtclone
