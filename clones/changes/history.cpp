// Components are paired first, then events, which may have moved to another machine (succession.h). Within a pair,
// clauses go by their text, then by their shape, and then by their role alone: what replaces a clause is an edit of it.
// Between those steps, clauses may go from one event to another of their machine, as in a split or a merge.
// Axioms, invariants and initialising actions have no event to travel with, so each may move by itself.
#include "clones/changes/history.h"

#include "clones/changes/succession.h"
#include "clones/match/pair_off.h"

#include <set>

namespace evtclone {
namespace {

struct ClauseTraits {
  ClauseAt at;
  const Shape* shape = nullptr;
  u64 key = 0;
  u64 label = 0;
};
using ClauseList = std::vector<ClauseTraits>;

bool is_ordinary_event(const Structure& structure, SectionId section) {
  return structure.is_event(section) &&
         structure.unit.kinds[structure.unit.event_of(structure.sections[section].clauses[0])] == SymbolKind::event;
}

void add_traits(const Edition& edition, Site site, ClauseList& list) {
  const ComponentDigest& component = edition.whole(site);
  const std::size_t first = list.size();
  for (const UnitClause clause : component.structure.sections[site.section].clauses)
    list.push_back(
        {{site.project, site.component, component.sources[clause]},
         &component.structure.unit.shape(clause),
         component.keys[clause],
         hash_short(edition.project(site.project).element(site.component, component.sources[clause]).label)});
  std::ranges::sort(std::span(list).subspan(first), {}, &ClauseTraits::at);
}

/// Those outside events, and those of the initialisation.
ClauseList loose_clauses(const Edition& edition, Site component) {
  ClauseList list;
  const Structure& structure = edition.whole(component).structure;
  for (const SectionId section : structure.sections.ids())
    if (!is_ordinary_event(structure, section))
      add_traits(edition, {component.project, component.component, section}, list);
  return list;
}

Likeness likeness_of(const Edition& edition, Site site, u64 home) {
  const ComponentDigest& component = edition.whole(site);
  const Structure& structure = component.structure;
  const bool is_event = site.section != none<SectionId>;
  const IdRange<UnitClause> clauses = structure.clauses_of(site.section);
  Likeness unit{.form = (is_event ? structure.sections[site.section].form : structure.form).low,
                .name = is_event ? component.names[structure.unit.event_of(clauses[0])].whole
                                 : mix(hash_short(edition.project(site.project).source(site.component).name),
                                       static_cast<u8>(component.kind)),
                .home = home};
  for (const UnitClause clause : clauses) {
    unit.exact += component.keys[clause];
    unit.shapes.push_back(structure.unit.shape(clause).hash.low);
    unit.keys.push_back(component.keys[clause]);
  }
  std::ranges::sort(unit.shapes);
  std::ranges::sort(unit.keys);
  return unit;
}

template <Handle Id> struct Roster {
  IdVector<Id, Site> sites;
  IdVector<Id, Likeness> units;

  void add(const Edition& edition, Site site, u64 home) {
    sites.push_back(site);
    units.push_back(likeness_of(edition, site, home));
  }

  static Roster of_components(const Edition& edition) {
    Roster roster;
    for (const ProjectId project : edition.projects())
      for (const ComponentId component : edition.project(project).components.ids())
        if (!edition.whole({project, component}).sources.empty())
          roster.add(edition, {project, component}, hash_short(edition.path(project)));
    return roster;
  }

  /// In the order of the source.
  void add_events(const Edition& edition, Site machine, u64 home) {
    const ComponentDigest& component = edition.whole(machine);
    std::vector<SectionId> sections = to_vector(component.origins.ids());
    std::ranges::sort(sections, {}, [&](SectionId section) { return component.origins[section].event; });
    for (const SectionId section : sections)
      if (is_ordinary_event(component.structure, section))
        add(edition, {machine.project, machine.component, section}, home);
  }
};

/// Tells a clause whose symbols were renamed from one that was edited: a name that is no longer in scope was renamed.
class NamesInScope {
public:
  NamesInScope(const Edition& edition, EventAt at) {
    const NormalProject& normal = edition.normal(at.project);
    const Project& project = normal.project();
    const auto add = [&](std::span<const SymbolId> symbols) {
      for (const SymbolId symbol : symbols) names_.insert(normal.name(symbol).whole);
    };
    const Component& own = project.components[at.component];
    for (const SymbolId symbol : own.uses)
      if (project.symbols[symbol].kind != SymbolKind::parameter) add({&symbol, 1});
    if (at.event != none<EventId>)
      for (const auto* list :
           {&own.events[at.event].inherited, &own.events[at.event].parameters, &own.events[at.event].witnessed})
        add(*list);
    std::set<ComponentId> seen;
    for (std::vector<ComponentId> waiting{at.component}; !waiting.empty();) {
      const Component& component = project.components[waiting.back()];
      waiting.pop_back();
      add(component.declared);
      for (const ComponentId context : component.contexts)
        if (seen.insert(context).second) waiting.push_back(context);
    }
  }

