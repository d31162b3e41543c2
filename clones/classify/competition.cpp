// A greedy set cover of the duplicated clauses. Classes take turns: equal projects and components first, then what
// refinements restate, then what spans several events, then single events; within a turn, the one that adds most. A
// member counts if most of its clauses were not yet known to be copies of its original's, and a class without such a
// member is folded. So twenty copies of a workspace give one class, and a twin stands for the pairs of events in it.
// Within a project, a class that wins its turn is first completed (completion.h), and so explains more of the others.
#include "clones/classify/competition.h"

#include "base/parallel.h"
#include "clones/classify/causes.h"
#include "clones/classify/completion.h"
#include "clones/classify/ranking.h"
#include "clones/match/idioms.h"

#include <queue>

namespace evtclone {
namespace {

enum class Turn : u8 { idioms, events, groups, restated, components, projects };

/// Leaves only the members that have an original or are one.
void drop_strangers(CloneClass& clone) {
  IdVector<MemberId, MemberId> moved(clone.members.size(), none<MemberId>);
  for (const MemberId id : clone.members.ids())
    if (const MemberId original = clone.members[id].original; original != none<MemberId>)
      moved[id] = moved[original] = id;
  IdVector<MemberId, Member> kept;
  for (const MemberId id : clone.members.ids()) {
    if (moved[id] == none<MemberId>) continue;
    Member& member = clone.members[id];
    if (member.original != none<MemberId>) member.original = moved[member.original];
    moved[id] = kept.add(std::move(member));
  }
  clone.members = std::move(kept);
}

class Competition {
public:
  Competition(const Catalogue& catalogue, Reach reach, u32 min_clauses, Ledger& ledger)
      : catalogue_(catalogue), reach_(reach), ledger_(ledger), completer_(catalogue, ledger, min_clauses) {}

  void run(std::vector<Proposal>& proposals) {
    std::vector<double> purities(proposals.size(), 1);
    run_parallel(size32(proposals), [&](u32 i, u32) {
      judge(proposals[i]);
      if (proposals[i].cause == Cause::twin) purities[i] = purity_of(catalogue_, proposals[i].clone);
    });
    const auto priority = [&](u32 index) {
      const CloneClass& clone = proposals[index].clone;
      const double weight = clone.duplicated * (proposals[index].cause == Cause::twin ? purities[index] : 1);
      return std::tuple(turn_of(proposals[index]), weight, clone.unit != UnitKind::fragment, clone.size, clone.id.low,
                        index);
    };
    std::priority_queue<decltype(priority(0))> queue;
    for (u32 index = 0; index < proposals.size(); ++index)
      if (const Fold fold = proposals[index].clone.fold; fold == Fold::shown || fold == Fold::idiom)
        queue.push(priority(index));
    // What a class adds only falls, so one that is still first after a recount really is the best.
    while (!queue.empty()) {
      const u32 index = std::get<5>(queue.top());
      queue.pop();
      recount(proposals[index]);
      if (proposals[index].clone.duplicated > 0 && !queue.empty() && priority(index) < queue.top())
        queue.push(priority(index));
      else
        settle(proposals[index]);
    }
    for (CloneClass& clone : superseded_) proposals.push_back({std::move(clone)});
  }

private:
  static Turn turn_of(const Proposal& proposal) {
    const CloneClass& clone = proposal.clone;
    if (clone.fold == Fold::idiom) return Turn::idioms;
    if (clone.unit == UnitKind::project) return Turn::projects;
    if (proposal.cause == Cause::restated) return Turn::restated;
    if (clone.members.front().site.section != none<SectionId>) return Turn::events;
    return clone.unit == UnitKind::fragment || clone.type == CloneType::near ? Turn::groups : Turn::components;
  }

