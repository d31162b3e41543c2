// A pattern as a generic specification: its header, its body, and the `use` that stands for each instance.
#pragma once

#include "modularise/apply/interface.h"

#include <memory>

namespace evtclone {

struct Module {
  std::unique_ptr<Host> body; ///< in the store of the first instance; further modules may take from it
  BasicSpec borrowed;
  std::vector<Handover> handovers; ///< for each instance
};

/// Nothing if a parameter would have no sort, or several projects would need a theory.
std::optional<Module> module_of(const Pattern& pattern, const Interface& interface, const std::string& name);

} // namespace evtclone
