// Classes compete for clauses. Copies of projects and components go first, then the class that saves most, and so on.
// A class that is taken marks its members but the first as explained. A later class counts only its members that are
// still mostly unmarked, and is folded away if fewer than two are left. So twenty copies of a workspace give one class,
// and what repeats inside that workspace is reported once, with the saving for one copy.
#include "clones/relevance.h"

#include "base/parallel.h"

#include <algorithm>
#include <numeric>
#include <queue>

namespace evtclone {
namespace {

/// A flag for each clause of the corpus.
class ClauseFlags {
public:
  explicit ClauseFlags(const Corpus& corpus) {
    std::size_t total = 0;
    for (const ProjectDigest* project : corpus) {
      first_component_.push_back(starts_.size());
      for (const ComponentDigest& component : project->components)
        starts_.push_back(std::exchange(total, total + component.sources.size()));
    }
    flags_.resize(total, 0);
  }
  u8* of(Site site) { return flags_.data() + starts_[first_component_[site.project] + index_of(site.component)]; }

private:
  IdVector<ProjectId, std::size_t> first_component_;
  std::vector<std::size_t> starts_;
  std::vector<u8> flags_;
};

class Assessor {
public:
  Assessor(const Catalogue& catalogue, Clones& clones)
      : catalogue_(catalogue), corpus_(catalogue.corpus()), clones_(clones), families_(copy_families(corpus_)),
        explained_(corpus_), in_corpus_(corpus_), in_project_(corpus_) {}

  void run() {
    run_parallel(size32(clones_.classes), [&](u32 i, u32) { label(clones_.classes[i]); });
    // The figures and the ranking are independent of each other.
    run_parallel(2, [&](u32 task, u32) { task == 0 ? compete() : count_duplicates(); });
    for (const u32 index : explained_classes_) clones_.classes[index].fold = Fold::explained;
    std::vector<CloneClass*> ranked;
    for (CloneClass& clone : clones_.classes) ranked.push_back(&clone);
    std::ranges::sort(ranked, {}, [](const CloneClass* clone) {
      return std::tuple(clone->fold != Fold::shown, clone->relation == Relation::copied_project, ~clone->saving,
                        ~clone->size, clone->id);
    });
    std::vector<CloneClass> sorted;
    sorted.reserve(ranked.size());
    for (CloneClass* clone : ranked) sorted.push_back(std::move(*clone));
    clones_.classes = std::move(sorted);
  }

private:
  /// Calls `visit(component site, clause)` for each clause of a member.
  template <class Visit> void for_each_clause(const Member& member, Visit visit) const {
    if (!member.clauses.empty()) {
      for (const UnitClause clause : member.clauses) visit(member.site, clause);
    } else if (member.site.component != none<ComponentId>) {
      for (const UnitClause clause : catalogue_.clauses(member.site)) visit(member.site, clause);
    } else {
      for (const ComponentId component : corpus_[member.site.project]->components.ids())
        for (const UnitClause clause : catalogue_.clauses({member.site.project, component}))
          visit(Site{member.site.project, component}, clause);
    }
  }

  Relation relation_of(const CloneClass& clone) const {
    bool one_component = true;
    bool one_chain = clone.unit != UnitKind::project;
    bool one_project = true;
    bool one_family = true;
    const Site first = std::ranges::find_if(clone.members, &Member::counts)->site;
    for (const Member& member : clone.members) {
      if (!member.counts) continue;
      one_family &= families_[member.site.project] == families_[first.project];
      one_project &= member.site.project == first.project;
      one_component &= member.site.component == first.component;
      one_chain =
          one_chain && one_project && catalogue_.component(member.site).chain == catalogue_.component(first).chain;
    }
    if (one_project)
      return one_component ? Relation::within_component
                           : (one_chain ? Relation::refinement_chain : Relation::within_project);
    return one_family ? Relation::copied_project : Relation::across_projects;
  }

  bool is_generated(const Member& member) const {
    bool generated = true;
    for_each_clause(member, [&](Site site, UnitClause clause) {
      generated = generated && catalogue_.component(site).generated[clause];
    });
    return generated;
  }

  void label(CloneClass& clone) const {
    u32 substantial = 0;
    u32 total = 0;
    for_each_clause(clone.members[1], [&](Site site, UnitClause clause) {
      substantial += catalogue_.component(site).structure.unit.shape(clause).weight == Weight::substantial ? 1U : 0U;
      ++total;
    });
    clone.relation = relation_of(clone);
    clone.saving = saving_of(clone);
    const auto written =
        std::ranges::count_if(clone.members, [&](const Member& member) { return !is_generated(member); });
    if (written == 0) clone.relation = Relation::generated;
    if (clone.fold == Fold::exact_subset) return;
    if (written == 0) {
      clone.fold = Fold::generated;
    } else if (substantial == 0 ||
               (clone.unit == UnitKind::fragment && (substantial < std::min(total, 2U) || substantial * 4 < total))) {
      clone.fold = Fold::typing;
    } else if (clone.unit == UnitKind::fragment && 2 * solid_clauses(clone.members[0]) < substantial) {
      clone.fold = Fold::incidental;
    }
  }