  /// The key of a clause of the other edition, with a blank for each name that this one lacks.
  u64 key_of(const Edition& other, ClauseAt at) const {
    const NormalProject& normal = other.normal(at.project);
    const UnitClause clause = normal.clause_at(at.component, at.clause);
    return clause_key(normal.unit(), clause, [&](UnitSymbol symbol) {
      const u64 name = normal.name(symbol).whole;
      return symbol != normal.unit().event_of(clause) && names_.contains(name) ? name : 0;
    });
  }

private:
  tsl::robin_set<u64> names_;
};

class Tracer {
public:
  Tracer(const Edition& before, const Edition& now)
      : before_(before), now_(now),
        history_{std::vector(now.clause_count(), Age::known), std::vector<History::Outcome>(before.clause_count())} {}

  History run() {
    const auto old_components = Roster<Forebear>::of_components(before_);
    const auto components = Roster<Heir>::of_components(now_);
    const IdVector<Heir, Forebear> forebears = find_forebears(old_components.units, components.units);
    Roster<Forebear> old_events;
    Roster<Heir> events;
    for (const Forebear old : old_components.sites.ids())
      old_events.add_events(before_, old_components.sites[old], index_of(old));
    for (const Heir heir : components.sites.ids()) {
      const bool is_new = forebears[heir] == none<Forebear>;
      events.add_events(now_, components.sites[heir], is_new ? ~u64{index_of(heir)} : index_of(forebears[heir]));
      if (!is_new && are_permutations(old_components.sites[forebears[heir]], components.sites[heir]))
        permuted_.insert(components.sites[heir]);
    }
    trace_loose_clauses(old_components.sites, components.sites, forebears);
    trace_events(old_events, events);
    return std::move(history_);
  }

private:
  /// Whether they are equal but for names that traded places.
  bool are_permutations(Site old, Site heir) const {
    const auto names_of = [](const ComponentDigest& component) {
      std::set<u64> names;
      for (const UnitSymbol symbol : component.names.ids())
        if (component.structure.unit.kinds[symbol] != SymbolKind::event) names.insert(component.names[symbol].whole);
      return names;
    };
    return before_.whole(old).structure.form == now_.whole(heir).structure.form &&
           names_of(before_.whole(old)) == names_of(now_.whole(heir));
  }

  /// Takes the clauses with equal keys out of both lists.
  template <class OldKey, class NewKey>
  void pair_clauses(ClauseList& old, ClauseList& fresh, Fate fate, OldKey old_key, NewKey new_key) {
    if (old.empty() || fresh.empty()) return;
    std::set<const ClauseTraits*> taken;
    pair_off(fresh, old, new_key, old_key, [&](const ClauseTraits& heir, const ClauseTraits& forebear) {
      history_.outcomes[before_.number_of(forebear.at)] = {fate, heir.at};
      history_.ages[now_.number_of(heir.at)] = Age::known;
      taken.insert({&heir, &forebear});
      return true;
    });
    for (ClauseList* list : {&old, &fresh})
      std::erase_if(*list, [&](const ClauseTraits& clause) { return taken.contains(&clause); });
  }
  template <class Key> void pair_clauses(ClauseList& old, ClauseList& fresh, Fate fate, Key key) {
    pair_clauses(old, fresh, fate, key, key);
  }

  static u64 text_of(const ClauseTraits& clause) { return clause.key; }
  static u64 shape_of(const ClauseTraits& clause) { return clause.shape->hash.low; }
  static u64 role_of(const ClauseTraits& clause) { return static_cast<u8>(clause.shape->role); }
  static u64 label_of(const ClauseTraits& clause) { return mix(role_of(clause), clause.label); }

  void mark(const ClauseList& clauses, Age age) {
    for (const ClauseTraits& clause : clauses) history_.ages[now_.number_of(clause.at)] = age;
  }

  /// Leaves in the lists what was removed and what was inserted, if nothing better is found.
  void pair_in_place(ClauseList& old, ClauseList& fresh, EventAt from, EventAt to) {
    for (const ClauseTraits& clause : old) history_.outcomes[before_.number_of(clause.at)].fate = Fate::removed;
    mark(fresh, Age::inserted);
    history_.heirs[from] = to;
    pair_clauses(old, fresh, Fate::kept, text_of);
    if (old.empty() || fresh.empty()) return;
    const NamesInScope then(before_, from);
    const NamesInScope today(now_, to);
    pair_clauses(
        old, fresh, Fate::kept, [&](const ClauseTraits& clause) { return today.key_of(before_, clause.at); },
        [&](const ClauseTraits& clause) { return then.key_of(now_, clause.at); });
    const Fate if_same_shape = permuted_.contains({to.project, to.component}) ? Fate::kept : Fate::changed;
    pair_clauses(old, fresh, if_same_shape,
                 [](const ClauseTraits& clause) { return mix(shape_of(clause), clause.label); });
    pair_clauses(old, fresh, if_same_shape, shape_of);
  }

