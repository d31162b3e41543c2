#include "cli/proving.h"

#include "base/text.h"

#include <fmt/core.h>

namespace evtclone {

void Proving::add_solver_arguments(std::vector<Argument>& arguments) {
  arguments.insert(
      arguments.end(),
      {{"--solver", "COMMAND", "An SMT solver that takes an SMT-LIB file as its last argument (default: z3)", &solver_},
       {.names = "--effort",
        .value = "N",
        .help = "Z3's resource limit for one attempt (default: 2000000)",
        .target = &effort_,
        .min = 1000,
        .max = 4e9}});
}

void Proving::add_bound_arguments(std::vector<Argument>& arguments) {
  arguments.insert(
      arguments.end(),
      {{.names = "--max-int",
        .value = "N",
        .help = "In the bounded search, integers range from -N to N (default: 4)",
        .target = &bounds_.max_integer,
        .max = 2000},
       {.names = "--max-carrier",
        .value = "N",
        .help = "There, carrier sets have up to N elements (default: 2)",
        .target = &bounds_.carrier_size,
        .min = 1,
        .max = 64},
       {.names = "--max-steps",
        .value = "N",
        .help =
            "Its steps for each obligation (default: 300000; without a solver 3000000; with --with-import 20000000 for each event)",
        .target = &max_steps_,
        .min = 1,
        .max = 4e9}});
}

Bounds Proving::bounds(u32 default_steps) const {
  Bounds bounds = bounds_;
  bounds.max_steps = max_steps_.value_or(default_steps);
  return bounds;
}

ProverOptions Proving::options(const Console& console) const {
  const Solver solver(solver_);
  if (solver.works()) return {solver, effort_, bounds(300'000)};
  console.note(printable(fmt::format(
                   "The solver '{}' is missing or does not answer, so the bounded search answers alone.", solver_)) +
               "\n");
  return {std::nullopt, effort_, bounds(3'000'000)};
}

ExitCode exit_code_for(ProofVerdict verdict) {
  return std::array{ExitCode::done, ExitCode::check_failed, ExitCode::not_done}.at(static_cast<u8>(verdict));
}

} // namespace evtclone
