// From a text with modules to the Rodin project that it means.
#pragma once

#include "rodin/edit/workbench.h"

namespace evtclone {

struct Expansion {
  u32 machines = 0;
  u32 contexts = 0;
  std::vector<std::string> unnamed;  ///< components of the project that the text lacks, and that stay
  std::vector<std::string> cautions; ///< about the result, that did not hold before
  std::vector<Diagnostic> faults; ///< that the text itself marks, with `opaque`, `undeclared` or a name without a sort
};

/// Makes the workbench's project mean the text. `file` names that in messages. Throws `Failure` if the text has no
/// meaning, if Event-B cannot express it, or if Rodin would reject what it did not reject before.
Expansion expand(Workbench& workbench, std::string_view text, std::string_view file, u32 max_nesting);

} // namespace evtclone
