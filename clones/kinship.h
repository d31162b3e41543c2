// Copy or coincidence? Equal clauses are a copy if there are too many for chance, or if their names are related.
#pragma once

#include "base/words.h"
#include "normalise/unit.h"

namespace evtclone {

enum class Bulk : u8 {
  tiny,  ///< like `pc = l0, pc ≔ l1, i ≔ 0`: a copy only if every name is the same
  small, ///< a copy if the names are related
  large, ///< no two authors would arrive at it
};

/// Types count for nothing, and a shape that is there already for little.
Bulk bulk_of(const Unit& unit, std::span<const UnitClause> clauses);

/// Some clauses with their authors' names.
struct Named {
  const Unit& unit;
  std::span<const HashedName> names;
  std::span<const UnitClause> clauses;
  bool is_core = false;  ///< part of one event
  bool is_whole = false; ///< a whole event, whose order of clauses comes from its form alone
};

enum class Likeness : u8 {
  same_names,   ///< between projects, where a common word such as `state` means nothing
  shared_words, ///< within a project
};

/// Whether the clauses that say more than a type have such names in their counterparts, which are at the same
/// positions: all of a part of one event, and otherwise most. Where the events' names are related, only the variables
/// must be.
bool are_akin(const Named& left, const Named& right, Likeness likeness);

} // namespace evtclone
