// From the occurrences of a pattern to the plan for a module: what varies, and whether it is worth having.
#pragma once

#include "clones/matcher.h"
#include "modularise/holder.h"

namespace evtclone {

/// An occurrence of a pattern. Its clauses, and its symbols once aligned, correspond by position to the others'.
struct Instance {
  HolderId holder = none<HolderId>;
  std::vector<UnitClause> clauses;
  std::vector<UnitSymbol> symbols;
};

/// Holders, with each view indexed for the matcher when first needed.
class Holders {
public:
  HolderId add(Holder holder);
  Holder& operator[](HolderId id) { return entries_[id]->holder; }
  const Holder& operator[](HolderId id) const { return entries_[id]->holder; }
  IdRange<HolderId> ids() const { return entries_.ids(); }
  const Host& host(HolderId id, View view);

private:
  struct Entry {
    Holder holder;
    std::array<std::optional<Host>, 2> hosts;
  };
  IdVector<HolderId, std::unique_ptr<Entry>> entries_;
};

/// Fills in each instance's symbols, keeping names where there is a choice. Drops one that does not match the first.
void align_symbols(Holders& holders, View view, std::vector<Instance>& instances, Matcher& matcher);

struct Plan {
  View view = View::concrete;
  std::vector<Instance> instances;
  /// For each symbol of the pattern, the first that varies just as it does, or `fixed`.
  std::vector<u32> parameter_of;
  u32 parameters = 0; ///< sets, constants and variables; events and their parameters are free
  u32 formula_size = 0;

  static constexpr u32 fixed = std::numeric_limits<u32>::max();
  u32 size() const { return size32(instances[0].clauses); }
};

/// Size before less size after, where an instance costs one clause and the module is paid for once.
constexpr i64 saving_of(u64 instances, u64 clauses) {
  return static_cast<i64>(instances * clauses) - static_cast<i64>(instances + clauses);
}

/// The plan for all the aligned instances that agree with the first on theory operators.
Plan plan_for_all(const Holders& holders, View view, std::vector<Instance> instances);

/// The plan for as many of the aligned instances as can join the first before the module has more parameters than
/// sense. The others are left in `instances`.
Plan plan_sensibly(const Holders& holders, View view, std::vector<Instance>& instances);

} // namespace evtclone
