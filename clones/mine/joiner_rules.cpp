// What may join a fragment. Say it started from ML_out and IL_out, with the wording ML → IL and the tie a → c. A tie is
// firm if the wording explains its two names, or if the two symbols occur in clauses of the same shapes.
//   - Never a pair that contradicts the wording, like ML_out1 with IL_out2 when IL_out1 exists.
//   - Events that the wording explains, like ML_in and IL_in, if their match uses a tie: with all of the match if it is
//     half of both, and otherwise with the clauses that use a tie.
//   - Other events, if half of both match, not just guards, and the match uses a firm tie. If the first two events'
//     names share a word and no substitution applies to these, three quarters must match; and once the wording has
//     explained a second pair of names, such events no longer join.
//   - Events that have joined, again, with the clauses that later ties make match.
//   - An axiom, invariant or initial value that uses a firm tie. One that only types or initialises a variable needs
//     the fragment to hold half of that variable's uses in events. If a and c are swapped, `a ∈ ℕ` and `c ∈ ℕ` match
//     both ways round, and the wording says which side each is on. If it does not, they join only a fragment that is
//     large or already has such single clauses.
//   - An event with itself, like `reset` with a ≔ 0 and c ≔ 0, if the match has an action.
//   - Between components, if the first match keeps most names: whatever matches under the same names.
#include "base/branchless.h"
#include "clones/match/idioms.h"
#include "clones/mine/joiner.h"

