// The edges of fragments and near misses depend on the version of the analysis, so only equal units are judged: their
// ids never change. A known id must not have more copies. An unknown id may come of an edit, as when a clause is taken
// out of both copies of a clone; so it counts only if one of its shapes is certainly duplicated more often than before,
// or if two of its members stand word for word in one place.
#include "clones/changes/class_counts.h"

#include "clones/classify/detect.h"
#include "clones/match/kinship.h"

namespace evtclone {
namespace {

using ShapeCounts = std::map<u64, u64>;

class GrowthFinder {
public:
  GrowthFinder(const Edition& now, const CountedBaseline& baseline, std::span<const CloneClass> classes)
      : now_(now), baseline_(baseline) {
    for (const CloneClass& clone : classes)
      for (const u64 shape : shapes_of(clone))
        (clone.unit == UnitKind::event ? by_events_ : by_components_)[shape] += clone.members.size() - 1;
  }

  std::optional<NewCopy> judge(const CloneClass& clone) {
    const auto known = baseline_.copies.find(to_hex(clone.id, id_digits));
    if (known != baseline_.copies.end() && clone.members.size() <= known->second) return std::nullopt;
    const std::optional<std::pair<MemberId, MemberId>> neighbours = exact_neighbours(clone);
    if (known == baseline_.copies.end() && !neighbours && !has_grown_shape(clone)) return std::nullopt;
    const auto [original, copy] =
        neighbours.value_or(std::pair(MemberId{0}, id_at<MemberId>(clone.members.size() - 1)));
    NewCopy found{clone.id,
                  clone.cause,
                  clone.unit,
                  clone.type,
                  now_.passage(clone.members[original]),
                  now_.passage(clone.members[copy])};
    for (const MemberId id : clone.members.ids())
      if (id != original && id != copy) found.suspects.push_back(now_.passage(clone.members[id]));
    return found;
  }

private:
  std::vector<u64> shapes_of(const CloneClass& clone) const {
    std::vector<u64> shapes;
    for (const UnitClause clause : clauses_of(now_.counted(), clone.members.front()))
      shapes.push_back(now_.counted(clone.members.front().site).structure.unit.shape(clause).hash.low);
    return shapes;
  }

  bool has_grown_shape(const CloneClass& clone) {
    return std::ranges::any_of(shapes_of(clone), [&](u64 shape) {
      const auto before = baseline_.duplicated.find(shape);
      return std::max(by_events_[shape], by_components_[shape]) >
             (before == baseline_.duplicated.end() ? 0 : before->second);
    });
  }

  /// The last two equal events of one machine, or equal components of one project, with the same names.
  std::optional<std::pair<MemberId, MemberId>> exact_neighbours(const CloneClass& clone) const {
    std::optional<std::pair<MemberId, MemberId>> last;
    std::map<std::pair<Site, u64>, MemberId> seen;
    for (const MemberId id : clone.members.ids()) {
      const Member& member = clone.members[id];
      const Site place{member.site.project, clone.unit == UnitKind::event ? member.site.component : none<ComponentId>};
      const u64 key = exact_key(now_.counted(member.site), clauses_of(now_.counted(), member));
      if (const auto [first, is_new] = seen.try_emplace({place, key}, id); !is_new) last = {first->second, id};
    }
    return last;
  }

  const Edition& now_;
  const CountedBaseline& baseline_;
  // Any version of the analysis counts at least so many duplicates of a shape.
  ShapeCounts by_events_;
  ShapeCounts by_components_;
};

} // namespace

std::vector<NewCopy> find_grown_classes(const Edition& now, const CountedBaseline& baseline,
                                        const DetectionOptions& options) {
  std::vector<CloneClass> classes = detect_clones(now.counted(), options).classes;
  std::erase_if(classes, [](const CloneClass& clone) {
    return clone.type == CloneType::near || clone.unit == UnitKind::fragment || clone.unit == UnitKind::project ||
           (clone.fold != Fold::shown && clone.fold != Fold::explained);
  });
  GrowthFinder finder(now, baseline, classes);
  std::vector<NewCopy> found;
  for (const CloneClass& clone : classes)
    if (std::optional<NewCopy> copy = finder.judge(clone)) found.push_back(std::move(*copy));
  // A pasted component speaks for its events.
  std::set<Site> pasted;
  for (const NewCopy& copy : found)
    if (copy.unit != UnitKind::event)
      pasted.insert({{copy.copy.project, copy.copy.component}, {copy.original.project, copy.original.component}});
  std::erase_if(found, [&](const NewCopy& copy) {
    const auto is_in_pasted = [&](const Passage& event) { return pasted.contains({event.project, event.component}); };
    return copy.unit == UnitKind::event &&
           (is_in_pasted(copy.copy) || std::ranges::any_of(copy.suspects, is_in_pasted));
  });
  return found;
}

} // namespace evtclone
