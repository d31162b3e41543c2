#include "prove/prover.h"

#include "base/parallel.h"
#include "base/text.h"
#include "formula/printer.h"
#include "prove/encoder.h"
#include "prove/refutation.h"

#include <algorithm>

namespace evtclone {
namespace {

std::string problem_of(Sequent& sequent, std::span<const Hypothesis> hypotheses) {
  Encoder encoder(sequent);
  encoder.deny_goal(hypotheses);
  return encoder.script().text();
}

/// First with the nearest hypotheses, since the others mostly distract.
SolverAnswer try_to_prove(Sequent& sequent, const Solver& solver, u64 effort) {
  if (const std::vector<Hypothesis> nearest = nearest_hypotheses(sequent); nearest.size() < sequent.hypotheses.size())
    if (SolverAnswer answer = solver.ask(problem_of(sequent, nearest), effort / 8 + 1);
        answer.kind == SolverAnswer::Kind::unsat)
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

/// Whether the step's axioms, or these and its invariants, are shown to have no model.
bool are_contradictory(const Store& store, const Obligation& absurdity, const ProverOptions& options) try {
  Sequent sequent(store, absurdity);
  const SolverAnswer answer =
      options.solver ? options.solver->ask(problem_of(sequent, sequent.hypotheses), options.effort) : SolverAnswer();
  return answer.kind == SolverAnswer::Kind::unsat ||
         (answer.kind == SolverAnswer::Kind::unknown && refute(sequent, options.bounds).is_exhaustive);
} catch (const Unencodable&) {
  return false;
}

/// What a reader might take as checked, and is not.
std::vector<std::string> notes_on(const Step& step) {
  std::vector<std::string> notes = step.notes;
  std::vector<std::string> unrefined;
  for (u32 i = 0; i < step.abstract_events.size(); ++i)
    if (step.abstract_events[i].name != init_label && std::ranges::none_of(step.events, [&](const StepEvent& event) {
          return std::ranges::count(event.refines, i) > 0;
        }))
      unrefined.push_back(step.abstract_events[i].name);
  if (!unrefined.empty()) notes.push_back("No event refines " + listed(unrefined, unrefined.size()));
  auto theorems = std::ranges::count(step.invariants, true, &Labelled::is_theorem);
  for (const StepEvent& event : step.events) theorems += std::ranges::count(event.guards, true, &Labelled::is_theorem);
  if (theorems > 0) notes.push_back("Assumed here: " + counted(static_cast<u64>(theorems), "theorem"));
  return notes;
}

} // namespace

std::string_view to_string(ProofVerdict verdict) {
  constexpr std::array<std::string_view, 3> names{"proved", "refuted", "unknown"};
  return names.at(static_cast<u8>(verdict));
}

u64 StepResult::count(ProofVerdict verdict) const {
  return static_cast<u64>(std::ranges::count(decisions, verdict, &Decision::verdict));
}

ProofVerdict overall_verdict(std::span<const StepResult> results) {
  if (std::ranges::any_of(results, [](const StepResult& one) { return one.count(ProofVerdict::refuted) > 0; }))
    return ProofVerdict::refuted;
  const auto is_open = [](const StepResult& one) {
    return one.count(ProofVerdict::unknown) > 0 || !one.faults.empty();
  };
  return std::ranges::any_of(results, is_open) ? ProofVerdict::unknown : ProofVerdict::proved;
}

Decision decide(const Store& store, const Obligation& obligation, const ProverOptions& options) {
  Decision decision{.name = obligation.name, .goal = print_formula(store, obligation.goal, {Spelling::readable})};
  if (obligation.obstacle) return decision.reason = *obligation.obstacle, decision;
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

std::vector<StepResult> check_steps(Store& store, std::span<const Step> steps, const ProverOptions& options,
                                    const std::function<void(std::size_t total)>& progress) {
  std::vector<StepResult> results;
  std::vector<std::vector<Obligation>> obligations;
  std::vector<std::pair<u32, u32>> tasks;
  for (const Step& step : steps) {
    StepObligations stated = obligations_of(store, step);
    if (step.gap || step.error)
      stated.faults = {step.gap ? "The model is not whole: " + *step.gap : "The model has an error: " + *step.error};
    obligations.push_back(std::move(stated.list));
    for (u32 i = 0; i < obligations.back().size(); ++i) tasks.emplace_back(size32(results), i);
    results.push_back({step.machine, step.abstraction, std::vector<Decision>(obligations.back().size()),
                       std::move(stated.faults), notes_on(step)});
  }
  const auto advance = [&] {
    if (progress) progress(tasks.size() + steps.size());
  };
  const NodeId falsity = store.make(Op::falsity);
  run_parallel(size32(steps), [&](u32 i, u32) {
    const auto lacks_model = [&](bool with_invariants) {
      return are_contradictory(store, {.background = background_of(steps[i], with_invariants), .goal = falsity},
                               options);
    };
    if (lacks_model(true)) {
      const bool is_in_axioms = lacks_model(false);
      const std::string fault =
          is_in_axioms ? "the axioms contradict one another" : "no state satisfies the invariants";
      results[i].faults.push_back("Anything would follow: " + fault + ", theorems included");
      for (Obligation& obligation : obligations[i])
        if (is_in_axioms || obligation.assumes_invariants) obligation.obstacle = fault;
    }
    advance();
  });
  run_parallel(size32(tasks), [&](u32 i, u32) {
    const auto [step, position] = tasks[i];
    results[step].decisions[position] = decide(store, obligations[step][position], options);
    advance();
  });
  return results;
}

std::optional<std::string> smt_lib_of(const Store& store, const Obligation& obligation) try {
  Sequent sequent(store, obligation);
  if (obligation.obstacle || sequent.goal == none<NodeId>) return std::nullopt;
  return smt_file(problem_of(sequent, sequent.hypotheses));
} catch (const Unencodable&) {
  return std::nullopt;
}

} // namespace evtclone