  /// Substantial clauses that are not alone in their event, unless they are all of it.
  u32 solid_clauses(const Member& member) const {
    const Structure& structure = catalogue_.component(member.site).structure;
    std::map<SectionId, u32> counts;
    for (const UnitClause clause : member.clauses)
      if (structure.unit.shape(clause).weight == Weight::substantial) ++counts[structure.section_of(clause)];
    u32 solid = 0;
    for (const auto& [section, count] : counts)
      if (count > 1 || !structure.is_event(section) || structure.sections[section].clauses.size() == 1) solid += count;
    return solid;
  }

  /// The clauses of all members that count, less one copy for the module, less one for each instance.
  static u32 saving_of(const CloneClass& clone) {
    i64 saving = 0;
    i64 largest = 0;
    for (const Member& member : clone.members) {
      if (!member.counts) continue;
      const bool is_centre = clone.type == CloneType::near && member.clauses.empty();
      const i64 size = member.clauses.empty() ? clone.size : static_cast<i64>(member.clauses.size());
      if (!is_centre) largest = std::max(largest, size);
      saving += is_centre ? -1 : size - 1;
    }
    const bool centre_counts = clone.type == CloneType::near && clone.members[0].counts;
    return static_cast<u32>(std::max<i64>(0, centre_counts ? saving : saving - largest));
  }

  // Ranking

  // Twin events are easier to grasp than a fragment around them. So a fragment explains a class of whole events only
  // if it is a much larger piece that was copied from one component to another.
  static u8 reach_of(const CloneClass& clone) {
    if (clone.unit != UnitKind::fragment) return std::numeric_limits<u8>::max();
    return static_cast<u8>(clone.relation == Relation::within_component ? 1 : std::clamp(clone.size / 3, 1U, 255U));
  }
  static u8 reach_to_explain(const CloneClass& clone) {
    return static_cast<u8>(clone.unit == UnitKind::event ? std::clamp(clone.size, 2U, 255U) : 1);
  }

  /// Drops the members that are explained by now. False if that leaves no class.
  bool recount(CloneClass& clone) {
    u32 counting = 0;
    for (Member& member : clone.members) {
      u32 marked = 0;
      u32 total = 0;
      if (member.counts)
        for_each_clause(member, [&](Site site, UnitClause clause) {
          marked += explained_.of(site)[index_of(clause)] >= reach_to_explain(clone) ? 1U : 0U, ++total;
        });
      member.counts = marked * 2 < total;
      counting += member.counts ? 1 : 0;
    }
    clone.saving = saving_of(clone);
    return counting > 1;
  }

  void take(CloneClass& clone) {
    const Member* earliest = nullptr;
    for (const Member& member : clone.members)
      if (member.counts && (earliest == nullptr || member.site < earliest->site)) earliest = &member;
    clone.relation = relation_of(clone);
    const u8 reach = reach_of(clone);
    for (const Member& member : clone.members)
      if (member.counts && &member != earliest)
        for_each_clause(member, [&](Site site, UnitClause clause) {
          u8& mark = explained_.of(site)[index_of(clause)];
          mark = std::max(mark, reach);
        });
  }

  void compete() {
    const auto priority = [&](u32 index) {
      const CloneClass& clone = clones_.classes[index];
      const bool is_copy =
          clone.type != CloneType::near && clone.unit != UnitKind::event && clone.unit != UnitKind::fragment;
      const u32 tier =
          clone.unit == UnitKind::project ? 3 : (is_copy ? 2 : (clone.relation == Relation::copied_project ? 1 : 0));
      return std::tuple(tier, clone.saving, clone.type != CloneType::near, clone.size, clone.id.low, index);
    };
    std::priority_queue<decltype(priority(0))> queue;
    for (u32 index = 0; index < clones_.classes.size(); ++index)
      if (clones_.classes[index].fold == Fold::shown) queue.push(priority(index));
    // Savings only fall, so a class that is still first after a recount really is the best.
    while (!queue.empty()) {
      const u32 index = std::get<5>(queue.top());
      queue.pop();
      CloneClass& clone = clones_.classes[index];
      if (!recount(clone))
        explained_classes_.push_back(index);
      else if (!queue.empty() && priority(index) < queue.top())
        queue.push(priority(index));
      else
        take(clone);
    }
  }

  // Figures

  static void mark(ClauseFlags& flags, Site site, std::span<const UnitClause> clauses) {
    u8* const of_component = flags.of(site);
    for (const UnitClause clause : clauses) of_component[index_of(clause)] = 1;
  }

  std::span<const Site> copies_of(const Member& member) const {
    if (member.copies == 1) return {&member.site, 1};
    const HostId host = catalogue_.host_of(member.site);
    if (member.site.section == none<SectionId>) return catalogue_.sites(host);
    return catalogue_.sites(catalogue_.mine().group_of({host, member.site.section}));
  }