  /// All that does not depend on the other classes.
  void judge(Proposal& proposal) const {
    CloneClass& clone = proposal.clone;
    sort_members(catalogue_, clone, MemberOrder::canonical);
    if (clone.fold == Fold::shown && is_generated(catalogue_, clone)) clone.fold = Fold::generated;
    if (clone.fold == Fold::shown && proposal.cause != Cause::restated && states_little_but_types(catalogue_, clone))
      clone.fold = Fold::typing;
    if (clone.fold != Fold::shown) {
      clone.cause =
          clone.fold == Fold::typing ? Cause::idiom : (proposal.cause ? *proposal.cause : cause_of(catalogue_, clone));
      return;
    }
    if (proposal.cause == Cause::idiom || !find_originals(clone, proposal.cause.has_value())) {
      clone.fold = Fold::idiom;
      proposal.cause = Cause::idiom;
      find_originals(clone, true);
    } else if (clone.unit == UnitKind::fragment && reach_ == Reach::within_project) {
      drop_strangers(clone);
      if (!proposal.cause && is_chance_pair(clone)) clone.fold = Fold::idiom, proposal.cause = Cause::idiom;
    }
    for (const Member& member : clone.members)
      if (member.original != none<MemberId>)
        clone.duplicated += member.clauses.empty() ? clone.size : size32(member.clauses);
  }

  /// Gives each member the first earlier one that it may be a copy of. False if none has one, so that it is an idiom.
  bool find_originals(CloneClass& clone, bool is_certain) const {
    is_certain = is_certain ||
                 (clone.type != CloneType::near && clone.unit != UnitKind::event && clone.unit != UnitKind::fragment);
    std::vector<Original> originals;
    u32 copies = 0;
    for (const MemberId id : clone.members.ids()) {
      Member& member = clone.members[id];
      if (member.overlaps) continue;
      if (is_certain)
        member.original = originals.empty() ? none<MemberId> : originals[0].id;
      else
        member.original = original_among(originals, clone, member);
      if (member.original == none<MemberId>) {
        if (originals.size() < (clone.type == CloneType::near ? 1 : cap::originals)) originals.push_back({id});
      } else if (reach_ == Reach::within_project ||
                 clone.members[member.original].site.project != member.site.project) {
        ++copies;
      } else {
        member.original = none<MemberId>;
      }
    }
    return copies > 0 || (reach_ == Reach::across_projects && originals.size() == 1 && clone.type != CloneType::near);
  }

  /// A member, with what comparing it needs once it has been compared.
  struct Original {
    MemberId id = none<MemberId>;
    std::vector<UnitClause> whole;
    std::optional<Named> named;
  };

  Named named(const Member& member, std::vector<UnitClause>& whole) const {
    if (member.clauses.empty()) whole = clauses_of(catalogue_.corpus(), member);
    return named(member.site, member.clauses.empty() ? whole : member.clauses);
  }

  MemberId original_among(std::span<Original> originals, const CloneClass& clone, const Member& member) const {
    if (originals.empty()) return none<MemberId>;
    std::vector<UnitClause> whole;
    const Named copy = named(member, whole);
    for (Original& original : originals) {
      const Member& earlier = clone.members[original.id];
      if (!original.named) original.named.emplace(named(earlier, original.whole));
      const auto is_copy_of = [&](const Named& source) {
        return is_copy(source, copy, earlier.site.project == member.site.project) &&
               !(reach_ == Reach::within_project && share_only_an_idiom(source, copy));
      };
      if (member.reference.empty() ? is_copy_of(*original.named) : is_copy_of(named(earlier.site, member.reference)))
        return original.id;
    }
    return none<MemberId>;
  }

  Named named(Site site, std::span<const UnitClause> clauses) const {
    return {catalogue_.component(site), clauses, site.section};
  }

  bool is_chance_pair(const CloneClass& clone) const {
    const Member& first = clone.members.front();
    const Member& last = clone.members.back();
    return clone.members.size() == 2 && first.site.section != none<SectionId> && last.site.section != none<SectionId> &&
           !is_family_of_two(named(first.site, first.clauses), named(last.site, last.clauses));
  }

