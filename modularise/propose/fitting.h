// Where a module of the user's fits, and with which arguments. The search is the same as for any pattern; what differs
// is that the module's header says which names may change. `gears(gr) = from` fits `gears(gr) = extended` if `from` is
// a parameter, and each other clause with `from` then needs `extended` too.
#pragma once

#include "modularise/apply/search.h"
#include "modularise/propose/library.h"

namespace evtclone {

struct ModuleFit {
  Instance instance;
  Handover handover;
  std::vector<std::string> differences; ///< none if it fits
  std::vector<NameId> declares;         ///< what its `use` declares in the host
};

/// Those that fit share no line. The near ones come last.
std::vector<ModuleFit> fits_of(const LibraryModule& module, PatternSearch& search);

} // namespace evtclone
