// The baseline's classes join its clauses into sets of copies. A changed or removed clause has drifted from those of
// its set that were kept. An inserted clause has no set, so it counts only in an event that was equal to another.
#include "clones/changes/drift.h"

#include "base/union_find.h"
#include "clones/caps.h"
#include "clones/classify/detect.h"
#include "ingest/check/references.h"

#include <set>

namespace evtclone {
namespace {

class DriftFinder {
public:
  DriftFinder(const Edition& before, const Edition& now, const History& history)
      : before_(before), now_(now), history_(history), copies_(before.clause_count()) {
    for (u32 number = 0; number < now.clause_count(); ++number)
      if (history.ages[number] == Age::inserted)
        insertions_[now.event_of(now.clause_numbered(number))].push_back(now.clause_numbered(number));
  }

  bool has_edits() const { return !insertions_.empty() || std::ranges::any_of(history_.outcomes, is_edit); }

  void add(const CloneClass& clone) {
    if (clone.unit == UnitKind::project || (clone.fold != Fold::shown && clone.fold != Fold::explained)) return;
    // An explained class may have members that are like the others by chance; whole components never are.
    const bool is_certain =
        clone.type != CloneType::near && clone.unit != UnitKind::fragment && clone.unit != UnitKind::event;
    const Member* first = clone.type == CloneType::near ? &clone.members.front() : nullptr;
    for (const Member& member : std::span(clone.members).subspan(first == nullptr ? 0 : 1)) {
      if (!is_certain && (clone.fold != Fold::shown || !member.counts)) continue;
      if (first == nullptr)
        first = &member;
      else
        join(*first, member);
    }
    for (const Echo& echo : clone.echoes) join(echo.original, echo.copy);
  }

  std::vector<Drift> take() {
    for (u32 number = 0; number < before_.clause_count(); ++number)
      if (const History::Outcome& outcome = history_.outcomes[number];
          outcome.fate == Fate::kept && now_.counts(outcome.heir))
        if (std::vector<u32>& twins = kept_[copies_.leader(number)]; twins.size() < cap::twins) twins.push_back(number);
    for (u32 number = 0; number < before_.clause_count(); ++number)
      if (is_edit(history_.outcomes[number])) add_edit(number);
    for (const auto& [old, heir] : history_.heirs)
      if (old.event != none<EventId> && insertions_.contains(heir)) add_insertions(old, heir);

    std::vector<Drift> drifts;
    std::map<Twins, std::size_t> position_of;
    for (auto& [event, found] : found_) {
      const auto [entry, is_new] = position_of.try_emplace(found.twins, drifts.size());
      if (is_new) drifts.emplace_back();
      drifts[entry->second].edited.push_back({event, std::move(found.edits)});
      for (const auto& [twin, clauses] : is_new ? found.twins : Twins())
        drifts.back().twins.push_back({twin.project, twin.component, {clauses.begin(), clauses.end()}});
    }
    return drifts;
  }

private:
  using Twins = std::map<EventAt, std::set<ClauseId>>;
  struct Found {
    std::vector<ClauseEdit> edits;
    Twins twins;
  };

  static bool is_edit(const History::Outcome& outcome) {
    return outcome.fate == Fate::changed || outcome.fate == Fate::removed;
  }

  void join(const Member& first, const Member& member) {
    const Passage left =
        member.reference.empty() ? before_.passage(first) : before_.passage(first.site, member.reference);
    const Passage right = before_.passage(member);
    for (std::size_t i = 0; i < left.clauses.size(); ++i)
      copies_.join(before_.number_of({left.project, left.component, left.clauses[i]}),
                   before_.number_of({right.project, right.component, right.clauses[i]}));
  }

  /// Today's place of a clause that was removed; nothing if that place is exempt or empty by now.
  std::optional<EventAt> place_left_by(ClauseAt old) const {
    const auto found = history_.heirs.find(before_.event_of(old));
    const EventAt place =
        found != history_.heirs.end() ? found->second : history_.heirs.at({old.project, old.component});
    const bool is_exempt = place.event != none<EventId> && now_.clauses_of(place).clauses.empty();
    return is_exempt || now_.counted({place.project, place.component}).sources.empty() ? std::nullopt
                                                                                       : std::optional(place);
  }

