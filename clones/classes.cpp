#include "clones/classes.h"

#include "base/parallel.h"
#include "clones/near.h"
#include "clones/pairing.h"
#include "clones/relevance.h"

#include <algorithm>

namespace evtclone {
namespace {

/// Ids come from content alone: the unit's kind and form, and whatever else tells two classes of one form apart.
Hash class_id(UnitKind unit, Hash form, u64 distinction = 0) {
  return hash_words(std::array<u64, 4>{form.high, form.low, static_cast<u8>(unit), distinction});
}

UnitKind unit_of(ComponentKind kind) { return kind == ComponentKind::machine ? UnitKind::machine : UnitKind::context; }

class Collector {
public:
  Collector(const Catalogue& catalogue, const DetectionOptions& options)
      : catalogue_(catalogue), mine_(catalogue.mine()), options_(options) {}

  std::vector<CloneClass> take() { return std::move(classes_); }
  u64 count() const { return classes_.size(); }

  void add_equal_units() {
    const Corpus& corpus = catalogue_.corpus();
    std::map<Hash, std::vector<Site>> projects;
    for (const ProjectId project : corpus.ids()) projects[corpus[project]->form].push_back({project});
    for (const auto& [form, sites] : projects)
      add_equal(UnitKind::project, form, corpus[sites[0].project]->size, sites,
                [&](Site site) { return corpus[site.project]->exact; });
    for (const HostId host : mine_.hosts())
      add_equal(unit_of(catalogue_.component(catalogue_.sites(host)[0]).kind), mine_.structure(host).form,
                mine_.host(host).size(), catalogue_.sites(host),
                [&](Site site) { return catalogue_.component(site).exact; });
    for (const GroupId group : mine_.groups())
      if (const Place leader = mine_.leader(group); mine_.is_event(leader))
        add_equal(UnitKind::event, mine_.structure(leader.host).sections[leader.section].form,
                  mine_.clauses(leader).size(), catalogue_.sites(group),
                  [&](Site site) { return catalogue_.component(site).origins[site.section].exact; });
  }

  template <class Found, class Convert> void add_all(std::vector<Found> found, Convert convert) {
    const std::size_t first = classes_.size();
    classes_.resize(first + found.size());
    run_parallel(size32(found), [&](u32 i, u32) { classes_[first + i] = (this->*convert)(std::move(found[i])); });
    std::erase_if(classes_, [](const CloneClass& clone) { return clone.members.size() < 2; });
  }

  CloneClass near_class(NearClass star) const {
    const Place centre = star[0].place;
    const bool is_event = centre.section != none<SectionId>;
    const auto form_of = [&](Place place) {
      return is_event ? mine_.structure(place.host).sections[place.section].form : mine_.structure(place.host).form;
    };
    CloneClass clone{.type = CloneType::near};
    u64 others = 1;
    for (NearMember& near : star) {
      clone.may_hold_slip =
          clone.may_hold_slip || (is_event && !near.matched.empty() && differ_in_names_alone(centre, near));
      others += form_of(near.place).low;
      clone.members.push_back(member_at(near.place, std::move(near.matched)));
      clone.members.back().reference =
          is_event ? moved(near.reference, mine_.clauses(centre), catalogue_.clauses(clone.members[0].site))
                   : std::move(near.reference);
    }
    std::ranges::sort(clone.members.begin() + 1, clone.members.end(), {}, &Member::site);
    clone.unit = is_event ? UnitKind::event : unit_of(catalogue_.component(clone.members[0].site).kind);
    clone.size = catalogue_.clauses(clone.members[0].site).size();
    clone.id = class_id(clone.unit, form_of(centre), others);
    return clone;
  }

  CloneClass fragment_class(Fragment fragment) const {
    CloneClass clone{class_id(UnitKind::fragment, fragment.form), UnitKind::fragment, CloneType::renamed,
                     size32(fragment.occurrences[0].clauses)};
    // Equal events have a class of their own, so one stands for all. Equal sets of invariants have none.
    const bool by_event =
        fragment.in_one_section &&
        mine_.host(fragment.occurrences[0].host).unit().shape(fragment.occurrences[0].clauses[0]).in_event();
    bool all_whole = true;
    for (Occurrence& occurrence : fragment.in_one_section&& !by_event
                                      ? fragment.occurrences = all_occurrences(mine_, fragment)
                                      : fragment.occurrences) {
      const Place place{occurrence.host, by_event ? mine_.structure(occurrence.host).section_of(occurrence.clauses[0])
                                                  : none<SectionId>};
      clone.members.push_back(member_at(place, std::move(occurrence.clauses)));
      all_whole = all_whole && catalogue_.clauses(clone.members.back().site).size() == clone.size;
    }
    std::ranges::stable_sort(clone.members, {}, &Member::site);
    if (all_whole) clone.members.clear();
    if (!clone.members.empty() && std::ranges::all_of(clone.members, [&](const Member& member) {
          return exact_key(member) == exact_key(clone.members[0]);
        }))
      clone.type = CloneType::exact;
    return clone;
  }

private:
  /// One class for the form. If not all members are exact copies, those that are get a folded class besides.
  template <class ExactOf>
  void add_equal(UnitKind unit, Hash form, u32 size, std::span<const Site> sites, ExactOf exact_of) {
    if (sites.size() < 2 || size < options_.min_clauses) return;
    std::map<u64, std::vector<Member>> exact;
    CloneClass clone{class_id(unit, form), unit, CloneType::exact, size};
    for (const Site site : sites) {
      clone.members.push_back({site});
      exact[exact_of(site)].push_back({site});
    }
    if (exact.size() > 1) clone.type = CloneType::renamed;
    classes_.push_back(std::move(clone));
    for (auto& [key, members] : exact)
      if (exact.size() > 1 && members.size() > 1)
        classes_.push_back({.id = class_id(unit, form, key),
                            .unit = unit,
                            .size = size,
                            .fold = Fold::exact_subset,
                            .members = std::move(members)});
  }

