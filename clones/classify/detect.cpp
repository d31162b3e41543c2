// The miner in one page.
//
// Each project is mined alone, so what it repeats does not depend on what else was scanned:
//   mine/equal.h     equal events and components have equal canonical forms
//   mine/restated.h  what a refinement repeats is read off its `refines` links
//   mine/within.h    two events that match in half of their clauses share a core; matches that rename a variable alike
//                    are joined into a twin (mine/joiner.h), and names choose between renamings (mine/wording.h)
//   mine/between.h   what is not restated is joined in the same way with the project's other components
//   mine/near.h      events and components of which most clauses match
//   competition.h    chooses among these classes where they overlap, which gives the project's own figures
// Then one of each group of equal components is compared with those of other projects, by the same means, and those
// classes compete for the clauses that are left.
#include "clones/classify/detect.h"

#include "base/parallel.h"
#include "clones/classify/causes.h"
#include "clones/classify/competition.h"
#include "clones/classify/figures.h"
#include "clones/classify/ranking.h"
#include "clones/mine/between.h"
#include "clones/mine/equal.h"
#include "clones/mine/near.h"
#include "clones/mine/restated.h"
#include "clones/mine/within.h"

#include <deque>

namespace evtclone {
namespace {

class Proposals {
public:
  explicit Proposals(const Catalogue& catalogue) : catalogue_(catalogue) {}

  u64 count() const { return proposals_.size(); }
  std::vector<Proposal> take() { return std::exchange(proposals_, {}); }

  void add(Proposal proposal) { proposals_.push_back(std::move(proposal)); }
  void add(std::vector<CloneClass> classes) {
    for (CloneClass& clone : classes) proposals_.push_back({std::move(clone)});
  }

  /// `site_of` gives the component of the corpus that a mined one stands for.
  template <class SiteOf> void add(std::vector<Fragment> fragments, SiteOf site_of) {
    std::vector<CloneClass> classes(fragments.size());
    run_parallel(size32(fragments), [&](u32 i, u32) { classes[i] = class_of(fragments[i], site_of); });
    for (std::size_t i = 0; i < classes.size(); ++i) {
      // Whole events and components have their class already.
      const auto is_whole = [&](const Member& member) {
        return catalogue_.clauses(member.site).size() == classes[i].size;
      };
      if (!std::ranges::all_of(classes[i].members, is_whole))
        proposals_.push_back({std::move(classes[i]), fragments[i].cause});
    }
  }

private:
  template <class SiteOf> CloneClass class_of(Fragment& fragment, SiteOf site_of) const {
    CloneClass clone{.id = class_id(UnitKind::fragment, fragment.form),
                     .unit = UnitKind::fragment,
                     .size = size32(fragment.occurrences[0].clauses)};
    clone.members.reserve(fragment.occurrences.size() + fragment.alternatives.size());
    for (Occurrence& occurrence : fragment.occurrences)
      clone.members.push_back(catalogue_.member_at(site_of(occurrence.mined), std::move(occurrence.clauses)));
    for (Occurrence& occurrence : fragment.alternatives) {
      clone.members.push_back(catalogue_.member_at(site_of(occurrence.mined), std::move(occurrence.clauses)));
      clone.members.back().overlaps = true;
    }
    return clone;
  }

  const Catalogue& catalogue_;
  std::vector<Proposal> proposals_;
};

struct OwnClones {
  std::vector<CloneClass> classes;
  ProjectFigures figures;
};
EVTCLONE_FIELDS(OwnClones, classes, figures)

/// Mines one project alone.
class ProjectMiner {
public:
  ProjectMiner(const ProjectDigest& project, const DetectionOptions& options, CapsReached& caps)
      : project_(project), corpus_{&project}, catalogue_(corpus_), options_(options), caps_(caps),
        proposals_(catalogue_) {}

  OwnClones run() {
    proposals_.add(find_equal_units(catalogue_, options_.min_clauses));
    propose_restated();
    propose_within();
    propose_shared();
    proposals_.add(find_near_events(catalogue_, options_, caps_));
    proposals_.add(find_near_components(catalogue_, options_, caps_));

    Ledger ledger(catalogue_);
    std::vector<CloneClass> classes =
        compete(catalogue_, proposals_.take(), Reach::within_project, options_.min_clauses, ledger);
    return {std::move(classes), own_figures(catalogue_, ledger)};
  }

private:
  static constexpr ProjectId only{0};

