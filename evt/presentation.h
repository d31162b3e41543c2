// A flat specification ⟨Σ, Φ⟩: what every structured specification evaluates to.
#pragma once

#include "evt/sentence.h"

#include <memory>

namespace evtclone {

/// One sentence of an event. Specifications that import one another share their bodies.
struct Block {
  NameId event = none<NameId>;
  std::shared_ptr<const EventBody> body;
  u32 origin = 0; ///< the position, in its file, of the specification that stated or instantiated it

  bool is_variant() const { return !body->clauses.empty() && body->clauses[0].role == Role::variant; }
};

struct Presentation {
  Signature signature;
  Signature hidden;               ///< symbols that are still constrained, but no longer visible
  std::vector<NodeId> invariants; ///< axioms too; stored once, they range over every event
  std::vector<Block> blocks;

  Signature with_hidden(const Store& store) const;
};

struct Sentence {
  NameId event = none<NameId>;
  NodeId formula = none<NodeId>;
  bool hidden = false; ///< its event is
};

/// The paper's I: `I(x) ∧ I(x')`, or just I if it has no variable.
NodeId invariant_formula(Store& store, const Signature& signature, NodeId invariant);

/// Every sentence written out, with each invariant paired with each event. Blocks that say nothing are left out.
std::vector<Sentence> sentences_of(Store& store, const Presentation& presentation);

/// The first sentence that is not well typed, with the reason; nothing if all are.
std::optional<std::string> first_type_fault(Store& store, const Presentation& presentation);

/// `Init` first, then the other events by name.
std::vector<NameId> events_in_order(const Store& store, const Signature& signature);

/// Adds the sentences that variants give the anticipated and convergent events of the presentation.
void add_variant_blocks(Store& store, Presentation& presentation, std::span<const NodeId> variants, u32 origin);

} // namespace evtclone
