// Before a search: which clauses have a chance, in what order they may start a match, and how large one can be.
#include "clones/match/matcher.h"

#include <algorithm>
#include <bit>

namespace evtclone {
namespace {

/// Large clauses fix most of the morphism, so they start. Those with many interchangeable slots come last.
u32 specificity(const Shape& shape) {
  return shape.symmetry != Symmetry::rigid && shape.slot_count() > 4 ? 0 : shape.size;
}

u64 root_order(const Unit& unit, UnitClause clause) {
  return (u64{~specificity(unit.shape(clause))} << 32U) | unit.clauses[clause].key;
}

constexpr u64 lowest_bit(u64 bits) { return bits & -bits; }

} // namespace

std::vector<UnitClause> in_search_order(const Unit& unit, std::vector<UnitClause> clauses) {
  std::ranges::sort(clauses, {}, [&](UnitClause clause) { return std::pair(root_order(unit, clause), clause); });
  return clauses;
}

void Matcher::prepare() {
  const Query& query = *query_;
  from_ = &query.from.unit();
  to_ = &query.to.unit();
  is_one_unit_ = &query.from == &query.to;
  if (const std::size_t symbols = std::max(from_->kinds.size(), to_->kinds.size()); image_.size() < symbols) {
    image_.resize(symbols, none<UnitSymbol>);
    preimage_.resize(symbols, none<UnitSymbol>);
    needed_roles_.resize(symbols, 0);
    users_.resize(symbols + 1, 0);
  }
  if (const std::size_t clauses = std::max(from_->clauses.size(), to_->clauses.size()); is_open_.size() < clauses) {
    is_open_.resize(clauses);
    is_taken_.resize(clauses);
    is_listed_.resize(clauses);
    same_shape_.resize(clauses);
  }
  waiting_.resize(1);
  stacks_ = {};
  roots_.clear();
  next_root_ = sorted_roots_ = 0;
  wanted_ = query.at_least;
  ceiling_ = matchable_ = query.from_region.size();
  needs_all_ = false;
  lookup_ = Lookup::by_position;
  if (query.by_position || (matchable_ == 1 && query.to_region.size() == 1)) return prepare_positions();

  const bool is_whole_unit = query.to_region.size() == query.to.size();
  needs_all_ = wanted_ == matchable_ && wanted_ > 1;
  lookup_ = query.to_region.size() > max_bits || (needs_all_ && is_whole_unit) ? Lookup::by_index : Lookup::by_bits;
  lookup_ == Lookup::by_bits ? prepare_bits() : prepare_index(is_whole_unit);
  matchable_ = size32(roots_);
  if (needs_all_ && wanted_ <= ceiling_) require_roles();
}

/// A clause that fits its target in many ways waits until the others have mapped its symbols. `Symmetry::tangled`
/// leaves fewer ways than `Symmetry::twins`.
void Matcher::prepare_positions() {
  for (u32 position = 0; position < matchable_; ++position) {
    const Shape& shape = from_->shape(query_->from_region[position]);
    const u64 turn = specificity(shape) > 0 ? 0 : (shape.symmetry == Symmetry::tangled ? 1 : 2);
    roots_.push_back({(turn << 32U) | position, query_->from_region[position]});
  }
  if (!std::ranges::is_sorted(roots_)) std::ranges::sort(roots_);
}

inline void Matcher::add_root(UnitClause clause) {
  if (std::exchange(is_open_[clause], Flag::on) == Flag::on) return;
  roots_.push_back({root_order(*from_, clause), clause});
}

/// Counting shapes on both sides gives a tight ceiling, and rules clauses out at once.
void Matcher::prepare_bits() {
  const Region& targets = query_->to_region;
  for (u32 i = 0; i < targets.size(); ++i) {
    const UnitClause target = targets_[i] = targets[i];
    by_key_[to_->clauses[target].key % by_key_.size()] |= u64{1} << i;
    for (const UnitSymbol symbol : to_->slots_of(target)) users_[users_index(symbol)] |= u64{1} << i;
  }
  u64 counted = 0; // a target for each clause, while they last
  for (u32 i = 0; i < query_->from_region.size(); ++i) {
    const UnitClause clause = query_->from_region[i];
    const Unit::Entry& entry = from_->clauses[clause];
    u64 same = by_key_[entry.key % by_key_.size()];
    for (u64 rest = same; rest != 0; rest &= rest - 1)
      same ^= to_->clauses[target_at(rest)].shape == entry.shape ? 0 : lowest_bit(rest);
    if (same == 0) continue;
    same_shape_[clause] = same;
    counted |= lowest_bit(same & ~counted);
    add_root(clause);
  }
  ceiling_ = static_cast<u32>(std::popcount(counted));
}

void Matcher::prepare_index(bool is_whole_unit) {
  const Region& targets = query_->to_region;
  for (const UnitClause target : targets.list) is_listed_[target] = Flag::on;
  target_uses_.clear();
  for (u32 i = 0; i < targets.size() && !is_whole_unit; ++i)
    target_uses_.push_back({to_->clauses[targets[i]].key, targets[i]});
  sort_uses(target_uses_);
  const std::span<const IndexedUnit::Use> by_shape = is_whole_unit ? query_->to.by_shape() : target_uses_;

  for (u32 i = 0; i < query_->from_region.size(); ++i) add_root(query_->from_region[i]);
  if (!std::ranges::is_sorted(roots_)) std::ranges::sort(roots_);
  ceiling_ = 0;
  std::size_t kept = 0;
  std::size_t rarest = 0;
  for (std::size_t i = 0, run = 0, available = 0, fewest = query_->to.size(); i < roots_.size(); ++i, ++run) {
    const Root root = roots_[i];
    if (i == 0 || root.order != roots_[i - 1].order)
      run = 0, available = with_key(by_shape, from_->clauses[root.clause].key).size();
    if (needs_all_ && run >= available) return;
    ceiling_ += run < available ? 1 : 0;
    if (available < fewest && specificity(from_->shape(root.clause)) > 0) fewest = available, rarest = kept;
    if (available == 0)
      is_open_[root.clause] = Flag::off;
    else
      roots_[kept++] = root;
  }
  // To find all of a pattern in a unit, it pays to start where there is least choice.
  if (is_whole_unit && needs_all_) std::rotate(roots_.data(), &roots_[rarest], &roots_[rarest] + 1);
  roots_.resize(kept);
  sorted_roots_ = size32(roots_);
}

/// If no clause may be left out, a symbol's image must be used in every way in which the region uses the symbol.
void Matcher::require_roles() {
  for (const Root& root : roots_) {
    u32 slot = 0;
    for (const UnitSymbol symbol : from_->slots_of(root.clause))
      needed_roles_[symbol] |= role_bit(usage_of(from_->shape(root.clause), slot++));
  }
}

/// Undoes `prepare`, in time that does not depend on the size of the units.
void Matcher::blank_tables() {
  for (const Root& root : roots_) is_open_[root.clause] = Flag::off;
  if (needs_all_)
    for (const Root& root : roots_)
      for (const UnitSymbol symbol : from_->slots_of(root.clause)) needed_roles_[symbol] = 0;
  if (lookup_ == Lookup::by_index)
    for (const UnitClause target : query_->to_region.list) is_listed_[target] = Flag::off;
  if (lookup_ != Lookup::by_bits) return;
  for (const UnitClause target : std::span(targets_).first(query_->to_region.size())) {
    by_key_[to_->clauses[target].key % by_key_.size()] = 0;
    for (const UnitSymbol symbol : to_->slots_of(target)) users_[users_index(symbol)] = 0;
  }
}

} // namespace evtclone
