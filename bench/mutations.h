// Seeded changes to models, for the benchmarks and the property tests. They work on what files say, and know nothing
// of normal forms.
#pragma once

#include "base/hash.h"
#include "ingest/source.h"

namespace evtclone {

/// The same numbers on every platform, which the standard distributions do not promise.
class Random {
public:
  explicit Random(u64 seed) : state_(mix(seed, 0)) {}
  u32 below(std::size_t bound) { return static_cast<u32>((mix(mix(state_++, 1), 2) >> 16U) % bound); }
  bool chance(u32 percent) { return below(100) < percent; }
  template <class Items> auto& pick(Items& items) { return *(items.begin() + below(items.size())); }
  template <class Items> void shuffle(Items&& items) {
    for (std::size_t i = items.size(); i > 1; --i)
      std::swap(*(items.begin() + static_cast<std::ptrdiff_t>(i - 1)), *(items.begin() + below(i)));
  }

private:
  u64 state_;
};

using Components = std::vector<SourceComponent>;

bool has_formula(const Element& element);
/// Replaces the element's formula by what `change` makes of it. One that does not parse stays as it is.
void change_formula(Element& element, const std::function<NodeId(Store&, NodeId)>& change);
/// The free names of the element's formula.
std::vector<std::string> names_in(const Element& element);

// These keep the canonical form.

/// Gives each declared name and each event a new one, throughout. Returns the new names of the events.
std::map<std::string, std::string> rename(Components& components, Random& random);
/// Shuffles elements, events, and the elements of each event.
void reorder(Components& components, Random& random);
/// Shuffles and regroups the operands of associative and commutative operators, and renames bound identifiers.
NodeId commute(Store& store, NodeId formula, Random& random);
/// Says the same in other words: `b < a` for `a > b`, `x :∣ x' = E` for `x ≔ E`, and so on.
NodeId reword(Store& store, NodeId formula, Random& random);
void commute_all(Components& components, Random& random);
void reword_all(Components& components, Random& random);

// These give a look-alike, or `none` if the formula offers no such change.

NodeId change_literal(Store& store, NodeId formula, Random& random);
NodeId swap_subtraction(Store& store, NodeId formula, Random& random);
NodeId rename_one_occurrence(Store& store, NodeId formula, NameId from, NameId to);

} // namespace evtclone