  /// Drops the members that are explained by now, and estimates what the others would add.
  void recount(Proposal& proposal) {
    CloneClass& clone = proposal.clone;
    clone.duplicated = 0;
    HashSet seen(clone.members.size());
    for (Member& member : clone.members) {
      // Of members that are known to be copies of one another, the first speaks for all.
      if (clone.members.size() > 2 && clone.type != CloneType::near && turn_of(proposal) < Turn::restated &&
          !seen.insert(ledger_.origin_of(member)))
        member.original = none<MemberId>;
      if (member.original == none<MemberId>) continue;
      const u32 size = member.clauses.empty() ? clone.size : size32(member.clauses);
      const u32 news = ledger_.is_copied(member) ? 0 : ledger_.news(clone, clone.members[member.original], member);
      // A twin also counts for a few new clauses, unless other twins hold half of the member: a refinement may have
      // restated the rest.
      const bool counts = proposal.cause == Cause::twin
                              ? news > 0 && (2 * news > size || 2 * ledger_.in_twins(member) < size) &&
                                    !cuts_across_twins(clone, member)
                              : 2 * news > size;
      clone.duplicated += counts ? news : 0;
      if (!counts) member.original = none<MemberId>;
    }
  }

  /// Whether a twin of few events pairs anew what other twins hold, and leaves out a third of those events to do so.
  bool cuts_across_twins(const CloneClass& clone, const Member& member) const {
    constexpr double two_thirds_squared = 4.0 / 9;
    constexpr u32 few_events = 3;
    const u32 held = std::max(ledger_.in_twins(member), ledger_.in_twins(clone.members[member.original]));
    if (2 * held < clone.size) return false;
    const Unit& unit = catalogue_.component(member.site).structure.unit;
    std::set<UnitSymbol> events;
    for (const UnitClause clause : member.clauses)
      if (const UnitSymbol event = unit.event_of(clause);
          event != none<UnitSymbol> && unit.kinds[event] == SymbolKind::event)
        events.insert(event);
    return events.size() <= few_events && purity_of(catalogue_, clone) < two_thirds_squared;
  }

  void complete(Proposal& proposal) {
    CloneClass& clone = proposal.clone;
    if (clone.unit == UnitKind::fragment && clone.cause != Cause::restated) completer_.add_clauses(clone);
    if (clone.cause != Cause::family) return;
    std::optional<CloneClass> wider = completer_.with_siblings(clone);
    if (!wider) return;
    std::swap(clone, *wider);
    recount(proposal);
    // The narrower class stays on record, so that equal events always have theirs.
    if (wider->id == clone.id) return;
    CloneClass& narrower = superseded_.emplace_back(std::move(*wider));
    narrower.fold = Fold::explained;
    narrower.duplicated = 0;
    for (Member& member : narrower.members) member.original = none<MemberId>;
  }

  void settle(Proposal& proposal) {
    CloneClass& clone = proposal.clone;
    // An idiom that lies wholly inside larger copies is no coincidence.
    if (clone.fold == Fold::idiom && clone.duplicated == 0 && reach_ == Reach::within_project) {
      clone.fold = Fold::explained;
      proposal.cause.reset();
    }
    clone.cause = proposal.cause ? *proposal.cause : cause_of(catalogue_, clone);
    if (reach_ == Reach::within_project && clone.fold == Fold::shown && clone.duplicated > 0) complete(proposal);
    carry_over(clone, ledger_);
  }

  const Catalogue& catalogue_;
  Reach reach_;
  Ledger& ledger_;
  Completer completer_;
  std::vector<CloneClass> superseded_;
};

} // namespace

std::vector<CloneClass> compete(const Catalogue& catalogue, std::vector<Proposal> proposals, Reach reach,
                                u32 min_clauses, Ledger& ledger) {
  Competition(catalogue, reach, min_clauses, ledger).run(proposals);
  std::vector<CloneClass> classes;
  classes.reserve(proposals.size());
  for (Proposal& proposal : proposals) classes.push_back(std::move(proposal.clone));
  return classes;
}

void carry_over(CloneClass& clone, Ledger& ledger) {
  for (Member& member : clone.members) {
    member.counts = false;
    if (ledger.is_copied(member)) member.original = none<MemberId>;
    if (member.original != none<MemberId>) member.counts = clone.members[member.original].counts = true;
  }
  clone.duplicated = ledger.enter(clone);
  if (clone.duplicated == 0 && clone.fold == Fold::shown) clone.fold = Fold::explained;
}

} // namespace evtclone
