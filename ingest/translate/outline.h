// An outline is a machine or context as names and clauses, without Rodin's labels and order. A .evt text and a Rodin
// project both give outlines, so `verify` can compare the two, and `expand` can change one to fit the other.
#pragma once

#include "ingest/project.h"

namespace evtclone {

/// The labels that some clauses should get, if those are free.
using WishedLabels = std::map<NodeId, std::string>;

struct EventOutline {
  NameId name = none<NameId>;
  Status status = Status::ordinary;
  std::vector<NameId> refines;
  std::vector<NameId> parameters; ///< like the clauses, also those that it would inherit
  std::vector<Clause> clauses;    ///< each a single conjunct or assignment
  bool is_extension = false;      ///< the text takes over the whole abstract event
  bool joins_instances = false;   ///< several instances of one module have a part of it
  std::string comment;
  WishedLabels labels;

  std::vector<NodeId> formulas() const;
};

/// Other components are referred to by name.
struct ComponentOutline {
  std::string name;
  ComponentKind kind = ComponentKind::context;
  u32 offset = 0; ///< in the text
  std::string abstraction;
  std::vector<std::string> contexts;
  Signature signature;            ///< all that it can name
  std::vector<NameId> introduced; ///< the sets, constants and variables that it does not import
  std::vector<NameId> redeclared; ///< abstract variables that it says it keeps
  std::vector<NodeId> laws;       ///< the conjuncts of its own axioms or invariants
  std::vector<NodeId> imported_laws;
  std::vector<NodeId> variants;
  std::vector<EventOutline> events;
  WishedLabels labels;
};

/// The variables that its events assign.
std::set<NameId> assigned_in(const Store& store, const ComponentOutline& machine);

/// An event of a project with the parameters, guards and actions that it inherits, and without theorems and witnesses.
EventOutline whole_event(Project& project, ComponentId machine, EventId event);
/// All of a machine's, INITIALISATION first.
std::vector<EventOutline> whole_events(Project& project, ComponentId machine);

/// What each component of a project says, in the order of their handles.
std::vector<ComponentOutline> outlines_of(Project& project);

} // namespace evtclone