  Site original(MinedId mined) const { return catalogue_.sites(mined)[0]; }

  /// What a tool generated is nobody's to refactor, so no fragment is sought in it.
  template <class IsLeftOut> MinedComponents components_without(IsLeftOut is_left_out) {
    MinedComponents components = catalogue_.mined();
    for (const MinedId mined : components.ids()) {
      const ComponentDigest& component = catalogue_.component(original(mined));
      std::vector<UnitClause> clauses = components[mined]->clauses();
      if (std::erase_if(clauses, [&](UnitClause clause) {
            return is_left_out(component, original(mined).component, clause);
          }) > 0)
        components[mined] = &reduced_.emplace_back(component.structure, component.names, std::move(clauses));
    }
    return components;
  }

  void propose_restated() {
    for (const ComponentId machine : project_.components.ids()) {
      IdVector<UnitClause, bool>& is_restated =
          is_restated_.emplace_back(project_.components[machine].sources.size(), false);
      for (const RestatedClause& link : project_.components[machine].restated) is_restated[link.copy] = true;
      if (std::optional<CloneClass> clone = restated_class(catalogue_, {only, machine}, options_.min_clauses))
        proposals_.add(Proposal{std::move(*clone), Cause::restated});
    }
  }

  void propose_within() {
    const MinedComponents written = components_without(
        [](const ComponentDigest& component, ComponentId, UnitClause clause) { return component.generated[clause]; });
    Joiner joiner(caps_);
    FragmentSet within;
    for (const MinedId mined : written.ids())
      find_within(*written[mined], options_.min_clauses, joiner, [&](const Pairing& pair, std::optional<Cause> cause) {
        within.add(written[mined]->unit(), {mined, pair.from}, {mined, pair.to}, cause);
      });
    proposals_.add(within.take(), [&](MinedId mined) { return original(mined); });
  }

  /// Finds what each component shares with earlier ones. Of a restated clause, only the original takes part.
  void propose_shared() {
    const MinedComponents components =
        components_without([&](const ComponentDigest& component, ComponentId id, UnitClause clause) {
          return component.generated[clause] || is_restated_[id][clause];
        });
    const TiesBetween ties = [&](MinedId mined, MinedId earlier) -> std::optional<Ties> {
      if (earlier > mined) return std::nullopt;
      return catalogue_.is_above(original(earlier), original(mined)) ? Ties::renamed : Ties::all;
    };
    proposals_.add(find_between(components, ties, Search::paired, options_.min_clauses, caps_),
                   [&](MinedId mined) { return original(mined); });
  }

  const ProjectDigest& project_;
  Corpus corpus_;
  Catalogue catalogue_;
  const DetectionOptions& options_;
  CapsReached& caps_;
  Proposals proposals_;
  IdVector<ComponentId, IdVector<UnitClause, bool>> is_restated_;
  std::deque<IndexedComponent> reduced_;
};

class CorpusMiner {
public:
  CorpusMiner(const Corpus& corpus, const DetectionOptions& options, Memo* memo, const PassListener& passed)
      : corpus_(corpus), options_(options), memo_(memo), passed_(passed), catalogue_(corpus), ledger_(catalogue_) {}

  void search() {
    pass("index distinct components", catalogue_.mined().size());
    own_ = mine_each_project();
    pass("within projects", own_.size());
    if (corpus_.size() == 1) return;
    std::vector<CloneClass> equal = find_equal_units(catalogue_, options_.min_clauses);
    pass("equal units", equal.size());
    for (CloneClass& clone : equal) (clone.unit == UnitKind::event ? parts_ : wholes_).add(Proposal{std::move(clone)});
    propose_across_projects(parts_);
  }

