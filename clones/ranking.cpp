// Classes take turns: whole copies first, then what refinements restate, then what spans several events, then single
// events, and among equals the one that pairs most clauses. A member counts if most of its clauses were not yet known
// to be copies of its original's, and a class without such a member is folded. So twenty copies of a workspace give one
// class, and a twin stands for the pairs of events in it.
#include "clones/ranking.h"

#include "base/parallel.h"
#include "clones/causes.h"
#include "clones/kinship.h"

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

/// Those that count first, and otherwise in order. The centre of a near class stays first.
void sort_members(const Catalogue& catalogue, CloneClass& clone) {
  const std::span<Member> members = std::span(clone.members).subspan(clone.type == CloneType::near ? 1 : 0);
  std::vector<std::tuple<bool, bool, std::pair<u32, ClauseId>, std::size_t>> order;
  order.reserve(members.size());
  for (const Member& member : members)
    order.emplace_back(!member.counts, member.overlaps, catalogue.order_of(member), order.size());
  if (std::ranges::is_sorted(order)) return;
  std::ranges::sort(order);
  std::vector<Member> unsorted(std::make_move_iterator(members.begin()), std::make_move_iterator(members.end()));
  for (std::size_t i = 0; i < members.size(); ++i) members[i] = std::move(unsorted[std::get<3>(order[i])]);
}

class Competition {
public:
  Competition(const Catalogue& catalogue, Reach reach, Ledger& ledger)
      : catalogue_(catalogue), reach_(reach), ledger_(ledger) {}

