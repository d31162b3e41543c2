// Which specifications of a text are machines and contexts, and which are only modules, to be written out where they
// are used. docs/rodin.md has the rules.
#pragma once

#include "evt/structured/flatten.h"

namespace evtclone {

/// Positions are those in the document.
struct SpecUse {
  bool is_component = false;
  std::vector<u32> imports;     ///< the components that it imports as they are, itself or through modules
  std::vector<NodeId> variants; ///< its own, and those of the modules that it imports so
};

/// A specification that is named in `existing` is a component unless the text says otherwise.
std::vector<SpecUse> uses_of_specs(const Document& document, const FlatDocument& flat,
                                   const std::set<NameId>& existing);

} // namespace evtclone
