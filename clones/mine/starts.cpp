#include "clones/mine/starts.h"

#include "base/branchless.h"

namespace evtclone {
namespace {

constexpr u32 unrelated_names = Words::capacity * 2 + 1;
// Single clauses have no name, and go after the events.
constexpr u32 same_clause = unrelated_names + 1;
constexpr u32 renamed_clause = same_clause + 1;

u32 distance_between(const IndexedComponent& from, const ClauseBlock& ours, const IndexedComponent& to,
                     const ClauseBlock& theirs) {
  if (!ours.is_event())
    return from.name_key(ours.clauses[0]) == to.name_key(theirs.clauses[0]) ? same_clause : renamed_clause;
  const UnitSymbol event = ours.event;
  const UnitSymbol other = theirs.event;
  if ((from.indexed().looks(event).words & to.indexed().looks(other).words) == 0) return unrelated_names;
  const Words& left = from.name(event).words;
  const Words& right = to.name(other).words;
  const u32 lost = (left - right).size();
  if (left == right && from.name(event).whole != to.name(other).whole) return 2; // two words traded places
  return lost == left.size() ? unrelated_names : std::max(lost, right.size() - (left.size() - lost));
}

constexpr auto is_likelier = [](const Start& left, const Start& right) {
  const auto packed = [](u32 high, u32 low) { return (u64{high} << 32U) | low; };
  const auto blocks = [&](const Start& start) { return packed(index_of(start.from), index_of(start.to)); };
  const u64 ours = packed(left.distance, ~left.bound);
  const u64 theirs = packed(right.distance, ~right.bound);
  return either(ours < theirs, both(ours == theirs, blocks(left) < blocks(right)));
};

class StartFinder {
public:
  StartFinder(const Side& from, const Side& to)
      : from_(from), to_(to), is_one_(&from == &to), shared_(to.component->blocks().size(), 0) {}

  /// Appends the block's starts. False if a cap left some out.
  bool add_starts(BlockId id, std::vector<Start>& starts) {
    const ClauseBlock& block = from_.component->blocks()[id];
    if (from_.open_in[id] == 0) return true;
    if (!block.is_event() && from_.component->unit().shape(block.clauses[0]).weight != Weight::substantial) return true;
    bool is_complete = count_shared_shapes(id);
    const std::size_t first = starts.size();
    for (const BlockId other : touched_) {
      const u32 bound = std::exchange(shared_[other], 0);
      if (!is_half_of_both(bound, from_.open_in[id], to_.open_in[other]) && (is_one_ || bound < large_part)) continue;
      const u32 distance = distance_between(*from_.component, block, *to_.component, to_.component->blocks()[other]);
      const bool is_whole = bound == from_.open_in[id] && bound == to_.open_in[other];
      if (bound > 1 || (is_whole && distance != unrelated_names)) starts.push_back({id, other, distance, bound});
    }
    if (starts.size() > first + cap::partners) {
      const auto own = starts.begin() + static_cast<std::ptrdiff_t>(first);
      std::nth_element(own, own + cap::partners, starts.end(), is_likelier);
      starts.resize(first + cap::partners);
      is_complete = false;
    }
    return is_complete;
  }

private:
  /// Fills `shared_` for the blocks in `touched_`. False if a shape was in too many blocks.
  bool count_shared_shapes(BlockId id) {
    const Unit& unit = from_.component->unit();
    const IdRange<UnitClause> clauses = from_.component->blocks()[id].clauses;
    bool is_complete = true;
    touched_.clear();
    for (u32 at = 0; at < clauses.size();) {
      const u32 key = unit.clauses[clauses[at]].key;
      u32 wanted = 0;
      for (; at < clauses.size() && unit.clauses[clauses[at]].key == key; ++at) wanted += from_.is_open[clauses[at]];
      if (wanted == 0) continue;
      std::span<const IndexedUnit::Use> uses = with_key(to_.component->indexed().by_shape(), key);
      if (is_one_)
        uses = {std::ranges::lower_bound(uses, id_at<UnitClause>(clauses.last), {}, &IndexedUnit::Use::clause),
                uses.end()};
      is_complete = is_complete && uses.size() <= cap::postings;
      BlockId current = none<BlockId>;
      u32 left = 0;
      for (const IndexedUnit::Use use : uses.first(std::min(size32(uses), cap::postings))) {
        const BlockId other = to_.component->block_of(use.clause);
        if (std::exchange(current, other) != other) left = wanted;
        if (left == 0 || to_.is_open[use.clause] == 0) continue;
        --left;
        if (shared_[other]++ == 0) touched_.push_back(other);
      }
    }
    return is_complete;
  }

  const Side& from_;
  const Side& to_;
  bool is_one_;
  IdVector<BlockId, u32> shared_;
  std::vector<BlockId> touched_;
};

} // namespace

void Side::reset(const IndexedComponent& indexed, std::span<const UnitClause> open) {
  component = &indexed;
  is_open.assign(indexed.unit().clauses.size(), 0);
  open_in.assign(indexed.blocks().size(), 0);
  for (const UnitClause clause : open) is_open[clause] = 1, ++open_in[indexed.block_of(clause)];
}

void Side::set_open(UnitClause clause, bool open) {
  const u8 now = open ? 1 : 0;
  u32& count = open_in[component->block_of(clause)];
  count = count + now - std::exchange(is_open[clause], now);
}

std::vector<Start> find_starts(const Side& from, const Side& to, CapsReached& caps) {
  std::vector<Start> starts;
  starts.reserve(from.component->blocks().size());
  StartFinder finder(from, to);
  bool is_complete = true;
  for (const BlockId block : from.component->blocks().ids()) is_complete &= finder.add_starts(block, starts);
  if (!is_complete) ++caps.partners;
  std::ranges::sort(starts, is_likelier);
  return starts;
}

} // namespace evtclone
