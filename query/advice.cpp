#include "query/advice.h"

#include "rodin/refactor/extension_plan.h"

namespace evtclone {

Remedy Adviser::remedy_for(const StoredClass& clone) {
  if (clone.cause == Cause::idiom) return Remedy::nothing;
  if (clone.cause == Cause::restated) {
    const StoredMember& copy = clone.members[1];
    const auto [machines, is_new] = extendable_.try_emplace(copy.project);
    if (is_new) {
      const NormalProject& normal = workspace_.project(copy.project);
      const Restatements restatements = find_restatements(normal.project(), normal.normal());
      for (const auto& planned : plan_extensions(normal.project(), restatements, Labels::keep, false).extended)
        machines->second.insert(planned.event.machine);
    }
    if (machines->second.contains(copy.component)) return Remedy::refactor;
  }
  return clone.unit == UnitKind::project ? Remedy::compare : Remedy::suggest;
}

} // namespace evtclone
