#include "prove/decide/prover.h"

#include "formula/printer.h"
#include "formula/well_definedness.h"
#include "prove/decide/refutation.h"
#include "prove/smt/encoder.h"

namespace evtclone {
namespace {

std::string problem_of(Sequent& sequent, std::span<const Hypothesis> hypotheses) {
  Encoder encoder(sequent);
  encoder.deny_goal(hypotheses);
  return encoder.script().text();
}

bool ends_the_attempts(const SolverAnswer& answer) {
  return answer.kind == SolverAnswer::Kind::unsat || answer.is_overdue;
}

/// With products abstracted, and then as they are, if there are any.
SolverAnswer try_matching(Sequent& sequent, const Solver& solver, u64 effort, NodeId induction) try {
  SolverAnswer answer;
  std::string tried;
  for (const bool abstracts : {true, false}) {
    Encoder encoder(sequent, SmtStyle::for_matching);
    if (abstracts) encoder.abstract_products();
    encoder.deny_goal(sequent.hypotheses, induction);
    if (encoder.script().text() == tried) break;
    tried = encoder.script().text();
    answer = solver.ask_by_matching(tried, effort);
    if (ends_the_attempts(answer)) break;
  }
  return answer;
} catch (const Unencodable&) { // writing out the definitions of sets may make it larger than the other encoding
  return {};
}

/// None, and then each of the first few integers that the goal's ∀ binds.
std::vector<NodeId> inductions_for(const Sequent& sequent) {
  constexpr std::size_t most = 4;
  std::vector<NodeId> integers{none<NodeId>};
  for (const NodeId declaration :
       sequent.store.children(sequent.goal).first(sequent.store.declaration_count(sequent.goal)))
    if (sequent.store.op(sequent.goal) == Op::forall && sequent.type_of(declaration) == Types::integer &&
        integers.size() <= most)
      integers.push_back(declaration);
  return integers;
}

/// The cheap attempts come first: the nearest hypotheses, since the others mostly distract; then matching alone.
SolverAnswer try_to_prove(Sequent& sequent, const Solver& solver, u64 effort) {
  if (const std::vector<Hypothesis> nearest = nearest_hypotheses(sequent); nearest.size() < sequent.hypotheses.size())
    if (SolverAnswer answer = solver.ask(problem_of(sequent, nearest), effort / 8 + 1); ends_the_attempts(answer))
      return answer;
  for (const NodeId induction : inductions_for(sequent))
    if (SolverAnswer answer = try_matching(sequent, solver, effort / 4 + 1, induction); ends_the_attempts(answer))
      return answer;
  return solver.ask(problem_of(sequent, sequent.hypotheses), effort);
}

/// Fills in what the solver and its hints can tell.
void decide_by_solver(Sequent& sequent, const Solver& solver, const ProverOptions& options, Decision& decision) try {
  const SolverAnswer answer = try_to_prove(sequent, solver, options.effort);
  if (answer.kind == SolverAnswer::Kind::unsat) {
    decision.verdict = ProofVerdict::proved;
    return;
  }
  decision.reason = answer.kind == SolverAnswer::Kind::sat
                        ? "the solver finds it false, but the evaluator could confirm no counterexample"
                        : "the solver found no proof, and the search no counterexample";
  if (answer.complaint) decision.reason = "the solver failed: " + *answer.complaint;
  if (answer.is_overdue) {
    decision.reason = "the solver went past its limits, and was ended";
    return;
  }
  for (const Numbers numbers : {Numbers::small, Numbers::any}) {
    const std::optional<Hint> hint =
        sequent.is_whole ? ask_for_small_model(sequent, solver, options.effort / 2 + 1, options.bounds, numbers)
                         : std::nullopt;
    if (Refutation found = hint ? refute(sequent, options.bounds, hint) : Refutation(); found.valuation) {
      decision.verdict = ProofVerdict::refuted;
      decision.counterexample = std::move(*found.valuation);
      return;
    }
  }
} catch (const Unencodable& obstacle) {
  decision.reason = obstacle.what();
}

} // namespace

std::string_view to_string(ProofVerdict verdict) {
  constexpr std::array<std::string_view, 3> names{"proved", "refuted", "unknown"};
  return names.at(static_cast<u8>(verdict));
}

Decision decide(const Store& store, const Obligation& obligation, const ProverOptions& options) {
  Decision decision{.name = obligation.name, .goal = print_formula(store, obligation.goal, {Spelling::readable})};
  if (obligation.obstacle) return decision.reason = *obligation.obstacle, decision;
  if (mentions(store, obligation.goal, {store.names.find(theory_condition)}))
    return decision.reason = "the conditions that a theory puts on its operators are not read", decision;
  Sequent sequent(store, obligation);
  if (sequent.goal == none<NodeId>) return decision.reason = "its goal does not parse, or is not well typed", decision;
  decision.reason = "no counterexample within the bounds";
  if (options.solver) decide_by_solver(sequent, *options.solver, options, decision);
  if (decision.verdict == ProofVerdict::unknown) {
    Refutation found = refute(sequent, options.bounds);
    if (found.valuation) decision.counterexample = std::move(*found.valuation);
    if (found.valuation || found.is_exhaustive)
      decision.verdict = found.valuation ? ProofVerdict::refuted : ProofVerdict::proved;
    if (!sequent.is_whole) decision.reason = "a hypothesis does not parse, or is not well typed";
  }
  if (decision.verdict != ProofVerdict::unknown) decision.reason.clear();
  return decision;
}

bool are_contradictory(const Store& store, const Obligation& absurdity, const ProverOptions& options) try {
  Sequent sequent(store, absurdity);
  const SolverAnswer answer =
      options.solver ? options.solver->ask(problem_of(sequent, sequent.hypotheses), options.effort) : SolverAnswer();
  return answer.kind == SolverAnswer::Kind::unsat ||
         (answer.kind == SolverAnswer::Kind::unknown && refute(sequent, options.bounds).is_exhaustive);
} catch (const Unencodable&) {
  return false;
}

std::optional<std::string> smt_lib_of(const Store& store, const Obligation& obligation) try {
  Sequent sequent(store, obligation);
  if (obligation.obstacle || sequent.goal == none<NodeId>) return std::nullopt;
  return smt_file(problem_of(sequent, sequent.hypotheses));
} catch (const Unencodable&) {
  return std::nullopt;
}

} // namespace evtclone
