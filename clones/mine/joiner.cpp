// A greedy, best-first search. A fragment starts as the match of two blocks, and each tie (a → c) queues the pairs of
// blocks that use its two symbols. The best pair in the queue is matched under the renaming so far, and if
// joiner_rules.cpp allows, it joins, perhaps with new ties. That goes on until the queue is empty.
//
// On the bridge, IL_in (a > 0, a ≔ a − 1) matches ML_in (c > 0, c ≔ c − 1). That gives the tie a → c and the wording IL
// → ML. The tie queues IL_out (a = 0, c ≔ c + 1) with ML_out (c = 0, a ≔ a + 1), whose names fit the wording.
#include "clones/mine/joiner.h"

#include "clones/match/kinship.h"

namespace evtclone {
namespace {

// The order in which waiting pairs are tried. Events come first, by the fit of their names.
constexpr u32 rank_of(Fit fit) { return static_cast<u8>(fit); }
constexpr u32 explained_clause_rank = rank_of(Fit::other) + 1;
constexpr u32 other_clause_rank = explained_clause_rank + 1;
constexpr u32 typing_rank = other_clause_rank + 1;
constexpr u32 mirrored_rank = typing_rank + 1;

/// A step takes about the same time anywhere, unless it goes through very large events or joins a very long queue.
constexpr u32 steps_to_walk(u32 clauses) { return clauses < 256 ? 0 : clauses / 8; }
constexpr u32 steps_to_join(std::size_t queue) { return queue < 100'000 ? 0 : 16; }

} // namespace

// The state

void Joiner::begin(const IndexedComponent& from, std::span<const UnitClause> open, const IndexedComponent& to,
                   Ties ties) {
  keep();
  bound_.clear();
  is_one_ = &from == &to;
  tie_kind_ = ties;
  from_.reset(from, open);
  if (!is_one_) to_.reset(to, to.clauses());
  image_.assign(from.unit().kinds.size(), none<UnitSymbol>);
  is_firm_.assign(image_.size(), 0);
  preimage_.assign(to.unit().kinds.size(), none<UnitSymbol>);
  deadline_ = steps_ + matcher_.steps() + cap::join_steps(size32(open));
  is_cut_short_ = false;
}

bool Joiner::has_steps_left() {
  if (steps_ + matcher_.steps() <= deadline_) return true;
  if (!std::exchange(is_cut_short_, true)) ++caps_.steps;
  return false;
}

void Joiner::drop() {
  for (const UnitClause clause : pairing_.from) from_.set_open(clause, true);
  for (const UnitClause clause : pairing_.to) to_side().set_open(clause, true);
  keep();
  for (const UnitSymbol symbol : bound_) preimage_[std::exchange(image_[symbol], none<UnitSymbol>)] = none<UnitSymbol>;
  bound_.clear();
  ties_.clear();
  queue_.clear();
  wording_.reset(from(), to());
  has_related_labels_ = has_single_clauses_ = false;
  event_pairs_ = explained_names_ = explained_events_ = 0;
}

void Joiner::keep() {
  pairing_.from.clear();
  pairing_.to.clear();
}

void Joiner::add(const Match& match) {
  const bool is_first = pairing_.size() == 0;
  for (u32 i = 0; i < match.size(); ++i) {
    from_.set_open(pairing_.from.emplace_back(match.from[i]), false);
    to_side().set_open(pairing_.to.emplace_back(match.to[i]), false);
  }
  for (const auto& [symbol, image] : match.morphism) {
    image_[symbol] = image;
    preimage_[image] = bound_.emplace_back(symbol);
    const SymbolKind kind = from().unit().kinds[symbol];
    is_firm_[symbol] = 0;
    if (is_tie(symbol, image)) {
      ties_.emplace_back(symbol, image);
      is_firm_[symbol] = wording_.fit(symbol, image) <= Fit::reversed || are_used_alike(symbol, image) ? 1 : 0;
    }
    if (kind == SymbolKind::event) event_pairs_ += is_one_ && symbol == image ? 0 : 1;
    if (kind == SymbolKind::parameter || (kind == SymbolKind::event && is_first)) continue;
    const Fit fit = wording_.fit(symbol, image);
    if (fit == Fit::explained || fit == Fit::reversed)
      ++explained_names_, explained_events_ += kind == SymbolKind::event ? 1 : 0;
    if (is_first && fit >= Fit::partly && wording_.share_a_word(symbol, image)) wording_.learn(symbol, image);
  }
}

// The queue

void Joiner::enqueue(const Waiting& pair) {
  steps_ += steps_to_join(queue_.size());
  queue_.push_back(pair);
  std::push_heap(queue_.begin(), queue_.end());
}

void Joiner::wait(BlockId block, BlockId other, bool is_firm) {
  const ClauseBlock& left = from().blocks()[block];
  const ClauseBlock& right = to().blocks()[other];
  Waiting pair{explained_clause_rank, 1, block, other};
  if (!is_firm && (!left.is_event() || (is_one_ && block == other))) return;
  if (left.is_event()) {
    if (!is_free(left.event, right.event)) return;
    const Fit fit = wording_.fit(left.event, right.event);
    if ((fit > Fit::reversed && !is_firm) || (fit == Fit::other && has_related_labels_ && is_explained_by_names()))
      return;
    steps_ += steps_to_walk(left.clauses.size() + right.clauses.size());
    pair.size = count_common_keys(from().entries(block), to().entries(other), &Unit::Entry::key);
    if (fit > Fit::reversed && !are_joined(left.event, right.event) &&
        !is_half_of_both(pair.size, from_.open_in[block], to_side().open_in[other]))
      return;
    // The names may swap the variables: ML_out adds to a, but it is IL_in that takes from it.
    const bool is_backward =
        (fit == Fit::reversed || fit == Fit::partly) && wording_.is_backward(left.event, right.event);
    if (is_backward) wait(other, block);
    // An event that serves both sides has no say in the renaming.
    pair.rank =
        is_one_ && block == other ? other_clause_rank : rank_of(is_backward && fit == Fit::partly ? Fit::other : fit);
  } else if (from().unit().shape(left.clauses[0]).weight != Weight::substantial) {
    pair.rank = typing_rank;
  }
  enqueue(pair);
}

/// Queues the pairs of blocks in which the two symbols have clauses of one shape.
void Joiner::wait_for_users(UnitSymbol symbol, UnitSymbol image) {
  std::span<const IndexedUnit::Use> others;
  std::optional<u32> key;
  for (const IndexedUnit::Use use : from().indexed().uses(symbol)) {
    if (from_.is_open[use.clause] == 0) continue;
    if (std::exchange(key, use.key) != use.key) others = with_key(to().indexed().uses(image), use.key);
    steps_ += 1 + others.size() / 4;
    if (!has_steps_left()) return;
    const BlockId block = from().block_of(use.clause);
    const UnitSymbol event = from().blocks()[block].event;
    const bool is_firm = is_firm_[symbol] != 0;
    if (event == none<UnitSymbol> && !is_firm) continue;
    // An event that has joined can pair with no other.
    const UnitSymbol partner = event == none<UnitSymbol> ? event : image_[event];
    for (const IndexedUnit::Use other : others) {
      const BlockId theirs = to().block_of(other.clause);
      if ((partner == none<UnitSymbol> || to().blocks()[theirs].event == partner) &&
          to_side().is_open[other.clause] != 0 && !(is_one_ && other.clause == use.clause))
        wait(block, theirs, is_firm);
    }
  }
}

void Joiner::wait_for_namesakes() {
  const auto namesake = [&](UnitSymbol symbol) {
    return to().symbol_named(from().unit().kinds[symbol], from().word_sum(symbol));
  };
  for (const BlockId id : from().blocks().ids()) {
    const ClauseBlock& block = from().blocks()[id];
    const std::span<const UnitSymbol> slots = from().unit().slots_of(block.clauses[0]);
    if (from_.open_in[id] == 0 || slots.empty()) continue;
    const UnitSymbol image = namesake(block.is_event() ? block.event : slots.back());
    if (image == none<UnitSymbol> || to().indexed().uses(image).empty()) continue;
    if (block.is_event()) {
      wait(id, to().block_of(to().indexed().uses(image)[0].clause));
      continue;
    }
    for (const IndexedUnit::Use use : with_key(to().indexed().uses(image), from().entries(id)[0].key))
      wait(id, to().block_of(use.clause)), ++steps_;
  }
}

/// Puts the pair back if, as it has turned out, another goes before it.
bool Joiner::defer(const Waiting& pair) {
  if (queue_.empty() || !(pair < queue_.front())) return false;
  enqueue(pair);
  return true;
}

// Matching

/// Notes the clauses that both events have word for word, and pins their names: only the wording can rename those. One
/// symmetric clause is not enough for that, since `a ≠ c` also matches itself with a and c swapped.
void Joiner::pin_common_clauses() {
  u32 reasons = 0;
  Scratch<u64> theirs(to_clauses_.size());
  std::ranges::transform(to_clauses_, theirs.begin(), [&](UnitClause other) { return to().name_key(other); });
  for (const UnitClause clause : from_clauses_)
    for (auto equal = std::ranges::count(theirs, from().name_key(clause)); equal > 0; --equal) {
      const Shape& shape = from().unit().shape(clause);
      common_.push_back(clause);
      reasons += shape.symmetry == Symmetry::rigid ? 2 : 1;
      for (const UnitSymbol symbol : from().unit().slots_of(clause))
        if (const SymbolKind kind = from().unit().kinds[symbol];
            kind == SymbolKind::variable || kind == SymbolKind::constant)
          pinned_.push_back(from().name(symbol).whole);
    }
  if (reasons < 2) pinned_.clear();
}

/// Where names are demanded, only the clauses with a tie take part.
const Match& Joiner::match_blocks(BlockId block, BlockId other, u32 at_least, Demand demand) {
  const bool is_event = from().blocks()[block].is_event();
  const bool ties_only = demand == Demand::names && is_event;
  from_clauses_.clear();
  to_clauses_.clear();
  for (const UnitClause clause : from().blocks()[block].clauses)
    if (from_.is_open[clause] != 0 && (!ties_only || has_tie(clause))) from_clauses_.push_back(clause);
  for (const UnitClause clause : to().blocks()[other].clauses)
    if (to_side().is_open[clause] != 0) to_clauses_.push_back(clause);
  demand_ = demand;
  other_block_ = other;
  common_.clear();
  pinned_.clear();
  if (is_event && tie_kind_ == Ties::renamed && !(is_one_ && block == other)) pin_common_clauses();
  steps_ += 1 + steps_to_walk(from().blocks()[block].clauses.size() + to().blocks()[other].clauses.size());
  const Match& match = matcher_.match({.from = from().indexed(),
                                       .to = to().indexed(),
                                       .from_region = Region::of(from_clauses_),
                                       .to_region = Region::of(to_clauses_),
                                       .guide = this,
                                       .at_least = at_least,
                                       .budget = cap::match_steps(size32(from_clauses_))});
  if (!match.exhaustive && !std::exchange(is_cut_short_, true)) ++caps_.steps;
  return match;
}

bool Joiner::start(Start start, Demand demand) {
  drop();
  start_ = start;
  const u32 larger = std::max(from_.open_in[start.from], to_side().open_in[start.to]);
  const u32 half = std::max((larger + 1) / 2, std::min(larger, 2U));
  const u32 needed = is_one_ ? half : std::min(half, large_part);
  if (needed == 0 || std::min(from_.open_in[start.from], to_side().open_in[start.to]) < needed) return false;
  if (const ClauseBlock& block = from().blocks()[start.from]; block.is_event()) {
    const UnitSymbol other = to().blocks()[start.to].event;
    has_related_labels_ = wording_.share_a_word(block.event, other);
    wording_.learn(block.event, other);
  }
  const Match* match = &match_blocks(start.from, start.to, needed, demand);
  if (tie_kind_ == Ties::all && keeps_most_names(*match)) {
    wording_.keep_names();
    if (std::ranges::any_of(match->morphism, [&](const SymbolPair& pair) { return !allows(pair.first, pair.second); }))
      match = &match_blocks(start.from, start.to, needed, demand);
  }
  add(*match);
  return match->size() > 0;
}

void Joiner::try_events(Waiting pair) {
  const UnitSymbol event = from().blocks()[pair.from].event;
  const UnitSymbol other = to().blocks()[pair.to].event;
  if (!is_free(event, other) || wording_.contradicts(event, other)) return;
  const Fit fit = wording_.fit(event, other);
  if (fit == Fit::other && has_related_labels_ && is_explained_by_names()) return;
  const u32 larger = std::max(from_.open_in[pair.from], to_side().open_in[pair.to]);
  const u32 needed = fit == Fit::other && has_related_labels_ ? larger - larger / 4 : (larger + 1) / 2;
  const bool is_copied_by_name = wording_.keeps_names() && fit <= Fit::explained;
  const bool is_apart = !(is_one_ && event == other) && image_[event] == none<UnitSymbol>;
  const Match* match = nullptr;
  if (is_apart && (is_copied_by_name || pair.size >= needed)) {
    match = &match_blocks(pair.from, pair.to, is_copied_by_name ? 1 : needed,
                          tie_kind_ == Ties::all ? Demand::nothing : Demand::likeness);
    const bool only_tests = fit > Fit::reversed && !has_action(from().unit(), match->from) &&
                            has_action(from().unit(), from_clauses_) && has_action(to().unit(), to_clauses_);
    if (!is_copied_by_name && (only_tests || !is_tied(*match, fit))) match = nullptr;
  }
  if (match == nullptr && (fit <= Fit::reversed || are_joined(event, other)))
    match = &match_blocks(pair.from, pair.to, 1, Demand::names);
  if (match == nullptr || match->size() == 0) return;
  if (is_one_ && event == other && !serves_both_sides(*match)) return;
  if (std::exchange(pair.size, match->size()) > match->size() && defer(pair)) return;
  add(*match);
}

void Joiner::try_clauses(Waiting pair) {
  const Match& match = match_blocks(
      pair.from, pair.to, 1,
      is_explained_by_names() ? Demand::names : (tie_kind_ == Ties::all ? Demand::nothing : Demand::likeness));
  if (match.size() == 0) return;
  const UnitClause clause = match.from[0];
  const bool is_explained = adds_only_explained(match);
  if (!(wording_.keeps_names() && is_explained)) {
    if (!has_firm_tie(clause)) return;
    if (from().unit().shape(clause).weight != Weight::substantial && !holds_most_of_its_variables(clause)) return;
    if (is_mirrored(clause, match.to[0]) &&
        ((side_by_names(clause) == 0 && defer({mirrored_rank, 1, pair.from, pair.to})) || !belongs_left(clause)))
      return;
    if (pair.rank == explained_clause_rank && !is_explained && defer({other_clause_rank, 1, pair.from, pair.to}))
      return;
  }
  has_single_clauses_ = true;
  add(match);
}

void Joiner::grow() {
  // Beside ties that names explain, a pair of variables that are neither named nor used alike is a chance match.
  const auto is_loose = [&](const SymbolPair& tie) { return is_firm_[tie.first] == 0; };
  if (tie_kind_ == Ties::renamed && is_explained_by_names() && std::ranges::any_of(ties_, is_loose) &&
      !start(start_, Demand::likeness))
    start(start_, Demand::nothing);
  if (wording_.keeps_names()) wait_for_namesakes();
  Waiting last;
  for (std::size_t called = 0; has_steps_left();) {
    // Blocks with equal names go first, which leaves little for the ties to queue.
    for (; called < ties_.size() && (queue_.empty() || !wording_.keeps_names()); ++called) {
      const auto [symbol, image] = ties_[called];
      wait_for_users(symbol, image);
      last = {};
    }
    if (queue_.empty()) return;
    std::pop_heap(queue_.begin(), queue_.end());
    const Waiting pair = queue_.back();
    queue_.pop_back();
    if (std::exchange(last, pair) == pair || from_.open_in[pair.from] == 0 || to_side().open_in[pair.to] == 0) continue;
    from().blocks()[pair.from].is_event() ? try_events(pair) : try_clauses(pair);
  }
}

} // namespace evtclone
