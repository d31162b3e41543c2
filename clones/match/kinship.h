// Copy or coincidence? Clauses that are equal up to renaming are a copy if they are too large to be equal by chance, or
// if their names are related. `x > 0, x ≔ x − 1` in two models is no sign of copying.
#pragma once

#include "normalise/digest.h"

namespace evtclone {

enum class Bulk : u8 {
  tiny,  ///< like `pc = l0, pc ≔ l1, i ≔ 0`: a copy only if every name is the same
  small, ///< a copy if the names are related
  large, ///< no two authors would arrive at it
};

/// Adds up the sizes of formulas. Types and initial values count for nothing, and a repeated shape for 1.
class BulkMeter {
public:
  /// Returns the bulk so far.
  Bulk add(const Shape& shape);
  Bulk bulk() const { return size_ < small_size ? Bulk::tiny : (size_ < large_size ? Bulk::small : Bulk::large); }

private:
  /// In edges of term graphs: `x = 0` has 3, and `x ≔ x + 1` has 6.
  static constexpr u32 small_size = 12;
  static constexpr u32 large_size = 32;

  std::array<const Shape*, large_size> seen_;
  u32 shapes_ = 0;
  u32 size_ = 0;
};

Bulk bulk_of(const Unit& unit, std::span<const UnitClause> clauses);

bool has_action(const Unit& unit, std::span<const UnitClause> clauses);

/// Some clauses of a component. One may be compared with many, so it remembers what it was asked.
class Named {
public:
  Named(const ComponentDigest& whole, std::span<const UnitClause> some, SectionId event = none<SectionId>)
      : component(whole), clauses(some),
        event_size(event == none<SectionId> ? 0 : whole.structure.clauses_of(event).size()) {}

  Bulk bulk() const;
  u64 key() const;

  const ComponentDigest& component;
  std::span<const UnitClause> clauses;
  u32 event_size; ///< of the event that holds them all; 0 if none does

private:
  mutable std::optional<Bulk> bulk_;
  mutable std::optional<u64> key_;
};

/// Whether the second is a copy of the first, rather than equal to it by chance. Their clauses correspond by position.
bool is_copy(const Named& original, const Named& copy, bool in_one_project);

/// Whether to report a core that only two events have: it is large, or most of both, or their names are related.
bool is_family_of_two(const Named& first, const Named& second);

/// Equal for clauses with equal normal forms, whatever their events.
u64 exact_key(const ComponentDigest& component, std::span<const UnitClause> clauses);

} // namespace evtclone
