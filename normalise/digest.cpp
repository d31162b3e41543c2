#include "normalise/digest.h"

#include "base/hashed.h"
#include "ingest/check/event_parts.h"

#include <algorithm>

namespace evtclone {
namespace {

/// Keys of clauses under the authors' own names.
class ExactKeys {
public:
  ExactKeys(const Project& project, const Unit& unit) : unit_(unit) {
    names_.reserve(project.symbols.size());
    IdVector<NameId, UnitSymbol> first_with(project.store.names.size(), none<UnitSymbol>);
    for (const Symbol& symbol : project.symbols) {
      UnitSymbol& first = first_with[symbol.name];
      first = names_.add(first == none<UnitSymbol> ? HashedName::of(project.store.names[symbol.name]) : names_[first]);
    }
    keys_.reserve(unit.clauses.size());
    for (const UnitClause clause : unit.clauses.ids()) {
      const UnitSymbol event = unit.event_of(clause);
      keys_.push_back(
          clause_key(unit, clause, [&](UnitSymbol symbol) { return symbol == event ? 0 : names_[symbol].whole; }));
    }
  }

  const HashedName& name(UnitSymbol symbol) const { return names_[symbol]; }
  u64 without_event(UnitClause clause) const { return keys_[clause]; }
  u64 with_event(UnitClause clause) const {
    return mix(keys_[clause], unit_.event_of(clause) == none<UnitSymbol> ? 0 : names_[unit_.event_of(clause)].whole);
  }

private:
  const Unit& unit_;
  IdVector<UnitSymbol, HashedName> names_;
  IdVector<UnitClause, u64> keys_;
};

std::vector<UnitClause> without_template(const Unit& unit, std::vector<UnitClause> clauses, const Template& handed_out,
                                         const ExactKeys& keys) {
  const Arrangement whole = arrange(unit, clauses);
  if (handed_out.forms.count(whole.structure.form) > 0) return {};
  tsl::robin_set<UnitClause> renamed;
  for (const Section& section : whole.structure.sections)
    if (handed_out.forms.count(section.form) > 0)
      for (const UnitClause clause : section.clauses) renamed.insert(whole.clause_sources[clause]);
  std::erase_if(clauses, [&](UnitClause clause) {
    return renamed.count(clause) > 0 || handed_out.clauses.count(keys.with_event(clause)) > 0;
  });
  return clauses;
}

Hash fingerprint_of(const ComponentDigest& component) {
  // The form leaves the order of a tangled shape's slots open, as in `{a ↦ b, c ↦ d}`, and the matcher goes by it.
  const Unit& unit = component.structure.unit;
  u64 order = 0;
  for (const UnitClause clause : unit.clauses.ids())
    if (unit.shape(clause).symmetry == Symmetry::tangled)
      for (const UnitSymbol symbol : unit.slots_of(clause)) order = mix(order, index_of(symbol));
  Hasher key;
  key.add(component.structure.form).add(order);
  for (const HashedName& name : component.names) key.add(name.whole);
  return key.finish();
}

Hash fingerprint_of(const ProjectDigest& project) {
  Hasher key;
  for (const ComponentDigest& component : project.components) {
    key.add(component.fingerprint).add(component.exact);
    key.add(static_cast<u8>(component.kind)).add(index_of(component.abstraction)).add(component.refined.size());
    for (const SectionOrigin& origin : component.origins) key.add(mix(origin.exact, index_of(origin.event)));
    for (const UnitClause clause : component.sources.ids())
      key.add(mix(index_of(component.sources[clause]), component.keys[clause] + (component.generated[clause] ? 1 : 0)));
    for (const RefinedEvent& link : component.refined)
      key.add(mix(mix(index_of(link.concrete), index_of(link.machine)), index_of(link.abstract)));
  }
  return key.finish();
}

ComponentDigest digest_component(const Project& project, ComponentId id, const ProjectUnit& normal,
                                 std::span<const UnitClause> clauses, const ExactKeys& keys) {
  const Component& component = project.components[id];
  Arrangement arranged = arrange(normal.unit, clauses);
  ComponentDigest digest{component.kind, component.abstraction, std::move(arranged.structure)};
  digest.sources.reserve(clauses.size());
  digest.keys.reserve(clauses.size());
  digest.origins.reserve(digest.structure.sections.size());
  digest.names.reserve(arranged.symbol_sources.size());
  for (const UnitSymbol symbol : arranged.symbol_sources) digest.names.push_back(keys.name(symbol));
  for (const Section& section : digest.structure.sections) {
    SectionOrigin origin;
    for (const UnitClause clause : section.clauses) {
      const UnitClause source = arranged.clause_sources[clause];
      const auto stated = id_at<ClauseId>(index_of(source) - normal.clauses[id].first);
      const u64 key = keys.without_event(source);
      digest.sources.push_back(stated);
      digest.keys.push_back(key);
      digest.generated.push_back(project.element(id, stated).generated);
      digest.exact += keys.with_event(source);
      origin = {component.clauses[stated].event, origin.exact + key};
    }
    digest.origins.push_back(origin);
  }
  digest.fingerprint = fingerprint_of(digest);
  return digest;
}

void link_refined_events(const Project& project, ProjectDigest& digest) {
  IdVector<ComponentId, IdVector<EventId, SectionId>> sections;
  for (const ComponentId id : project.components.ids()) {
    sections.emplace_back(project.components[id].events.size(), none<SectionId>);
    for (const SectionId section : digest.components[id].origins.ids())
      if (const EventId event = digest.components[id].origins[section].event; event != none<EventId>)
        sections[id][event] = section;
  }
  for (const ComponentId id : project.components.ids()) {
    ComponentDigest& component = digest.components[id];
    for (const SectionId section : component.origins.ids()) {
      const EventId event = component.origins[section].event;
      if (event == none<EventId> || project.components[id].events[event].extended) continue;
      for (const auto [machine, above] : events_above(project, {id, event}))
        if (sections[machine][above] != none<SectionId>)
          component.refined.push_back({section, machine, sections[machine][above]});
    }
  }
}

void link_restated_clauses(const Project& project, ProjectDigest& digest) {
  ClauseKeys keys;
  IdVector<ComponentId, IdVector<ClauseId, UnitClause>> digested;
  for (const ComponentId id : project.components.ids()) {
    const ComponentDigest& component = digest.components[id];
    keys.emplace_back(project.components[id].clauses.size(), 0);
    digested.emplace_back(keys[id].size());
    for (const UnitClause clause : component.sources.ids()) {
      keys[id][component.sources[clause]] = component.keys[clause];
      digested[id][component.sources[clause]] = clause;
    }
  }
  const Restatements restatements(project, std::move(keys));
  for (const ComponentId id : project.components.ids())
    for (const UnitClause clause : digest.components[id].sources.ids())
      if (const std::optional<ClauseRef> from = restatements.original({id, digest.components[id].sources[clause]}))
        digest.components[id].restated.push_back({clause, from->component, digested[from->component][from->clause]});
}

} // namespace

ProjectUnit normalise_project(Project& project, Normaliser& normaliser) {
  ProjectUnit normal;
  for (const Symbol& symbol : project.symbols) normal.unit.kinds.push_back(symbol.kind);
  IdVector<NameId, SymbolKind> kinds(project.store.names.size());
  IdVector<NameId, SymbolId> symbols(project.store.names.size());
  std::vector<NameId> names;
  std::vector<UnitSymbol> slots;
  for (const Component& component : project.components) {
    const u32 first = size32(normal.unit.clauses);
    for (const StatedClause& clause : component.clauses) {
      for (const SymbolId id : component.symbols_of(clause)) {
        kinds[project.symbols[id].name] = project.symbols[id].kind;
        symbols[project.symbols[id].name] = id;
      }
      const SymbolId event = clause.event == none<EventId> ? none<SymbolId> : component.events[clause.event].symbol;
      const bool in_init = event != none<SymbolId> && project.symbols[event].kind == SymbolKind::init;
      const Shape* shape = normaliser.normalise(project.store, clause, in_init, kinds, names);
      slots.clear();
      for (const NameId name : names)
        slots.push_back(id_at<UnitSymbol>(index_of(name == none<NameId> ? event : symbols[name])));
      normal.unit.add(shape, slots);
    }
    normal.clauses.push_back({first, size32(normal.unit.clauses)});
  }
  return normal;
}

Restatements find_restatements(const Project& project, const ProjectUnit& normal) {
  const ExactKeys exact(project, normal.unit);
  ClauseKeys keys;
  for (const IdRange<UnitClause> clauses : normal.clauses) {
    keys.emplace_back();
    for (const UnitClause clause : clauses) keys.back().push_back(exact.without_event(clause));
  }
  return {project, std::move(keys)};
}

void Template::add(const Project& project, const ProjectUnit& normal, u32 min_clauses) {
  const ExactKeys keys(project, normal.unit);
  const ProjectDigest digest = digest_project(project, normal);
  for (const UnitClause clause : normal.unit.clauses.ids()) {
    clauses.insert(keys.with_event(clause));
    content.low += mix(keys.with_event(clause), 0);
  }
  for (const ComponentDigest& component : digest.components) {
    content.high += component.structure.form.high;
    if (component.sources.size() >= min_clauses) forms.insert(component.structure.form);
    for (const Section& section : component.structure.sections)
      if (section.clauses.size() >= min_clauses) forms.insert(section.form);
  }
  for (const Symbol& symbol : project.symbols)
    if (const u64 name = hash_short(project.store.names[symbol.name]); names.insert(name).second) content.high += name;
  for (const SourceComponent& source : project.sources)
    for (const SourceComment& comment : source.comments)
      if (comments.insert(hash_short(comment.text)).second) content.low += hash_short(comment.text);
}

void Template::erase_comments_from(std::span<SourceComponent> sources) const {
  for (SourceComponent& source : sources)
    std::erase_if(source.comments, [&](const SourceComment& one) { return comments.count(hash_short(one.text)) > 0; });
}

LeftOut ignored_clauses(const Project& project) {
  LeftOut ignored(project.components.size());
  for (const ComponentId id : project.components.ids())
    for (const ClauseId clause : project.components[id].clauses.ids())
      if (project.element(id, clause).ignored) ignored[id].push_back(clause);
  return ignored;
}

ProjectDigest digest_project(const Project& project, const ProjectUnit& normal, const Template& handed_out) {
  return digest_without(project, normal, ignored_clauses(project), handed_out);
}

ProjectDigest digest_without(const Project& project, const ProjectUnit& normal, const LeftOut& left_out,
                             const Template& handed_out) {
  const ExactKeys keys(project, normal.unit);
  ProjectDigest digest{.stated = size32(normal.unit.clauses)};
  digest.components.reserve(project.components.size());
  std::vector<UnitClause> all;
  all.reserve(digest.stated);
  for (const ComponentId id : project.components.ids()) {
    std::vector<UnitClause> clauses;
    clauses.reserve(project.components[id].clauses.size());
    for (const ClauseId clause : project.components[id].clauses.ids())
      if (!std::ranges::binary_search(left_out[id], clause)) clauses.push_back(normal.clauses[id][index_of(clause)]);
    clauses = distinct_clauses(normal.unit, clauses);
    if (!handed_out.clauses.empty()) clauses = without_template(normal.unit, std::move(clauses), handed_out, keys);
    // Symmetric clauses keep this order, and the miner breaks ties by it. So it must not be that of the file.
    sort_by_hash(std::span(clauses), [&](UnitClause clause) { return keys.with_event(clause); });
    digest.components.push_back(digest_component(project, id, normal, clauses, keys));
    all.insert(all.end(), clauses.begin(), clauses.end());
  }
  link_refined_events(project, digest);
  link_restated_clauses(project, digest);

  all = distinct_clauses(normal.unit, all);
  digest.form = canonical_form(normal.unit, all).hash;
  digest.size = size32(all);
  for (const UnitClause clause : all) digest.exact += keys.with_event(clause);
  digest.fingerprint = fingerprint_of(digest);
  return digest;
}

} // namespace evtclone