  void trace_loose_clauses(const IdVector<Forebear, Site>& old_sites, const IdVector<Heir, Site>& sites,
                           const IdVector<Heir, Forebear>& forebears) {
    IdVector<Forebear, ClauseList> old;
    IdVector<Heir, ClauseList> fresh;
    for (const Site site : old_sites) old.push_back(loose_clauses(before_, site));
    for (const Heir heir : sites.ids()) {
      mark(fresh.emplace_back(loose_clauses(now_, sites[heir])), Age::added);
      if (const Forebear from = forebears[heir]; from != none<Forebear>)
        pair_in_place(old[from], fresh[heir], {old_sites[from].project, old_sites[from].component},
                      {sites[heir].project, sites[heir].component});
    }
    ClauseList all_old;
    ClauseList all_fresh;
    for (const ClauseList& list : old) all_old.insert(all_old.end(), list.begin(), list.end());
    for (const ClauseList& list : fresh) all_fresh.insert(all_fresh.end(), list.begin(), list.end());
    pair_clauses(all_old, all_fresh, Fate::kept, text_of);
    pair_clauses(all_old, all_fresh, Fate::kept, shape_of);

    // Unlike an event, a component is too large for a clause of any label to be the edit of another.
    std::map<Site, u64> pair_of;
    for (const Heir heir : sites.ids()) pair_of[sites[heir]] = index_of(forebears[heir]);
    std::map<Site, u64> old_pair_of;
    for (const Forebear from : old_sites.ids()) old_pair_of[old_sites[from]] = index_of(from);
    const auto label_in = [](const std::map<Site, u64>& pairs) {
      return [&](const ClauseTraits& clause) {
        return mix(pairs.at({clause.at.project, clause.at.component}), label_of(clause));
      };
    };
    pair_clauses(all_old, all_fresh, Fate::changed, label_in(old_pair_of), label_in(pair_of));
  }

  /// Pairs what is left of an event with what others of its machine have lost, if that explains most of it.
  void trace_moves(ClauseList& fresh, ClauseList& lost) {
    std::multiset<u64> keys;
    for (const ClauseTraits& clause : lost) keys.insert(clause.key);
    const auto explained =
        std::ranges::count_if(fresh, [&](const ClauseTraits& clause) { return !keys.extract(clause.key).empty(); });
    if (2 * static_cast<std::size_t>(explained) > fresh.size()) pair_clauses(lost, fresh, Fate::kept, text_of);
  }

  void trace_events(const Roster<Forebear>& old_events, const Roster<Heir>& events) {
    const IdVector<Heir, Forebear> forebears = find_forebears(old_events.units, events.units);
    IdVector<Forebear, ClauseList> old(old_events.sites.size());
    IdVector<Heir, ClauseList> fresh(events.sites.size());
    for (const Forebear from : old.ids()) add_traits(before_, old_events.sites[from], old[from]);
    for (const Heir heir : fresh.ids()) {
      add_traits(now_, events.sites[heir], fresh[heir]);
      mark(fresh[heir], Age::added);
      if (const Forebear from = forebears[heir]; from != none<Forebear>)
        pair_in_place(old[from], fresh[heir], before_.event_of(old[from][0].at), now_.event_of(fresh[heir][0].at));
    }
    std::map<u64, ClauseList> lost; // by home
    for (const Forebear from : old.ids())
      std::ranges::copy(old[from], std::back_inserter(lost[old_events.units[from].home]));
    for (const Heir heir : fresh.ids())
      if (!fresh[heir].empty()) trace_moves(fresh[heir], lost[events.units[heir].home]);
    for (const Heir heir : fresh.ids()) {
      if (forebears[heir] == none<Forebear>) continue;
      ClauseList& rest = old[forebears[heir]];
      std::erase_if(rest, [&](const ClauseTraits& clause) {
        return history_.outcomes[before_.number_of(clause.at)].fate == Fate::kept;
      });
      pair_clauses(rest, fresh[heir], Fate::changed, label_of);
      pair_clauses(rest, fresh[heir], Fate::changed, role_of);
    }
  }

  const Edition& before_;
  const Edition& now_;
  History history_;
  std::set<Site> permuted_;
};

} // namespace

History trace_history(const Edition& before, const Edition& now) { return Tracer(before, now).run(); }

} // namespace evtclone
