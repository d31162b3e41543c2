#include "modularise/draft.h"

#include "evt/notation/layout.h"
#include "evt/notation/notation.h"
#include "ingest/check/references.h"
#include "ingest/translate/translate.h"
#include "normalise/unit.h"

#include <algorithm>
#include <tsl/robin_set.h>

namespace evtclone {

Draft::Draft(Project& project)
    : project_(project), plain_(translate_project(project)), hosts_(project.components.size()) {
  const std::size_t first = plain_.specs.size() - project.components.size();
  std::set<NameId> taken;
  for (const SpecDefinition& definition : plain_.specs) taken.insert(definition.name);
  for (std::size_t i = 0; i < project.dependency_order.size(); ++i) {
    read_plain(project.dependency_order[i], plain_.specs[first + i]);
    std::string name(project.store.names[plain_.specs[first + i].name]);
    do name += "_data";
    while (!taken.insert(project.store.names.intern(name)).second);
    hosts_[project.dependency_order[i]].data_name = project.store.names.intern(name);
  }
  for (const Symbol& symbol : project.symbols)
    if (symbol.kind <= SymbolKind::variable) symbol_names_.emplace(project.store.names[symbol.name]);
  for (const auto& entry : project.store.theory) symbol_names_.emplace(project.store.names[entry.first]);
}

void Draft::read_plain(ComponentId component, const SpecDefinition& plain) {
  Host& host = hosts_[component];
  host.plain = &plain;
  for (const Spec& step :
       plain.body.kind == SpecKind::enrichment ? std::span(plain.body.parts) : std::span(&plain.body, 1))
    if (step.kind == SpecKind::basic)
      host.own = &step.basic;
    else
      host.imports = &step;
  host.ancestors = ancestors_of(project_, component);
  std::ranges::sort(host.ancestors);
  if (host.own == nullptr) return;

  const Component& source = project_.components[component];
  const tsl::robin_set<NodeId> axioms(host.own->axioms.begin(), host.own->axioms.end());
  std::set<NodeId> folded_sets;
  for (const StatedClause& clause : source.clauses) {
    host.edits.is_written.push_back(clause.role > Role::invariant || axioms.contains(clause.formula));
    if (!host.edits.is_written.back()) folded_sets.insert(project_.store.child(clause.formula, 1));
  }
  for (const NameId sort : host.own->sorts) host.declarations[sort] = none<NodeId>;
  for (const auto* list : {&host.own->constants, &host.own->variables})
    for (const Declaration& item : *list)
      host.declarations[item.name] = folded_sets.contains(item.set) ? item.set : none<NodeId>;
}

const SpecDefinition* Draft::theories() const {
  return plain_.specs.size() > hosts_.size() ? plain_.specs.data() : nullptr;
}

bool Draft::imports(ComponentId component, ComponentId other) const {
  return std::ranges::binary_search(hosts_[component].ancestors, other);
}

Origin Draft::origin_of(ComponentId component, NameId name) const {
  const auto declares = [&](ComponentId id) { return hosts_[id].declarations.contains(name); };
  if (!declares(component)) {
    const auto above = std::ranges::find_if(hosts_[component].ancestors, declares);
    if (above == hosts_[component].ancestors.end()) return {};
    component = *above;
  }
  return {component, hosts_[component].declarations.at(name)};
}

bool Draft::has_sort(ComponentId component, NameId name) const {
  const ComponentId origin = origin_of(component, name).component;
  return origin != none<ComponentId> && std::ranges::count(hosts_[origin].own->sorts, name) > 0;
}

bool Draft::has_symbol(std::string_view name) const { return symbol_names_.contains(name); }

bool Draft::extends_whole(ComponentId component, EventId event) const {
  const auto found = hosts_[component].extensions.find(event);
  return found == hosts_[component].extensions.end()
             ? project_.components[component].events[event].extended
             : found->second.dropped.empty() && found->second.dropped_names.empty();
}

u32 Draft::extended_events() const {
  u32 count = 0;
  for (const Host& host : hosts_) count += size32(host.extensions);
  return count;
}

void Draft::inherit(IdVector<ComponentId, Inheritance> inheritance) {
  for (const ComponentId id : hosts_.ids()) {
    hosts_[id].extensions = std::move(inheritance[id].extensions);
    for (const ClauseId clause : project_.components[id].clauses.ids()) {
      if (!inheritance[id].is_inherited[clause] || !is_written({id, clause})) continue;
      hosts_[id].edits.is_written[clause] = false;
      ++inherited_clauses_;
    }
  }
}

void Draft::apply(const Handover& handover) {
  Edits& edits = hosts_[handover.host].edits;
  for (const auto& entry : handover.clauses) edits.is_written[entry.first] = false;
  edits.declared.insert(handover.declared.begin(), handover.declared.end());
  for (const Handover::EventPart& part : handover.events) {
    EventEdits& event = edits.events[part.event];
    // Where a constant or variable has a parameter's name, the host has to say which it means.
    for (const NameId name : part.parameters)
      if (!has_symbol(project_.store.names[name])) event.parameters.insert(name);
    event.says_extended = event.says_extended || part.says_extended;
    event.says_status = event.says_status || part.says_status;
    event.is_used = event.is_used || !handover.is_in_event;
  }
  (handover.is_in_event ? edits.events[handover.events[0].event].uses : edits.uses).push_back(handover.use);
}

void Draft::apply(std::span<const Handover> handovers, std::span<const ComponentId> split) {
  for (const ComponentId component : split) hosts_[component].edits.is_split = true;
  for (const Handover& handover : handovers) apply(handover);
}

void Draft::hand_over(std::span<const Handover> handovers, std::span<const ComponentId> split) {
  apply(handovers, split);
  for (const Handover& handover : handovers)
    for (const auto& [clause, spelling] : handover.clauses) spellings_[{handover.host, clause}] = spelling;
}

i64 Draft::gain_of(std::span<const Handover> handovers, std::span<const ComponentId> split) {
  std::map<ComponentId, std::vector<EventId>> touched;
  for (const ComponentId component : split) touched[component];
  for (const Handover& handover : handovers) {
    std::vector<EventId>& events = touched[handover.host];
    for (const Handover::EventPart& part : handover.events) events.push_back(part.event);
  }
  std::map<ComponentId, Edits> earlier;
  for (auto& [component, events] : touched) {
    std::ranges::sort(events);
    events.erase(std::unique(events.begin(), events.end()), events.end());
    earlier[component] = hosts_[component].edits;
  }
  const i64 before = length_of(touched);
  apply(handovers, split);
  const i64 after = length_of(touched);
  for (auto& [component, edits] : earlier) hosts_[component].edits = std::move(edits);
  return before - after;
}

i64 Draft::length_of(const std::map<ComponentId, std::vector<EventId>>& parts) const {
  i64 length = 0;
  for (const auto& [component, events] : parts)
    for (const SpecDefinition& definition : definitions(component, events))
      length += evtclone::length_of(print_definition(project_.store, definition));
  return length;
}

i64 Draft::length() const {
  std::map<ComponentId, std::vector<EventId>> all;
  for (const ComponentId id : hosts_.ids()) all[id] = to_vector(project_.components[id].events.ids());
  return length_of(all) +
         (theories() == nullptr ? 0 : evtclone::length_of(print_definition(project_.store, *theories())));
}

/// Nothing if modules say all of it.
std::optional<EventBlock> Draft::event_block(ComponentId component, EventId event) const {
  const Host& host = hosts_[component];
  const Component& machine = project_.components[component];
  const Event& source = machine.events[event];
  EventBlock block = host.own->events[index_of(event)];
  block.body.clauses.clear();
  for (const ClauseId clause : source.clauses)
    if (host.edits.is_written[clause]) block.body.clauses.push_back(machine.clauses[clause]);

  if (const auto found = host.extensions.find(event); found != host.extensions.end()) {
    block.extended = true;
    block.without.names = found->second.dropped_names;
    for (const ClauseRef ref : found->second.dropped)
      block.without.clauses.push_back(spellings_.contains(ref)
                                          ? spellings_.at(ref)
                                          : project_.components[ref.component].clauses[ref.clause].formula);
    for (const NameId name : found->second.parameters) std::erase(block.body.parameters, name);
  }
  const auto found = host.edits.events.find(event);
  if (found == host.edits.events.end()) return block;
  const EventEdits& edits = found->second;
  block.uses = edits.uses;
  std::erase_if(block.body.parameters, [&](NameId name) { return edits.parameters.contains(name); });
  const auto is_ordinary = [&](EventId refined) {
    return project_.abstract_event(machine, refined).status == Status::ordinary;
  };
  const bool has_its_status =
      edits.says_status || (source.status == Status::ordinary && std::ranges::all_of(source.refines, is_ordinary));
  const bool is_said = edits.is_used && has_its_status && block.extended == edits.says_extended && block.uses.empty() &&
                       block.body.clauses.empty() && block.body.parameters.empty() && block.body.witnessed.empty();
  return is_said ? std::nullopt : std::optional(std::move(block));
}

/// With the uses of modules, each before the first event that it serves.
void Draft::add_events(BasicSpec& spec, ComponentId component, std::span<const EventId> events) const {
  std::vector<u32> written;
  for (const EventId event : events)
    if (std::optional<EventBlock> block = event_block(component, event)) {
      spec.events.push_back(std::move(*block));
      written.push_back(index_of(event));
    }
  spec.uses = hosts_[component].edits.uses;
  std::ranges::stable_sort(spec.uses, {}, &Use::next_event);
  for (Use& use : spec.uses)
    use.next_event = static_cast<u32>(std::ranges::lower_bound(written, use.next_event) - written.begin());
}

std::pair<BasicSpec, BasicSpec> Draft::before_and_after(ComponentId component, const Excerpt& excerpt,
                                                        NameId module) const {
  BasicSpec before;
  BasicSpec after;
  for (const ClauseId clause : excerpt.laws)
    before.axioms.push_back(project_.components[component].clauses[clause].formula);
  for (const EventId event : excerpt.events) before.events.push_back(hosts_[component].own->events[index_of(event)]);
  add_events(after, component, std::vector(excerpt.events.begin(), excerpt.events.end()));
  std::erase_if(after.uses, [&](const Use& use) { return use.module != module; });
  return {std::move(before), std::move(after)};
}

std::vector<SpecDefinition> Draft::definitions(ComponentId component) const {
  return definitions(component, to_vector(project_.components[component].events.ids()));
}

std::vector<SpecDefinition> Draft::definitions(ComponentId component, std::span<const EventId> events) const {
  const Host& host = hosts_[component];
  if (host.own == nullptr) return {*host.plain};
  BasicSpec data{.sorts = host.own->sorts, .constants = host.own->constants, .variables = host.own->variables};
  const auto is_declared = [&](NameId name) { return !host.edits.is_split && host.edits.declared.contains(name); };
  std::erase_if(data.sorts, is_declared);
  for (auto* list : {&data.constants, &data.variables})
    std::erase_if(*list, [&](const Declaration& item) { return is_declared(item.name); });

  BasicSpec own = host.edits.is_split ? BasicSpec() : data;
  own.undeclared = host.own->undeclared;
  own.variants = host.own->variants;
  const Component& source = project_.components[component];
  for (const ClauseId clause : source.clauses.ids()) {
    if (source.clauses[clause].event != none<EventId>) break;
    if (source.clauses[clause].role <= Role::invariant && host.edits.is_written[clause])
      own.axioms.push_back(source.clauses[clause].formula);
  }
  add_events(own, component, events);

  const auto then = [](Spec first, BasicSpec second) {
    return combined(SpecKind::enrichment, {std::move(first), basic_spec(std::move(second))});
  };
  const Spec imports = host.imports == nullptr ? Spec() : *host.imports;
  std::vector<SpecDefinition> result;
  if (host.edits.is_split)
    result.push_back({.name = host.data_name, .body = then(imports, std::move(data)), .role = SpecRole::module});
  result.push_back({.name = host.plain->name,
                    .body = then(host.edits.is_split ? reference_to(host.data_name) : imports, std::move(own)),
                    .comment = host.plain->comment});
  return result;
}

} // namespace evtclone
