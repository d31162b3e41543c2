// Decides one obligation. `proved` comes from the solver, or from a search that tried everything; `refuted` only from
// the evaluator.
#pragma once

#include "evt/models/evaluator.h"
#include "prove/obligations/obligations.h"
#include "prove/smt/solver.h"

namespace evtclone {

enum class ProofVerdict : u8 { proved, refuted, unknown };
std::string_view to_string(ProofVerdict verdict);

struct Decision {
  std::string name;
  ProofVerdict verdict = ProofVerdict::unknown;
  std::string goal;
  std::vector<std::string> counterexample; ///< lines such as "before: a = 0, b = 1"
  std::string reason;                      ///< why it is unknown
};

struct ProverOptions {
  std::optional<Solver> solver;
  u64 effort = 2'000'000; ///< for one attempt of the solver
  Bounds bounds;
};

Decision decide(const Store& store, const Obligation& obligation, const ProverOptions& options);

/// Whether the hypotheses are shown to have no model. The goal must be `⊥`.
bool are_contradictory(const Store& store, const Obligation& absurdity, const ProverOptions& options);

/// A script that is unsatisfiable only if the obligation holds; nothing if it cannot be stated.
std::optional<std::string> smt_lib_of(const Store& store, const Obligation& obligation);

} // namespace evtclone