  void add_edit(u32 number) {
    const auto twins = kept_.find(copies_.leader(number));
    if (twins == kept_.end()) return;
    const ClauseAt old = before_.clause_numbered(number);
    const History::Outcome& outcome = history_.outcomes[number];
    const bool is_changed = outcome.fate == Fate::changed;
    const std::optional<EventAt> place = is_changed ? now_.event_of(outcome.heir) : place_left_by(old);
    if (!place || (is_changed ? !now_.counts(outcome.heir) : is_inherited(old, *place))) return;
    Found& found = found_[*place];
    found.edits.push_back({old, is_changed ? std::optional(outcome.heir) : std::nullopt});
    for (const u32 twin : twins->second)
      found.twins[now_.event_of(history_.outcomes[twin].heir)].insert(history_.outcomes[twin].heir.clause);
  }

  bool is_stated_above(ClauseAt old, EventAt place) {
    const auto [keys, is_new] = keys_above_.try_emplace(place);
    if (is_new)
      for (const ComponentId above : ancestors_of(now_.project(place.project), place.component))
        for (const u64 key : now_.whole({place.project, above}).keys) keys->second.insert(key);
    const ComponentDigest& component = before_.counted({old.project, old.component});
    const auto position = std::ranges::find(component.sources, old.clause) - component.sources.begin();
    const auto clause = id_at<UnitClause>(static_cast<std::size_t>(position));
    return component.structure.unit.shape(clause).role != Role::variant &&
           keys->second.contains(component.keys[clause]);
  }

  /// An event that now extends what it restated has lost its clauses, and says the same. So does a component whose
  /// axiom or invariant now stands in one that it builds on.
  bool is_inherited(ClauseAt old, EventAt place) {
    if (before_.event_of(old).event == none<EventId>) return is_stated_above(old, place);
    const auto is_extended = [](const Edition& edition, EventAt at) {
      return at.event != none<EventId> && edition.project(at.project).event({at.component, at.event}).extended;
    };
    if (place.event == none<EventId>) { // the initialisation
      const Project& project = now_.project(place.project);
      for (const EventId event : project.components[place.component].events.ids())
        if (project.symbols[project.event({place.component, event}).symbol].kind == SymbolKind::init)
          place.event = event;
    }
    return is_extended(now_, place) && !is_extended(before_, before_.event_of(old));
  }

  std::multiset<u32> sets_of(EventAt old) {
    std::multiset<u32> leaders;
    for (const ClauseId clause : before_.clauses_of(old).clauses)
      leaders.insert(copies_.leader(before_.number_of({old.project, old.component, clause})));
    return leaders;
  }

  /// A refinement is meant to say more than what it refines.
  bool refines(EventAt concrete, EventAt abstract) const {
    for (const ComponentId above : abstractions_of(now_.project(concrete.project).components, concrete.component))
      if (concrete.project == abstract.project && above == abstract.component) return true;
    return false;
  }

  void add_insertions(EventAt old, EventAt heir) {
    std::vector<ClauseAt> inserted = insertions_.at(heir);
    std::erase_if(inserted, [&](ClauseAt clause) { return !now_.counts(clause); });
    const std::multiset<u32> sets = sets_of(old);
    if (inserted.empty() || sets.empty() || !kept_.contains(*sets.begin())) return;
    Twins twins;
    for (const u32 number : kept_.at(*sets.begin())) {
      const EventAt twin = now_.event_of(history_.outcomes[number].heir);
      if (insertions_.contains(twin) || refines(heir, twin) ||
          sets_of(before_.event_of(before_.clause_numbered(number))) != sets)
        continue;
      const Passage whole = now_.clauses_of(twin);
      twins[twin].insert(whole.clauses.begin(), whole.clauses.end());
    }
    if (twins.empty()) return;
    for (const ClauseAt clause : inserted) found_[heir].edits.push_back({std::nullopt, clause});
    for (auto& [twin, clauses] : twins) found_[heir].twins[twin].merge(clauses);
  }

  const Edition& before_;
  const Edition& now_;
  const History& history_;
  UnionFind copies_;
  std::map<EventAt, std::vector<ClauseAt>> insertions_;
  tsl::robin_map<u32, std::vector<u32>> kept_; ///< by the leader of their set
  std::map<EventAt, Found> found_;
  std::map<EventAt, tsl::robin_set<u64>> keys_above_; ///< of the clauses of all that a component builds on
};

} // namespace

std::vector<Drift> find_drift(const Edition& before, const Edition& now, const History& history,
                              const DetectionOptions& options) {
  DriftFinder finder(before, now, history);
  if (!finder.has_edits()) return {};
  for (const CloneClass& clone : detect_clones(before.counted(), options).classes) finder.add(clone);
  return finder.take();
}

} // namespace evtclone