namespace evtclone {
namespace {

/// The share of its ties' uses in events that a twin must hold, if the wording explains its names and if not.
constexpr double coverage_with_names = 0.4;
constexpr double coverage_without_names = 0.7;

} // namespace

bool Joiner::allows(UnitSymbol symbol, UnitSymbol image) const {
  if (preimage_[image] != none<UnitSymbol> || wording_.contradicts(symbol, image)) return false;
  const SymbolKind kind = from().unit().kinds[symbol];
  const bool is_same = from().name(symbol).whole == to().name(image).whole;
  if (kind == SymbolKind::operation) return is_same || tie_kind_ == Ties::all;
  if (kind != SymbolKind::variable && (kind != SymbolKind::constant || is_same || tie_kind_ == Ties::all)) return true;
  if (is_same) {
    // Between A_sends and B_sends, state_a stands opposite state_b if B_sends has that.
    const UnitSymbol counterpart = wording_.counterpart_of(symbol);
    return counterpart == none<UnitSymbol> ||
           std::ranges::none_of(to().indexed().uses(counterpart),
                                [&](IndexedUnit::Use use) { return to().block_of(use.clause) == other_block_; });
  }
  if (is_one_ && image_[image] == symbol) return true; // it completes a swap
  const bool is_pinned = std::ranges::any_of(
      pinned_, [&](u64 name) { return name == from().name(symbol).whole || name == to().name(image).whole; });
  if ((demand_ == Demand::nothing && !wording_.keeps_names() && !is_pinned) ||
      wording_.fit(symbol, image) <= Fit::reversed)
    return true;
  if (is_pinned) return false;
  if (kind == SymbolKind::constant) return wording_.share_a_word(symbol, image) || are_used_alike(symbol, image);
  if (demand_ == Demand::names) return false;
  return wording_.keeps_names() ? from().indexed().looks(symbol).roles == to().indexed().looks(image).roles
                                : are_used_alike(symbol, image);
}

/// Whether the two symbols occur in clauses of the same shapes: in over half of those of each, or in all of one that
/// has `few` or more. Types and initial values do not count.
bool Joiner::are_used_alike(UnitSymbol symbol, UnitSymbol image) const {
  constexpr u32 few = 3;
  const std::span<const IndexedUnit::Use> left = from().indexed().uses(symbol);
  const std::span<const IndexedUnit::Use> right = to().indexed().uses(image);
  const auto [fewer, more] =
      std::minmax({from().indexed().looks(symbol).substantial, to().indexed().looks(image).substantial});
  if (2 * fewer <= more && fewer < few) return false;
  u32 common = 0;
  for (std::size_t i = 0, k = 0; i < left.size() && k < right.size();) {
    const u32 ours = left[i].key;
    const u32 theirs = right[k].key;
    common += both(ours == theirs, from().unit().shape(left[i].clause).weight == Weight::substantial) ? 1U : 0U;
    i += ours <= theirs ? 1 : 0;
    k += theirs <= ours ? 1 : 0;
  }
  return 2 * common > more || (common >= few && common == fewer);
}

bool Joiner::has_firm_tie(UnitClause clause) const {
  return std::ranges::any_of(from().unit().slots_of(clause), [&](UnitSymbol symbol) {
    return image_[symbol] != none<UnitSymbol> && is_firm_[symbol] != 0;
  });
}

bool Joiner::is_tie(UnitSymbol symbol, UnitSymbol image) const {
  return image != none<UnitSymbol> && can_tie(from(), from().unit().kinds[symbol]) &&
         (tie_kind_ == Ties::all || from().name(symbol).whole != to().name(image).whole);
}

bool Joiner::has_tie(UnitClause clause) const {
  return std::ranges::any_of(from().unit().slots_of(clause),
                             [&](UnitSymbol symbol) { return is_tie(symbol, image_[symbol]); });
}

bool Joiner::is_tied(const Match& match, Fit fit) const {
  const auto swaps_a_tie = [&](const SymbolPair& pair) {
    return image_[pair.second] == pair.first && is_tie(pair.first, pair.second);
  };
  // A clause that both events have word for word matches without any renaming, so it is no evidence for one.
  for (const UnitClause clause : match.from)
    if ((fit <= Fit::reversed ? has_tie(clause) : has_firm_tie(clause)) &&
        std::ranges::find(common_, clause) == common_.end())
      return true;
  return is_one_ && fit != Fit::other && std::ranges::any_of(match.morphism, swaps_a_tie);
}

/// Within one machine an event is on one side only, unless it serves both and is paired with itself.
bool Joiner::is_free(UnitSymbol event, UnitSymbol image) const {
  if (image_[event] == image) return true;
  return image_[event] == none<UnitSymbol> && preimage_[image] == none<UnitSymbol> &&
         (!is_one_ || (preimage_[event] == none<UnitSymbol> && image_[image] == none<UnitSymbol>));
}

bool Joiner::are_joined(UnitSymbol event, UnitSymbol image) const {
  return image_[event] == image && !(is_one_ && event == image);
}

bool Joiner::adds_only_explained(const Match& match) const {
  return std::ranges::all_of(
      match.morphism, [&](const SymbolPair& pair) { return wording_.fit(pair.first, pair.second) <= Fit::reversed; });
}

bool Joiner::keeps_most_names(const Match& match) const {
  int balance = 0;
  for (const auto& [symbol, image] : match.morphism)
    if (can_tie(from(), from().unit().kinds[symbol])) balance += wording_.fit(symbol, image) == Fit::same ? 1 : -1;
  return balance > 0;
}

bool Joiner::is_mirrored(UnitClause clause, UnitClause image) const {
  const std::span<const UnitSymbol> slots = from().unit().slots_of(clause);
  return is_one_ && std::ranges::all_of(from().unit().slots_of(image), [&](UnitSymbol symbol) {
           return !can_tie(from(), from().unit().kinds[symbol]) || preimage_[symbol] == none<UnitSymbol> ||
                  std::ranges::find(slots, image_[symbol]) != slots.end();
         });
}

/// Positive if the wording puts the clause on the left side, as ML → IL does `ml_tl = red`; negative if on the right.
int Joiner::side_by_names(UnitClause clause) const {
  int balance = 0;
  for (const UnitSymbol symbol : from().unit().slots_of(clause)) {
    const Fit fit = image_[symbol] == none<UnitSymbol> ? Fit::other : wording_.fit(symbol, image_[symbol]);
    balance += fit == Fit::explained ? 1 : (fit == Fit::reversed ? -1 : 0);
  }
  return balance;
}

/// For a clause that matches both ways round. If the wording is silent the earliest tie decides, so all go one way.
bool Joiner::belongs_left(UnitClause clause) const {
  if (const int side = side_by_names(clause); side != 0) return side > 0;
  if (!has_single_clauses_ && bulk_of(from().unit(), pairing_.from) != Bulk::large) return false;
  const std::span<const UnitSymbol> slots = from().unit().slots_of(clause);
  const auto has = [&](UnitSymbol symbol) { return std::ranges::find(slots, symbol) != slots.end(); };
  for (const auto& [symbol, image] : ties_)
    if (has(symbol) != has(image)) return has(symbol);
  return true;
}

/// Of an event that is paired with itself. One that merely tests both sides belongs to neither.
bool Joiner::serves_both_sides(const Match& match) const {
  for (u32 i = 0; i < match.size(); ++i)
    if (is_mirrored(match.from[i], match.to[i]) && !belongs_left(match.from[i])) return false;
  return has_action(from().unit(), match.from);
}

Joiner::Usage Joiner::usage_in_events(const Side& side, UnitSymbol symbol) {
  Usage usage;
  for (const IndexedUnit::Use use : side.component->indexed().uses(symbol)) {
    if (!side.component->blocks()[side.component->block_of(use.clause)].is_event()) continue;
    ++usage.all;
    usage.held += side.is_open[use.clause] == 0 ? 1U : 0U;
  }
  return usage;
}

bool Joiner::holds_most_of_its_variables(UnitClause clause) const {
  return std::ranges::all_of(from().unit().slots_of(clause), [&](UnitSymbol symbol) {
    if (from().unit().kinds[symbol] != SymbolKind::variable) return true;
    if (image_[symbol] == none<UnitSymbol>) return false;
    const Usage left = usage_in_events(from_, symbol);
    const Usage right = usage_in_events(to_side(), image_[symbol]);
    return 2 * left.held >= left.all && 2 * right.held >= right.all;
  });
}

double Joiner::coverage() const {
  std::array<Usage, 2> sums{};
  for (const auto& [symbol, image] : ties_) {
    const std::array usages{usage_in_events(from_, symbol), usage_in_events(to_side(), image)};
    for (std::size_t side = 0; side < 2; ++side)
      sums[side] = {sums[side].held + usages[side].held, sums[side].all + usages[side].all};
  }
  const auto share = [](Usage usage) { return usage.all == 0 ? 1.0 : static_cast<double>(usage.held) / usage.all; };
  return std::min(share(sums[0]), share(sums[1]));
}

bool Joiner::is_complete() const { return coverage() >= coverage_without_names; }

/// Setters, flags and token moves are a twin only if they assign variables that are named alike. One such step must
/// also be all that several events do, like opening and closing a valve.
bool Joiner::is_idiom() const {
  const Plainness plainness = plainness_of(from().unit(), pairing_.from);
  if (plainness == Plainness::not_plain) return false;
  const auto is_named_alike = [&](const SymbolPair& tie) {
    return wording_.fit(tie.first, tie.second) <= Fit::reversed || wording_.share_a_word(tie.first, tie.second);
  };
  if (!has_action(from().unit(), pairing_.from) || std::ranges::none_of(ties_, is_named_alike)) return true;
  const auto leaves_some = [](const Side& side, std::span<const UnitClause> clauses) {
    return std::ranges::any_of(clauses,
                               [&](UnitClause clause) { return side.open_in[side.component->block_of(clause)] > 0; });
  };
  return plainness == Plainness::one_step &&
         (event_pairs_ == 1 || (leaves_some(from_, pairing_.from) && leaves_some(to_side(), pairing_.to)));
}

bool Joiner::is_convincing() const {
  // Guards alone are no behaviour.
  if (std::ranges::all_of(pairing_.from,
                          [&](UnitClause clause) { return from().unit().shape(clause).role == Role::guard; }))
    return false;
  if (event_pairs_ > 0 && is_idiom()) return false;
  if (is_explained_by_names() && event_pairs_ > 0) return explained_events_ > 0 || coverage() >= coverage_with_names;
  return is_complete() &&
         (event_pairs_ > 1 || is_explained_by_names() || bulk_of(from().unit(), pairing_.from) == Bulk::large);
}

} // namespace evtclone