  void mark_copy(ClauseFlags& flags, Site member, Site copy, std::span<const UnitClause> clauses) const {
    u8* const of_component = flags.of(copy);
    const u32 shift = catalogue_.clauses(copy).first - catalogue_.clauses(member).first;
    for (const UnitClause clause : clauses) of_component[index_of(clause) + shift] = 1;
  }

  void count_equal(const CloneClass& clone) {
    for (std::size_t i = 1; i < clone.members.size(); ++i) {
      const bool in_project = clone.members[i].site.project == clone.members[i - 1].site.project;
      for_each_clause(clone.members[i], [&](Site site, UnitClause clause) {
        in_corpus_.of(site)[index_of(clause)] = 1;
        if (in_project) in_project_.of(site)[index_of(clause)] = 1;
      });
    }
  }

  void count_fragment(const CloneClass& clone) {
    for (const Member& member : std::span(clone.members).subspan(1)) mark(in_corpus_, member.site, member.clauses);
    occurrences_.clear();
    for (const Member& member : clone.members)
      for (const Site copy : copies_of(member)) occurrences_.emplace_back(copy, &member);
    std::ranges::sort(occurrences_);
    for (std::size_t i = 1; i < occurrences_.size(); ++i)
      if (const auto [copy, member] = occurrences_[i]; copy.project == occurrences_[i - 1].first.project)
        mark_copy(in_project_, member->site, copy, member->clauses);
  }

  void count_near(const CloneClass& clone) {
    const Member& centre = clone.members[0];
    const std::span<const Site> centres = copies_of(centre);
    for (const Member& member : std::span(clone.members).subspan(1)) {
      const auto mark_later = [&](ClauseFlags& flags, Site ours, Site theirs) {
        ours < theirs ? mark_copy(flags, member.site, theirs, member.clauses)
                      : mark_copy(flags, centre.site, ours, member.reference);
      };
      mark_later(in_corpus_, centre.site, member.site);
      for (const Site copy : copies_of(member))
        if (const auto beside = std::ranges::lower_bound(centres, copy.project, {}, &Site::project);
            beside != centres.end() && beside->project == copy.project)
          mark_later(in_project_, *beside, copy);
    }
  }

  void count_duplicates() {
    for (const CloneClass& clone : clones_.classes) {
      if (clone.fold != Fold::shown) continue;
      if (clone.type == CloneType::near)
        count_near(clone);
      else
        clone.unit == UnitKind::fragment ? count_fragment(clone) : count_equal(clone);
    }
    tsl::robin_map<u64, u32> shapes;
    for (const ProjectId project : corpus_.ids()) {
      ProjectFigures& figures = clones_.projects.emplace_back(ProjectFigures{families_[project]});
      for (const ComponentId component : corpus_[project]->components.ids()) {
        const Site site{project, component};
        const Unit& unit = catalogue_.component(site).structure.unit;
        figures.duplicated.push_back(
            std::accumulate(in_project_.of(site), in_project_.of(site) + unit.clauses.size(), 0U));
        for (const UnitClause clause : unit.clauses.ids())
          if ((in_corpus_.of(site)[index_of(clause)] | in_project_.of(site)[index_of(clause)]) != 0)
            ++figures.shared, ++shapes[unit.shape(clause).hash.low];
      }
      clones_.corpus.clauses += corpus_[project]->stated;
      clones_.corpus.duplicated += figures.shared;
    }
    clones_.duplicated_shapes.assign(shapes.begin(), shapes.end());
    std::ranges::sort(clones_.duplicated_shapes);
  }

  const Catalogue& catalogue_;
  const Corpus& corpus_;
  Clones& clones_;
  IdVector<ProjectId, ProjectId> families_;
  ClauseFlags explained_;
  ClauseFlags in_corpus_;
  ClauseFlags in_project_;
  std::vector<u32> explained_classes_;
  std::vector<std::pair<Site, const Member*>> occurrences_;
};

} // namespace

IdVector<ProjectId, ProjectId> copy_families(const Corpus& corpus) {
  constexpr std::size_t holders_to_remember = 8;
  IdVector<ProjectId, ProjectId> families;
  tsl::robin_map<Hash, std::vector<ProjectId>> holders;
  IdVector<ProjectId, u64> sizes;
  for (const ProjectId project : corpus.ids()) {
    std::map<ProjectId, u64> shared;
    u64& size = sizes.emplace_back(0);
    for (const ComponentDigest& component : corpus[project]->components) {
      size += component.sources.size();
      std::vector<ProjectId>& earlier = holders[component.structure.form];
      for (const ProjectId other : earlier)
        if (other != project) shared[other] += component.sources.size();
      if (earlier.size() < holders_to_remember && (earlier.empty() || earlier.back() != project))
        earlier.push_back(project);
    }
    const auto original = std::ranges::find_if(
        shared, [&](const auto& entry) { return size > 0 && entry.second * 2 >= std::max(size, sizes[entry.first]); });
    families.push_back(original == shared.end() ? project : families[original->first]);
  }
  return families;
}

void assess(const Catalogue& catalogue, Clones& clones) { Assessor(catalogue, clones).run(); }

} // namespace evtclone