  void run(std::vector<Proposal>& proposals) {
    run_parallel(size32(proposals), [&](u32 i, u32) { judge(proposals[i]); });
    const auto priority = [&](u32 index) {
      const CloneClass& clone = proposals[index].clone;
      // A twin that is complete goes before a part of it that has more members.
      const u32 weight =
          proposals[index].cause == Cause::twin ? std::min(clone.duplicated, clone.size) : clone.duplicated;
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
    sort_members(catalogue_, clone);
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

  /// Gives each member the first earlier one that it may be a copy of. False if the class is an idiom: small, and in
  /// unrelated places, or across projects in more of those than it was copied to.
  bool find_originals(CloneClass& clone, bool is_certain) const {
    is_certain = is_certain ||
                 (clone.type != CloneType::near && clone.unit != UnitKind::event && clone.unit != UnitKind::fragment);
    std::vector<MemberId> originals;
    u32 copies = 0;
    for (const MemberId id : clone.members.ids()) {
      Member& member = clone.members[id];
      if (member.overlaps) continue;
      const auto original = std::ranges::find_if(
          originals, [&](MemberId other) { return is_certain || is_copy_of(clone.members[other], member); });
      member.original = original == originals.end() ? none<MemberId> : *original;
      const bool is_in_reach =
          member.original != none<MemberId> &&
          (reach_ == Reach::within_project || clone.members[member.original].site.project != member.site.project);
      copies += is_in_reach ? 1 : 0;
      if (member.original == none<MemberId> && originals.size() < (clone.type == CloneType::near ? 1 : cap::partners))
        originals.push_back(id);
      if (!is_in_reach) member.original = none<MemberId>;
    }
    if (reach_ == Reach::within_project) return copies > 0;
    return originals.size() == 1 && clone.type != CloneType::near ? true : copies >= originals.size();
  }

  Named named(Site site, std::span<const UnitClause> clauses) const {
    return {catalogue_.component(site), clauses, site.section == none<SectionId> ? 0 : catalogue_.clauses(site).size()};
  }

  bool is_chance_pair(const CloneClass& clone) const {
    const Member& first = clone.members.front();
    const Member& last = clone.members.back();
    return clone.members.size() == 2 && first.site.section != none<SectionId> && last.site.section != none<SectionId> &&
           !is_family_of_two(named(first.site, first.clauses), named(last.site, last.clauses));
  }

  bool is_copy_of(const Member& original, const Member& member) const {
    const bool in_one_project = original.site.project == member.site.project;
    if (member.clauses.empty())
      return is_copy(named(original.site, clauses_of(catalogue_, original)),
                     named(member.site, clauses_of(catalogue_, member)), in_one_project);
    return is_copy(named(original.site, member.reference.empty() ? original.clauses : member.reference),
                   named(member.site, member.clauses), in_one_project);
  }

  /// Drops the members that are explained by now, and estimates what the others would add.
  void recount(Proposal& proposal) {
    CloneClass& clone = proposal.clone;
    clone.duplicated = 0;
    tsl::robin_set<u64> seen;
    for (Member& member : clone.members) {
      // Of members that are known to be copies of one another, the first speaks for all.
      if (clone.members.size() > 2 && clone.type != CloneType::near && turn_of(proposal) < Turn::restated &&
          !seen.insert(ledger_.origin_of(member)).second)
        member.original = none<MemberId>;
      if (member.original == none<MemberId>) continue;
      const u32 size = member.clauses.empty() ? clone.size : size32(member.clauses);
      const u32 news = ledger_.is_copied(member) ? 0 : ledger_.news(clone, clone.members[member.original], member);
      // A twin that a refinement restates only in part is a fact about its own machine, so only twins there explain it.
      const bool counts = proposal.cause == Cause::twin
                              ? news > 0 && (2 * news > size || 2 * ledger_.in_twins(member) < size)
                              : 2 * news > size;
      clone.duplicated += counts ? news : 0;
      if (!counts) member.original = none<MemberId>;
    }
  }

  void settle(Proposal& proposal) {
    CloneClass& clone = proposal.clone;
    // What is all part of larger copies is no coincidence, however small.
    if (clone.fold == Fold::idiom && clone.duplicated == 0 && reach_ == Reach::within_project) {
      clone.fold = Fold::explained;
      proposal.cause.reset();
    }
    clone.cause = proposal.cause ? *proposal.cause : cause_of(catalogue_, clone);
    carry_over(clone, ledger_);
  }

  const Catalogue& catalogue_;
  Reach reach_;
  Ledger& ledger_;
};

/// The clauses of all members that count, less one copy for the module, less one for each instance.
u32 saving_of(const CloneClass& clone) {
  i64 saving = 0;
  i64 largest = 0;
  for (const Member& member : clone.members) {
    if (!member.counts) continue;
    const bool is_centre = clone.type == CloneType::near && member.clauses.empty();
    const i64 size = member.clauses.empty() ? clone.size : std::ssize(member.clauses);
    if (!is_centre) largest = std::max(largest, size);
    saving += is_centre ? -1 : size - 1;
  }
  return static_cast<u32>(std::max<i64>(0, clone.type == CloneType::near ? saving : saving - largest));
}

/// Says whether its members are exact copies, and lets each stand for the equal components that are not listed.
void complete_fragment(const Catalogue& catalogue, CloneClass& clone) {
  std::set<u64> keys;
  std::map<HostId, std::set<Site>> listed;
  for (const Member& member : clone.members) {
    keys.insert(exact_key(catalogue.component(member.site), member.clauses));
    listed[catalogue.host_of(member.site)].insert({member.site.project, member.site.component});
  }
  clone.type = keys.size() == 1 ? CloneType::exact : CloneType::renamed;
  for (Member& member : clone.members) {
    const HostId host = catalogue.host_of(member.site);
    if (*listed[host].begin() == Site{member.site.project, member.site.component})
      member.copies = 1 + size32(catalogue.sites(host)) - size32(listed[host]);
  }
}

/// The clauses that it shows to be duplicated. Those of a part of an event count by the square of its share of the
/// events, since the smaller that is, the less likely it is that the class ends where the copying did.
double worth_of(const Catalogue& catalogue, const CloneClass& clone) {
  double shared = 0;
  double all = 0;
  for (const Member& member : clone.members) {
    if (clone.unit != UnitKind::fragment || clone.cause == Cause::restated || member.site.section == none<SectionId>)
      break;
    if (member.counts) shared += clone.size, all += catalogue.clauses(member.site).size();
  }
  return all == 0 ? clone.duplicated : clone.duplicated * (shared / all) * (shared / all);
}

/// Of two classes with one id, which speaks for both.
auto standing(const CloneClass& clone) {
  constexpr std::array order{Fold::shown, Fold::explained, Fold::idiom, Fold::typing};
  return std::pair(std::ranges::find(order, clone.fold) - order.begin(), ~clone.duplicated);
}

/// Gives the first class the members of all, each once.
void absorb(const Catalogue& catalogue, std::span<CloneClass> classes) {
  CloneClass& kept = classes[0];
  if (kept.type == CloneType::near) return; // its members correspond to its own centre only
  std::vector<Member> all;
  u32 duplicated = 0;
  for (CloneClass& clone : classes) {
    if (clone.type == CloneType::renamed) kept.type = CloneType::renamed;
    if (clone.fold == kept.fold) duplicated += clone.duplicated;
    if (clone.fold == kept.fold && &clone != &kept) std::ranges::move(clone.echoes, std::back_inserter(kept.echoes));
    for (Member& member : clone.members) {
      member.counts = member.counts && clone.fold == kept.fold;
      all.push_back(std::move(member));
    }
  }
  std::ranges::stable_partition(all, &Member::counts);
  kept.duplicated = duplicated;
  kept.members.clear();
  tsl::robin_set<u64> seen;
  for (Member& member : all) {
    u64 key = mix(1, catalogue.first_clause(member.site));
    for (const UnitClause clause : member.clauses) key += mix(0, index_of(clause));
    if (seen.insert(key).second) kept.members.push_back(std::move(member));
  }
}

} // namespace

std::vector<CloneClass> compete(const Catalogue& catalogue, std::vector<Proposal> proposals, Reach reach,
                                Ledger& ledger) {
  Competition(catalogue, reach, ledger).run(proposals);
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

std::vector<CloneClass> rank(const Catalogue& catalogue, const IdVector<ProjectId, ProjectId>& families,
                             std::vector<CloneClass> classes) {
  std::ranges::stable_sort(classes, {}, [](const CloneClass& clone) { return std::pair(clone.id, standing(clone)); });
  std::vector<CloneClass> ranked;
  for (auto first = classes.begin(); first != classes.end();) {
    const auto last = std::ranges::upper_bound(first, classes.end(), first->id, {}, &CloneClass::id);
    if (last - first > 1) absorb(catalogue, {first, last});
    ranked.push_back(std::move(*std::exchange(first, last)));
  }
  run_parallel(size32(ranked), [&](u32 i, u32) {
    CloneClass& clone = ranked[i];
    sort_members(catalogue, clone);
    for (Member& member : clone.members) member.original = none<MemberId>;
    clone.relation = clone.fold == Fold::generated ? Relation::generated : relation_of(catalogue, families, clone);
    clone.saving = saving_of(clone);
    if (clone.unit == UnitKind::fragment) complete_fragment(catalogue, clone);
  });
  std::vector<std::tuple<bool, bool, double, u32, Hash, u32>> order;
  for (const CloneClass& clone : ranked)
    order.emplace_back(clone.fold != Fold::shown, clone.relation == Relation::copied_project,
                       -worth_of(catalogue, clone), ~clone.size, clone.id, size32(order));
  std::ranges::sort(order);
  classes.clear();
  for (const auto& entry : order) classes.push_back(std::move(ranked[std::get<5>(entry)]));
  return classes;
}

} // namespace evtclone
