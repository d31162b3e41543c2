#include "clones/classify/ledger.h"

namespace evtclone {

Ledger::Ledger(const Catalogue& catalogue)
    : catalogue_(catalogue), copies_(catalogue.clause_count()), causes_(catalogue.clause_count()),
      in_twin_(catalogue.clause_count()), in_copied_component_(catalogue.clause_count()) {}

/// Calls `visit` with the numbers of each two corresponding clauses.
template <class Visit> void Ledger::for_each_pair(const Member& original, const Member& member, Visit visit) const {
  if (member.clauses.empty()) {
    const u32 ours = catalogue_.first_clause(original.site);
    const u32 theirs = catalogue_.first_clause(member.site);
    for (u32 i = 0; i < catalogue_.clauses(member.site).size(); ++i) visit(ours + i, theirs + i);
    return;
  }
  const u32 ours = catalogue_.first_clause({original.site.project, original.site.component});
  const u32 theirs = catalogue_.first_clause({member.site.project, member.site.component});
  const std::vector<UnitClause>& originals = member.reference.empty() ? original.clauses : member.reference;
  for (std::size_t i = 0; i < originals.size(); ++i)
    visit(ours + index_of(originals[i]), theirs + index_of(member.clauses[i]));
}

u32 Ledger::news(const CloneClass& clone, const Member& original, const Member& member) {
  if (clone.unit == UnitKind::project) return clone.size;
  u32 count = 0;
  for_each_pair(original, member,
                [&](u32 ours, u32 theirs) { count += copies_.leader(ours) != copies_.leader(theirs) ? 1U : 0U; });
  return count;
}

u64 Ledger::origin_of(const Member& member) {
  u64 sum = 0;
  for_each_pair(member, member, [&](u32, u32 clause) { sum += mix(0, copies_.leader(clause)); });
  return sum;
}

u32 Ledger::in_twins(const Member& member) const {
  u32 count = 0;
  for_each_pair(member, member, [&](u32, u32 clause) { count += in_twin_[clause] ? 1U : 0U; });
  return count;
}

bool Ledger::is_copied(const Member& member) const {
  return member.site.component != none<ComponentId> && in_copied_component_[catalogue_.first_clause(member.site)];
}

/// Equal projects need not divide their clauses among components alike, so no clause is paired.
u32 Ledger::enter_project(ProjectId project) {
  const u32 first = catalogue_.first_clause({project});
  u32 last = first;
  for (const ComponentDigest& component : catalogue_.corpus()[project]->components) last += size32(component.sources);
  for (u32 clause = first; clause < last; ++clause)
    causes_[clause] = Cause::variant, in_copied_component_[clause] = true;
  return last - first;
}

u32 Ledger::enter(const CloneClass& clone) {
  const bool copies_component = clone.type != CloneType::near && clone.cause != Cause::idiom &&
                                (clone.unit == UnitKind::machine || clone.unit == UnitKind::context);
  const bool is_twin = clone.cause == Cause::twin && clone.unit == UnitKind::fragment;
  u32 duplicated = 0;
  const auto link = [&](u32 ours, u32 theirs) {
    if (is_twin) in_twin_[ours] = in_twin_[theirs] = true;
    if (copies_component) in_copied_component_[theirs] = true;
    const auto [first, later] = std::minmax({copies_.leader(ours), copies_.leader(theirs)});
    if (first == later || causes_[later]) return;
    copies_.join(first, later);
    causes_[later] = clone.cause;
    ++duplicated;
  };
  for (const Member& member : clone.members) {
    if (member.original == none<MemberId>) continue;
    if (clone.unit == UnitKind::project)
      duplicated += enter_project(member.site.project);
    else
      for_each_pair(clone.members[member.original], member, link);
  }
  for (const Echo& echo : clone.echoes)
    if (duplicated > 0) for_each_pair(echo.original, echo.copy, link);
  return duplicated;
}

} // namespace evtclone
