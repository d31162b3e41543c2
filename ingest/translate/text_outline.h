// The machines and contexts that a .evt text means in Rodin.
#pragma once

#include "evt/structured/flatten.h"
#include "ingest/translate/outline.h"

namespace evtclone {

/// A component of the project that the text is laid over, by the name of its specification.
struct Namesake {
  std::string name;
  ComponentKind kind = ComponentKind::context;
};

/// The components of a text, each after those that it refers to. A machine that declares sets or constants gets a
/// context for them. Throws `SpecError` for what Event-B cannot express.
std::vector<ComponentOutline> outlines_of(Store& store, const Document& document, const FlatDocument& flat,
                                          const std::map<NameId, Namesake>& existing);

/// The project's components, by the names that their specifications have in `store`.
std::map<NameId, Namesake> namesakes_in(Project& project, Store& store);

/// Each body of an event has its own ∃. So one that joins others gets new names for the parameters that are taken.
EventBody renamed_apart(Store& store, EventBody body, std::set<NameId> taken);

/// By machine, some names that include the variables which it must keep. A text has every variable of every
/// abstraction, and Rodin wants each machine to list its own.
using NeededVariables = std::map<std::string, std::set<NameId>>;
/// A machine needs what it declares again, what its events and variants use, and what a refinement uses in any way; so
/// the refinements must come first. Only the clauses that `counts` accepts are looked at.
void add_needed_variables(const Store& store, const ComponentOutline& machine, NeededVariables& needs,
                          const std::function<bool(NodeId)>& counts);

/// If the text says nothing of a machine's initialisation, and there is no new variable, it is the abstract one.
void add_implied_initialisation(Store& store, ComponentOutline& machine, std::span<const ComponentOutline> all);

} // namespace evtclone
