// A project with its formulas parsed, its references resolved and its names typed.
// It holds only what each file itself states; check/event_parts.h adds what an event inherits.
#pragma once

#include "evt/sentence.h"
#include "ingest/source.h"

#include <algorithm>

namespace evtclone {

enum class ComponentId : u32 {};
enum class SymbolId : u32 {};
enum class EventId : u32 {};  ///< within its machine
enum class ClauseId : u32 {}; ///< within its component: axioms, invariants and variants, then event by event

struct ClauseRef {
  ComponentId component = none<ComponentId>;
  ClauseId clause = none<ClauseId>;
  auto operator<=>(const ClauseRef&) const = default;
};

struct EventRef {
  ComponentId machine = none<ComponentId>;
  EventId event = none<EventId>;
  auto operator<=>(const EventRef&) const = default;
};

/// A variable that a refinement declares again is the same symbol, as is an inherited parameter's name
/// within one event.
struct Symbol {
  NameId name = none<NameId>;
  SymbolKind kind = SymbolKind::constant;
  TypeId type = Types::unknown;
  bool declared = true; ///< otherwise it is only used, and its kind is a guess
};

/// A clause with its source element.
struct StatedClause : Clause {
  ElementId element = none<ElementId>;
  EventId event = none<EventId>;
  bool well_formed = true; ///< parsed and well typed, with all its names declared
  u32 first_use = 0;       ///< its free symbols are these entries of `Component::uses`
  u32 last_use = 0;
};

struct Event {
  NameId name = none<NameId>; ///< the label, made unique within the machine
  ElementId element = none<ElementId>;
  SymbolId symbol = none<SymbolId>;
  Status status = Status::ordinary;
  IdRange<ElementId> children;
  Status status_in_rodin = Status::ordinary; ///< which lowers one that the event cannot have
  bool extended = false;                     ///< false if the abstract event is missing
  bool is_accurate = false;                  ///< Rodin takes it as it is written: it drops, adds and lowers nothing
  std::vector<EventId> refines;              ///< events of the abstract machine
  std::vector<SymbolId> inherited;           ///< parameters of the event it extends
  std::vector<SymbolId> parameters;          ///< its own
  std::vector<SymbolId> witnessed;           ///< abstract parameters that its witnesses name
  std::vector<ClauseId> clauses;

  std::vector<SymbolId> all_parameters() const {
    std::vector<SymbolId> all = inherited;
    all.insert(all.end(), parameters.begin(), parameters.end());
    return all;
  }
};

struct Component {
  ComponentKind kind = ComponentKind::context;
  u32 source = 0;                    ///< index in `Project::sources`
  std::vector<ComponentId> contexts; ///< seen or extended, directly
  ComponentId abstraction = none<ComponentId>;
  std::vector<SymbolId> declared;       ///< sets, constants and variables, in document order
  std::vector<SymbolId> introduced;     ///< those of them that no abstraction has
  IdVector<ElementId, NodeId> formulas; ///< of each element that has one, theorems too
  IdVector<ElementId, bool> is_faulty;  ///< it has an error or a warning
  bool is_incomplete = false;           ///< it or an ancestor lost a reference, which explains undeclared names
  IdVector<ClauseId, StatedClause> clauses;
  IdVector<EventId, Event> events;
  std::vector<SymbolId> uses;

  IdRange<ClauseId> clauses_outside_events() const {
    return {0, static_cast<u32>(std::ranges::partition_point(
                                    clauses, [](const StatedClause& clause) { return clause.event == none<EventId>; }) -
                                clauses.begin())};
  }
  std::span<const SymbolId> symbols_of(const StatedClause& clause) const {
    return std::span(uses).subspan(clause.first_use, clause.last_use - clause.first_use);
  }
};

struct Project {
  std::vector<SourceComponent> sources;
  Store store;
  IdVector<SymbolId, Symbol> symbols;
  IdVector<ComponentId, Component> components; ///< by file name
  std::vector<ComponentId> dependency_order;   ///< each after those it refers to
  std::vector<Diagnostic> diagnostics;         ///< sorted; files are relative to the project's folder

  const SourceComponent& source(ComponentId component) const { return sources[components[component].source]; }
  const Element& element(ComponentId component, ClauseId clause) const {
    return source(component).elements[components[component].clauses[clause].element];
  }
  const StatedClause& clause(ClauseRef ref) const { return components[ref.component].clauses[ref.clause]; }
  const Event& event(EventRef ref) const { return components[ref.machine].events[ref.event]; }
  /// An event of the machine that this one refines.
  const Event& abstract_event(const Component& machine, EventId event) const {
    return components[machine.abstraction].events[event];
  }
  std::string_view name(SymbolId symbol) const { return store.names[symbols[symbol].name]; }
  /// Adds a diagnostic about an element. `event` is the one that it is in, or `none`.
  void report(ComponentId component, EventId event, ElementId at, Code code, std::string message);
};

/// The machines that one refines, directly or not, the nearest first. It walks components or their digests.
template <class Components> auto abstractions_of(const Components& components, ComponentId machine) {
  struct Chain {
    const Components* all;
    ComponentId at;
    Chain begin() const { return *this; }
    ComponentId end() const { return none<ComponentId>; }
    ComponentId operator*() const { return at; }
    void operator++() { at = (*all)[at].abstraction; }
    bool operator==(ComponentId other) const { return at == other; }
  };
  return Chain{&components, components[machine].abstraction};
}

/// Never fails: a bad formula stays as an opaque clause, a bad reference is left out, and each has a diagnostic.
Project resolve_project(SourceProject source, u32 max_nesting);

/// Why files of the project, or components in them, were not read at all.
std::vector<Diagnostic> unread_files(const Project& project);

/// The component of this name; a machine before a context. Throws `UsageError`, with the nearest name.
ComponentId find_component(const Project& project, std::string_view name);

} // namespace evtclone
