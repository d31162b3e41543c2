// The proof obligations of a machine or a context, under Rodin's names.
#pragma once

#include "prove/steps/step.h"

#include <memory>

namespace evtclone {

enum class Standing : u8 {
  background, ///< an axiom or an invariant
  local,      ///< of the event
  definition, ///< `x = E`, which may be substituted
};

struct Hypothesis {
  NodeId formula = none<NodeId>;
  Standing standing = Standing::local;
  std::optional<ElementRef> theorem; ///< it follows from the others, so a counterexample need only not break it
};

/// What the obligations of a step share. Its laws are the axioms, the abstract invariants and the invariants, in order.
struct Background {
  Signature signature;
  std::vector<Hypothesis> laws;
  std::vector<std::string> labels; ///< of the laws
  u32 axioms = 0;                  ///< how many of the laws are
  Hash theories;
};

struct Obligation {
  std::string name; ///< `ML_out/inv1/INV`
  std::shared_ptr<const Background> background;
  u32 law_count = std::numeric_limits<u32>::max(); ///< it assumes at most so many of the first laws
  std::map<NameId, TypeId> parameters;
  std::vector<Hypothesis> hypotheses;
  NodeId goal = none<NodeId>;
  std::optional<ElementRef> theorem;   ///< that the goal is
  std::optional<std::string> obstacle; ///< why it cannot be stated faithfully, and so not be decided
  bool is_unchanged = false;           ///< an earlier version of the model had it, so it is left undecided

  std::span<const Hypothesis> laws() const {
    return std::span(background->laws).first(std::min(law_count, size32(background->laws)));
  }
};

std::shared_ptr<const Background> background_of(const Step& step);

/// What is said of a step beside its obligations.
struct StepHeading {
  std::string component;
  ComponentKind kind = ComponentKind::machine;
  std::string abstraction;
  std::vector<std::string> faults; ///< gaps, errors and contradictions, which leave the step undecided
  std::vector<std::string> notes;
};

struct StepObligations : StepHeading {
  std::shared_ptr<const Background> background;
  std::vector<Obligation> list;
};

/// WD, THM, VWD and FIN for its laws and variants, AXM for what is required, and the obligations of each event.
StepObligations obligations_of(Store& store, Step step);
std::vector<StepObligations> obligations_of(Store& store, std::span<const Step> steps);

} // namespace evtclone
