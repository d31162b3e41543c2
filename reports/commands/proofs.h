// What `refines` prints about proof obligations.
#pragma once

#include "base/output.h"
#include "prove/decide/checker.h"
#include "prove/decide/equivalence.h"
#include "reports/terminal.h"

namespace evtclone {

struct ProofReport {
  std::vector<StepResult> steps;
  std::optional<std::string> solver; ///< its command, if it ran
  Bounds bounds;
  std::optional<std::string> since; ///< the revision whose obligations were left out
};

/// Unless `all`, it leaves out what is proved, and shows only the first few counterexamples of a machine.
std::string proofs_text(const ProofReport& report, bool all, const Style& style);
std::string proofs_json(const ProofReport& report);

/// `renamed` is the comparison under the match's renaming, if that was tried.
std::string equivalence_text(const Equivalence& as_named, const std::optional<Equivalence>& renamed,
                             const Style& style);

/// The goal, and the counterexample or the reason, indented.
std::string decision_details(const Decision& decision, const Style& style);

/// `m1/ML_out.inv1.INV.smt2` for each obligation that can be stated.
std::vector<OutputFile> smt_lib_files(const Store& store, std::span<const StepObligations> steps);

} // namespace evtclone
