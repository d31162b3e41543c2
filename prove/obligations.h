// What Event-B asks of a step, under Rodin's names. Well-definedness and theorems are assumed.
#pragma once

#include "prove/step.h"

namespace evtclone {

enum class Standing : u8 {
  background, ///< an axiom or an invariant
  theorem,    ///< assumed, so a counterexample need only not break it
  local,      ///< of the event
  definition, ///< `x = E`, which may be substituted
};

struct Hypothesis {
  NodeId formula = none<NodeId>;
  Standing standing = Standing::local;
};

/// What many obligations share.
struct Background {
  Signature signature;
  std::vector<Hypothesis> hypotheses;
};

struct Obligation {
  std::string name; ///< `ML_out/inv1/INV`
  std::shared_ptr<const Background> background;
  std::map<NameId, TypeId> parameters;
  std::vector<Hypothesis> hypotheses;
  NodeId goal = none<NodeId>;
  std::optional<std::string> obstacle; ///< why it cannot be stated faithfully, and so not be decided
  bool assumes_invariants = false;
};

std::shared_ptr<const Background> background_of(const Step& step, bool with_invariants);

struct StepObligations {
  std::vector<Obligation> list;
  std::vector<std::string> faults; ///< of events that break Event-B's rules, which may then lack obligations
};

/// INV, GRD, SIM, MRG, EQL, FIS, WFIS, VAR, NAT and FIN; and AXM for what is required.
StepObligations obligations_of(Store& store, const Step& step);

} // namespace evtclone
