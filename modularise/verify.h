// Does a text mean that project? This is the check behind `verify`, and behind every suggestion.
#pragma once

#include "evt/presentation.h"
#include "formula/parser.h"
#include "ingest/project.h"

namespace evtclone {

struct VerifyOptions {
  std::optional<ComponentId> only;
  /// Also compare what each specification states itself, so that a clause lost in a refinement cannot hide behind the
  /// same clause imported from its abstraction.
  bool own_sentences = false;
  u32 max_nesting = default_max_nesting;
  bool passes_over_unnamed = false; ///< a component that the text lacks is no difference
  bool notes_own_sentences = false; ///< such a difference in a refinement goes to `Verdict::hidden`
};

struct Verdict {
  u32 agreeing = 0;                      ///< specifications, up to the first difference
  std::optional<std::string> difference; ///< ready to print
  u32 offset = 0;                        ///< in the text, of the specification that differs
  std::vector<std::string> hidden;       ///< differences in own sentences that were only noted
};

/// Parses and flattens the text. One that has no meaning is a difference too; `file` names it in the message.
Verdict verify_text(std::string_view text, std::string_view file, Project& project, const VerifyOptions& options);

/// Why some of this component and its ancestors, or else of the project, is not in the model; null if all is.
const Diagnostic* unread_part(const Project& project, std::optional<ComponentId> only);

/// Whether each component of `original` means the same in `changed`, which may have more.
Verdict verify_same_meaning(Project& original, Project& changed);

} // namespace evtclone
