// Evaluates structured specifications to presentations.
#pragma once

#include "evt/morphism.h"
#include "evt/presentation.h"
#include "evt/specification.h"

namespace evtclone {

struct FlatSpec {
  NameId name = none<NameId>;
  Presentation presentation;
  std::optional<Signature> formal; ///< the formal parameter, if the specification is generic
  std::vector<NodeId> variants;    ///< that it states, itself or through `use`
};

struct FlatRefinement {
  NameId name = none<NameId>;
  NameId abstract = none<NameId>;
  NameId concrete = none<NameId>;
  Morphism morphism;
};

struct FlatDocument {
  std::vector<FlatSpec> specs; ///< in the document's order; `Block::origin` indexes this
  std::vector<FlatRefinement> refinements;
  std::map<NameId, u32> positions;

  const FlatSpec* find(NameId name) const {
    const auto found = positions.find(name);
    return found == positions.end() ? nullptr : &specs[found->second];
  }
};

/// Throws `SpecError` at the first thing that has no meaning.
FlatDocument flatten(Store& store, const Document& document);

} // namespace evtclone
