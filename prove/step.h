// A refinement step as Event-B sees it, whether it comes from a Rodin project or from a .evt text.
#pragma once

#include "evt/flatten.h"
#include "ingest/project.h"

namespace evtclone {

struct Labelled {
  std::string label;
  NodeId formula = none<NodeId>;
  bool is_theorem = false;
};

/// With all that it inherits.
struct StepEvent {
  std::string name;
  Status status = Status::ordinary;
  std::map<NameId, TypeId> parameters; ///< a type may be unknown
  std::vector<Labelled> guards;
  std::vector<Labelled> witnesses; ///< labelled `p` or `x'`
  std::vector<Labelled> actions;
  std::vector<u32> refines; ///< positions among the abstract events
};

struct Step {
  std::string machine;
  std::string abstraction; ///< empty if there is none
  Signature signature;     ///< with the variables of the whole chain
  std::set<NameId> variables;
  std::set<NameId> abstract_variables;
  std::vector<Labelled> axioms;
  std::vector<Labelled> required; ///< what must follow from the axioms; only a .evt text has such
  std::vector<Labelled> abstract_invariants;
  std::vector<Labelled> invariants;
  std::vector<Labelled> variants;
  std::vector<StepEvent> events;
  std::vector<StepEvent> abstract_events;
  std::optional<std::string> gap;   ///< why the model is not whole, so that nothing can be decided
  std::optional<std::string> error; ///< with one, some obligations may be missing
  std::vector<std::string> notes;
};

Step step_of(Project& project, ComponentId machine);

/// The step of a declaration. Those between the same specifications that differ only in events belong to it, since a
/// split event needs several. Labels are made up.
Step step_of_declaration(Store& store, const FlatDocument& flat, const FlatRefinement& declared);
/// From the abstraction that it declares or imports; without one, the specification alone.
Step step_of_spec(Store& store, const FlatDocument& flat, const FlatSpec& spec);
/// Those that lead from one to the other. If none do, one in which events refine their namesakes.
std::vector<Step> steps_between(Store& store, const FlatDocument& flat, const FlatSpec& abstract,
                                const FlatSpec& concrete);
/// That the actual parameter of each instance satisfies the formal one's axioms; in all specifications if `host` is
/// `none`.
std::vector<Step> steps_of_instances(Store& store, const FlatDocument& flat, NameId host);
/// The instances, the declared and the imported refinements, and the abstractions at their roots.
std::vector<Step> steps_of_text(Store& store, const FlatDocument& flat);

/// Whether the concrete specification imports every abstract sentence under the declared map, which makes the
/// declaration true in the paper's sense.
bool holds_by_import(const FlatDocument& flat, const FlatRefinement& declared);

} // namespace evtclone