  Clones conclude() {
    // A copy of a project or component goes before all that it repeats inside, so that this is counted once.
    std::vector<CloneClass> classes = compete_across(wholes_);
    carry_all_over(own_, Fold::shown);
    std::ranges::move(compete_across(parts_), std::back_inserter(classes));
    carry_all_over(own_, Fold::idiom);
    std::ranges::move(own_, std::back_inserter(classes));

    const IdVector<ProjectId, ProjectId> families = copy_families(corpus_);
    for (const ProjectId project : corpus_.ids()) clones_.projects[project].family = families[project];
    clones_.classes = rank(catalogue_, families, std::move(classes));
    add_corpus_figures(catalogue_, ledger_, clones_);
    clones_.sampled_searches = caps_.partners;
    clones_.shortened_searches = caps_.steps;
    pass("rank", clones_.classes.size());
    return std::move(clones_);
  }

private:
  void pass(std::string_view name, u64 count) const {
    if (passed_) passed_(name, count);
  }

  /// Of projects that differ in nothing that the miner sees, the first has the classes.
  std::vector<CloneClass> mine_each_project() {
    tsl::robin_map<Hash, u32> position_of;
    std::vector<ProjectId> distinct;
    for (const ProjectId project : corpus_.ids())
      if (position_of.try_emplace(corpus_[project]->fingerprint, size32(distinct)).second) distinct.push_back(project);
    std::vector<OwnClones> own(distinct.size());
    run_largest_first(
        size32(distinct), [&](u32 i) { return corpus_[distinct[i]]->stated; },
        [&](u32 i, u32) {
          CapsReached caps;
          own[i] = recall(
              memo_, caps,
              [&](Hasher& key) { begin_key(key, SearchKind::within_project).add(corpus_[distinct[i]]->fingerprint); },
              [&] { return ProjectMiner(*corpus_[distinct[i]], options_, caps).run(); });
          caps_ += caps;
        });
    for (const ProjectId project : corpus_.ids())
      clones_.projects.push_back(own[position_of.at(corpus_[project]->fingerprint)].figures);
    std::vector<CloneClass> classes;
    for (u32 i = 0; i < own.size(); ++i)
      for (CloneClass& clone : own[i].classes) {
        for (Member& member : clone.members) member.site.project = distinct[i];
        for (Echo& echo : clone.echoes) echo.original.site.project = echo.copy.site.project = distinct[i];
        classes.push_back(std::move(clone));
      }
    return classes;
  }

  std::vector<CloneClass> compete_across(Proposals& proposals) {
    return compete(catalogue_, proposals.take(), Reach::across_projects, options_.min_clauses, ledger_);
  }

  void carry_all_over(std::span<CloneClass> own, Fold fold) {
    for (CloneClass& clone : own)
      if (clone.fold == fold) carry_over(clone, ledger_);
  }

  void propose_across_projects(Proposals& proposals) {
    auto step = [&, before = proposals.count()](std::string_view name) mutable {
      pass(name, proposals.count() - std::exchange(before, proposals.count()));
    };
    proposals.add(find_near_events(catalogue_, options_, caps_, memo_));
    step("near events");
    proposals.add(find_near_components(catalogue_, options_, caps_, memo_));
    step("near components");
    const auto original = [&](MinedId mined) { return catalogue_.sites(mined)[0]; };
    const TiesBetween ties = [&](MinedId left, MinedId right) {
      return original(left).project == original(right).project ? std::nullopt : std::optional(Ties::all);
    };
    proposals.add(find_between(catalogue_.mined(), ties, Search::with_look_up, options_.min_clauses, caps_, memo_),
                  original);
    step("fragments");
  }

  const Corpus& corpus_;
  const DetectionOptions& options_;
  Memo* memo_;
  const PassListener& passed_;
  Catalogue catalogue_;
  Ledger ledger_;
  CapsReached caps_;
  std::vector<CloneClass> own_;
  Proposals wholes_{catalogue_}; ///< equal projects and components
  Proposals parts_{catalogue_};
  Clones clones_;
};

} // namespace

std::function<Clones()> search_for_clones(const Corpus& corpus, const DetectionOptions& options, Memo* memo,
                                          const PassListener& passed) {
  auto miner = std::make_shared<CorpusMiner>(corpus, options, memo, passed);
  miner->search();
  return [miner]() mutable { return std::exchange(miner, nullptr)->conclude(); };
}

Clones detect_clones(const Corpus& corpus, const DetectionOptions& options) {
  return search_for_clones(corpus, options, nullptr, {})();
}

} // namespace evtclone
