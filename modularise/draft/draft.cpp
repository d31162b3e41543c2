#include "modularise/draft/draft.h"

#include "ingest/check/references.h"
#include "ingest/translate/translate.h"

#include <tsl/robin_set.h>

namespace evtclone {

Draft::Draft(Project& project, u32 number, bool include_generated)
    : project_(project), number_(number), plain_(translate_project(project)), positions_(project.components.size()) {
  for (const ComponentId id : project.components.ids()) {
    hosts_.emplace_back(project.store);
    std::ranges::sort(ancestors_.emplace_back(ancestors_of(project, id)));
    for (const SymbolId symbol : project.components[id].introduced)
      declarers_.emplace(project.symbols[symbol].name, id);
  }
  const std::size_t first = plain_.specs.size() - project.components.size();
  for (u32 position = 0; position < project.dependency_order.size(); ++position) {
    positions_[project.dependency_order[position]] = position;
    read_plain(project.dependency_order[position], plain_.specs[first + position], include_generated);
  }
  own_names_ = project.store.names.size();
  for (const Symbol& symbol : project.symbols)
    if (symbol.kind <= SymbolKind::variable) symbol_names_.emplace(project.store.names[symbol.name]);
  for (const auto& entry : project.store.theory) symbol_names_.emplace(project.store.names[entry.first]);
}

void Draft::read_plain(ComponentId id, const SpecDefinition& plain, bool include_generated) {
  const Component& component = project_.components[id];
  Host& host = hosts_[index_of(id)];
  host.draft = this;
  host.component = id;
  host.frame = {.name = plain.name, .comment = plain.comment};
  for (const Spec& step :
       plain.body.kind == SpecKind::enrichment ? std::span(plain.body.parts) : std::span(&plain.body, 1))
    if (step.kind == SpecKind::basic)
      host.own = step.basic;
    else
      host.frame.body = step;
  const tsl::robin_set<NodeId> axioms(host.own.axioms.begin(), host.own.axioms.end());
  const bool has_several_variants = host.own.variants.size() > 1;
  host.own.axioms.clear();
  host.own.variants.clear();

  for (EventBlock& block : std::exchange(host.own.events, {})) {
    const Event& source = component.events[id_at<EventId>(host.events.size())];
    block.body.clauses.clear();
    HostEvent& event = host.events.emplace_back(HostEvent{std::move(block)});
    for (const auto* list : {&source.inherited, &source.parameters, &source.witnessed})
      for (const SymbolId parameter : *list) event.parameters.insert(project_.symbols[parameter].name);
    event.witnessed.insert(event.block.body.witnessed.begin(), event.block.body.witnessed.end());
    event.needs_status = source.status != Status::ordinary || std::ranges::any_of(source.refines, [&](EventId refined) {
                           return project_.abstract_event(component, refined).status != Status::ordinary;
                         });
  }
  for (const StatedClause& clause : component.clauses) {
    const bool is_written = clause.role > Role::invariant || axioms.contains(clause.formula);
    Line& line = host.lines[host.add_line(clause, clause.event,
                                          is_written ? Line::State::written : Line::State::in_declaration)];
    const Element& element = project_.source(id).elements[clause.element];
    line.is_fixed = !clause.well_formed || element.ignored || (element.generated && !include_generated) ||
                    (clause.role == Role::variant && has_several_variants);
    for (const SymbolId used : component.symbols_of(clause)) {
      const Symbol& symbol = project_.symbols[used];
      line.is_fixed |= symbol.kind != SymbolKind::operation && !project_.store.types[symbol.type].complete;
      if (symbol.kind != SymbolKind::parameter) host.scope.emplace(symbol.name, symbol);
    }
  }
}

bool Draft::imports(ComponentId component, ComponentId other) const {
  return std::ranges::binary_search(ancestors_[component], other);
}

bool Draft::refines(EventRef concrete, EventRef abstract) const {
  if (!imports(concrete.machine, abstract.machine)) return false;
  std::set<EventId> events{concrete.event};
  for (const ComponentId above : abstractions_of(project_.components, concrete.machine)) {
    for (const EventId event : std::exchange(events, {}))
      for (const EventId refined : project_.event({concrete.machine, event}).refines) events.insert(refined);
    if (above == abstract.machine || events.empty()) break;
    concrete.machine = above;
  }
  return events.contains(abstract.event);
}

ComponentId Draft::first_with(ComponentId component, std::span<const NameId> names) const {
  std::set<ComponentId> origins;
  for (const NameId name : names) {
    const auto [first, last] = declarers_.equal_range(name);
    const auto origin = std::find_if(
        first, last, [&](const auto& entry) { return entry.second == component || imports(component, entry.second); });
    if (origin == last) return none<ComponentId>;
    origins.insert(origin->second);
  }
  for (const ComponentId origin : origins)
    if (std::ranges::all_of(origins, [&](ComponentId other) { return other == origin || imports(origin, other); }))
      return origin;
  return component;
}

void Draft::inherit(const IdVector<ComponentId, Inheritance>& inheritance) {
  for (const ComponentId id : inheritance.ids()) {
    for (const ClauseId clause : host(id).lines.ids())
      if (Line& line = host(id).lines[clause];
          inheritance[id].is_inherited[clause] && line.state == Line::State::written)
        line.state = Line::State::gone, ++inherited_clauses_;
    for (const auto& [event_id, extension] : inheritance[id].extensions) {
      HostEvent& event = host(id).events[event_id];
      event.block.extended = true;
      event.block.without.names = extension.dropped_names;
      for (const NameId name : extension.parameters) std::erase(event.block.body.parameters, name);
      for (const ClauseRef quoted : extension.dropped) {
        host(quoted.component).lines[quoted.clause].is_quoted = true;
        event.dropped.push_back(&host(quoted.component).lines[quoted.clause]);
      }
      ++extended_events_;
    }
  }
}

} // namespace evtclone
