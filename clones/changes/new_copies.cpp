// The classes say which clauses correspond, and the history which of them are new. A class may well be new without a
// new clause, as when an edit makes two events equal, and its edges move with any edit; neither matters here.
#include "clones/changes/new_copies.h"

#include "clones/caps.h"
#include "clones/classify/detect.h"
#include "clones/match/kinship.h"

namespace evtclone {
namespace {

class CopyFinder {
public:
  CopyFinder(const Edition& now, std::span<const Age> ages, u32 min_clauses)
      : now_(now), ages_(ages), min_clauses_(min_clauses) {}

  void add(const CloneClass& clone) {
    if (clone.unit == UnitKind::project || clone.fold == Fold::generated || clone.fold == Fold::typing) return;
    // The oldest first; a member can only be a copy of one before it.
    std::vector<std::pair<double, MemberId>> by_age;
    for (const MemberId id : clone.members.ids())
      if (!clone.members[id].overlaps) by_age.emplace_back(new_share(clone.members[id]), id);
    std::ranges::sort(by_age);
    for (std::size_t rank = 1; rank < by_age.size(); ++rank)
      if (by_age[rank].first > 0) add_member(clone, by_age[rank].second, std::span(by_age).first(rank));
    for (const Echo& echo : clone.echoes) add_pair(clone, echo.original, echo.copy, clone.fold == Fold::shown);
  }

  std::vector<NewCopy> take() {
    std::ranges::stable_sort(found_, std::greater(), [](const NewCopy& found) {
      return std::tuple(found.copy.clauses.size(), found.is_verbatim, found.unit != UnitKind::fragment,
                        found.type != CloneType::near);
    });
    std::vector<bool> is_named(now_.clause_count(), false);
    std::erase_if(found_, [&](const NewCopy& found) {
      std::vector<u32> unnamed;
      for (const ClauseId clause : found.copy.clauses)
        if (const u32 number = now_.number_of({found.copy.project, found.copy.component, clause}); !is_named[number])
          unnamed.push_back(number);
      if (2 * unnamed.size() <= found.copy.clauses.size()) return true;
      for (const u32 number : unnamed) is_named[number] = true;
      return false;
    });
    std::ranges::stable_sort(found_, {}, [](const NewCopy& found) {
      return ClauseAt{found.copy.project, found.copy.component, std::ranges::min(found.copy.clauses)};
    });
    return std::move(found_);
  }

private:
  Age age_of(Site site, UnitClause clause) const {
    return ages_[now_.number_of({site.project, site.component, now_.counted(site).sources[clause]})];
  }

  double new_share(const Member& member) const {
    const std::vector<UnitClause> clauses = clauses_of(now_.counted(), member);
    double sum = 0;
    for (const UnitClause clause : clauses) sum += static_cast<u8>(age_of(member.site, clause));
    return sum / static_cast<double>(clauses.size());
  }

  void add_member(const CloneClass& clone, MemberId id, std::span<const std::pair<double, MemberId>> older) {
    const Member& member = clone.members[id];
    const std::vector<UnitClause> clauses = clauses_of(now_.counted(), member);
    // Of the members that are as old, one with the same names is the likeliest original, and then the nearest.
    std::vector<std::tuple<double, bool, bool, bool, bool, MemberId>> originals;
    const u64 text = exact_key(now_.counted(member.site), clauses);
    for (const auto& [share, other] : older) {
      const Site site = clone.members[other].site;
      if (clone.type != CloneType::near || other == MemberId{0} || id == MemberId{0})
        originals.emplace_back(share,
                               exact_key(now_.counted(site), clauses_of(now_.counted(), clone.members[other])) != text,
                               site.project != member.site.project, site.component != member.site.component,
                               !clone.members[other].counts, other);
    }
    const std::size_t tried = std::min<std::size_t>(originals.size(), cap::originals);
    std::ranges::partial_sort(originals, originals.begin() + static_cast<std::ptrdiff_t>(tried));
    for (const auto& entry : std::span(originals).first(tried)) {
      const Member& original = clone.members[std::get<MemberId>(entry)];
      if (add_pair(clone,
                   {original.site, member.reference.empty() ? clauses_of(now_.counted(), original) : member.reference},
                   {member.site, original.reference.empty() ? clauses : original.reference},
                   clone.fold == Fold::shown && member.counts && original.counts))
        return;
    }
  }

  /// The positions at which the copy has a pasted clause. Not pasted are a clause that was inserted into the original
  /// too, and fewer than `min_clauses` that were inserted into an existing event: those are edits.
  std::vector<u32> pasted_positions(const Member& original, const Member& copy) const {
    std::vector<u32> positions;
    std::map<UnitSymbol, u32> inserted;
    const Unit& unit = now_.counted(copy.site).structure.unit;
    for (u32 i = 0; i < copy.clauses.size(); ++i) {
      const Age age = age_of(copy.site, copy.clauses[i]);
      if (age == Age::known || (age == Age::inserted && age_of(original.site, original.clauses[i]) != Age::known))
        continue;
      positions.push_back(i);
      if (age == Age::inserted) ++inserted[unit.event_of(copy.clauses[i])];
    }
    std::erase_if(positions, [&](u32 i) {
      const UnitSymbol event = unit.event_of(copy.clauses[i]);
      return event != none<UnitSymbol> && unit.kinds[event] == SymbolKind::event && inserted.contains(event) &&
             inserted[event] < min_clauses_;
    });
    return positions;
  }

  bool add_pair(const CloneClass& clone, const Member& original, const Member& copy, bool is_reported) {
    Member from{original.site};
    Member to{copy.site};
    for (const u32 position : pasted_positions(original, copy)) {
      from.clauses.push_back(original.clauses[position]);
      to.clauses.push_back(copy.clauses[position]);
    }
    const ComponentDigest& digest = now_.counted(copy.site);
    const auto is_telling = [&](UnitClause clause) {
      return digest.structure.unit.shape(clause).weight == Weight::substantial && !digest.generated[clause];
    };
    if (to.clauses.size() < min_clauses_ || std::ranges::none_of(to.clauses, is_telling)) return false;
    const bool is_whole = to.clauses.size() == copy.clauses.size();
    const bool is_equal_component =
        clone.type != CloneType::near && (clone.unit == UnitKind::machine || clone.unit == UnitKind::context);
    if (!is_reported && !(is_whole && is_equal_component) &&
        !is_copy({now_.counted(from.site), from.clauses, from.site.section}, {digest, to.clauses, to.site.section},
                 from.site.project == to.site.project))
      return false;
    const bool is_exact = exact_key(now_.counted(from.site), from.clauses) == exact_key(digest, to.clauses);
    const CloneType type = is_exact ? CloneType::exact : CloneType::renamed;
    found_.push_back({clone.id, clone.cause, is_whole ? clone.unit : UnitKind::fragment,
                      is_whole && clone.type == CloneType::near ? CloneType::near : type,
                      now_.passage(from.site, from.clauses), now_.passage(to.site, to.clauses), is_exact});
    return true;
  }

  const Edition& now_;
  std::span<const Age> ages_;
  u32 min_clauses_;
  std::vector<NewCopy> found_;
};

} // namespace

std::vector<NewCopy> find_new_copies(const Edition& now, std::span<const Age> ages, const DetectionOptions& options) {
  if (ages.size() - static_cast<std::size_t>(std::ranges::count(ages, Age::known)) < options.min_clauses) return {};
  CopyFinder finder(now, ages, options.min_clauses);
  for (const CloneClass& clone : detect_clones(now.counted(), options).classes) finder.add(clone);
  return finder.take();
}

} // namespace evtclone