  /// The first copy in the corpus of what the miner saw at this place.
  Member member_at(Place place, std::vector<UnitClause> clauses) const {
    if (place.section == none<SectionId>)
      return {catalogue_.sites(place.host)[0], std::move(clauses), {}, size32(catalogue_.sites(place.host))};
    const std::span<const Site> sites = catalogue_.sites(mine_.group_of(place));
    for (UnitClause& clause : clauses)
      clause = catalogue_.clauses(sites[0])[index_of(clause) - mine_.clauses(place).first];
    return {sites[0], std::move(clauses), {}, size32(sites)};
  }

  u64 exact_key(const Member& member) const {
    const ComponentDigest& component = catalogue_.component(member.site);
    u64 key = 0;
    for (const UnitClause clause : member.clauses) key += component.keys[clause];
    return key;
  }

  /// Whether each side has one unmatched clause, and the two have the same operators in the same places.
  bool differ_in_names_alone(Place centre, const NearMember& near) const {
    const auto leftover = [&](Place place, const std::vector<UnitClause>& matched) -> const Shape* {
      if (mine_.clauses(place).size() != matched.size() + 1) return nullptr;
      u32 missing = 0;
      for (const UnitClause clause : mine_.clauses(place)) missing ^= index_of(clause);
      for (const UnitClause clause : matched) missing ^= index_of(clause);
      return &mine_.host(place.host).unit().shape(id_at<UnitClause>(missing));
    };
    const Shape* ours = leftover(centre, near.reference);
    const Shape* theirs = leftover(near.place, near.matched);
    return ours != nullptr && theirs != nullptr && ours->skeleton == theirs->skeleton;
  }

  const Catalogue& catalogue_;
  const Mine& mine_;
  const DetectionOptions& options_;
  std::vector<CloneClass> classes_;
};

} // namespace

std::string_view to_string(UnitKind unit) {
  constexpr std::array<std::string_view, 5> names{"event", "machine", "context", "project", "fragment"};
  return names.at(static_cast<u8>(unit));
}

std::string_view to_string(CloneType type) {
  constexpr std::array<std::string_view, 3> names{"exact", "renamed", "near"};
  return names.at(static_cast<u8>(type));
}

std::string_view to_string(Relation relation) {
  constexpr std::array<std::string_view, 6> names{"within-component", "refinement-chain", "within-project",
                                                  "across-projects",  "copied-project",   "generated"};
  return names.at(static_cast<u8>(relation));
}

std::string_view to_string(Fold fold) {
  constexpr std::array<std::string_view, 6> names{"shown",  "explained",  "generated",
                                                  "typing", "incidental", "exact-subset"};
  return names.at(static_cast<u8>(fold));
}

Clones detect_clones(const Corpus& corpus, const DetectionOptions& options, const PassListener& passed) {
  const Catalogue catalogue(corpus);
  const Mine& mine = catalogue.mine();
  Collector collector(catalogue, options);
  BudgetUse budget;
  u64 counted = 0;
  const auto pass = [&](std::string_view name) {
    const u64 before = std::exchange(counted, collector.count());
    if (passed) passed(name, counted - before);
  };
  if (passed) passed("index distinct sections", mine.groups().size());

  collector.add_equal_units();
  pass("equal units");
  collector.add_all(find_near_events(mine, options, budget), &Collector::near_class);
  pass("near events");
  collector.add_all(find_near_components(mine, options, budget), &Collector::near_class);
  pass("near components");
  collector.add_all(find_fragments(mine, {options.min_clauses}, budget), &Collector::fragment_class);
  pass("fragments");

  Clones clones{.classes = collector.take(), .sampled_searches = budget.sampled, .shortened_searches = budget.searches};
  assess(catalogue, clones);
  if (passed) passed("rank", clones.classes.size());
  return clones;
}

} // namespace evtclone
