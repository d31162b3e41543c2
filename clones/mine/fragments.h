// Merges the pairs that the search finds into fragments: A ~ B and B ~ C become one with the occurrences A, B and C.
#pragma once

#include "clones/classes.h"
#include "clones/mine/joiner.h"

#include <tsl/robin_set.h>

namespace evtclone {

/// Names one of the components that are mined together.
enum class MinedId : u32 {};
using MinedComponents = IdVector<MinedId, const IndexedComponent*>;

struct Occurrence {
  MinedId mined = none<MinedId>;
  std::vector<UnitClause> clauses; ///< corresponding by position to those of the other occurrences
};

struct Fragment {
  Hash form;
  std::optional<Cause> cause;          ///< if the way it was found settles that
  std::vector<Occurrence> occurrences; ///< disjoint
  /// Each shares clauses with one of those, but has other events. Any of them may be what was copied.
  std::vector<Occurrence> alternatives;
};

/// Keeps one fragment for each form and cause.
class FragmentSet {
public:
  /// Adds those of the two occurrences that overlap none of the fragment's. The unit is that of the first.
  void add(const Unit& unit, Occurrence first, Occurrence second, std::optional<Cause> cause = std::nullopt);
  /// In the order in which they were first found.
  std::vector<Fragment> take();

private:
  struct Position {
    u32 fragment = 0;
    std::vector<UnitClause> order;
  };
  void admit(u32 fragment, u64 key, Occurrence occurrence);
  void adopt_idiom(Fragment& idiom);

  std::vector<Fragment> fragments_;
  std::map<std::pair<Hash, std::optional<Cause>>, u32> by_form_;
  tsl::robin_map<u64, Position> seen_;
  tsl::robin_set<u64> used_; ///< by fragment, component and clause
};

/// The clauses as they are, in the order that takes `before` to `after`.
std::vector<UnitClause> reordered(std::span<const UnitClause> clauses, std::span<const UnitClause> before,
                                  std::span<const UnitClause> after);

} // namespace evtclone
