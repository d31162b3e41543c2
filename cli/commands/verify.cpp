#include "cli/evt_command.h"
#include "cli/proving.h"
#include "prove/steps/text_step.h"
#include "reports/commands/differences.h"
#include "reports/commands/proofs.h"
#include "reports/losses.h"

#include <algorithm>

namespace evtclone {
namespace {

class VerifyCommand : public EvtCommand {
public:
  CommandInfo describe() override {
    CommandInfo info{"verify",
                     "Check that a .evt file means the same as a Rodin project, and list the differences",
                     "evtclone verify modules/bridge.evt bridge",
                     {positional("FILE.evt", "The text to check", file_),
                      positional("PROJECT", "The project that it should mean", project_),
                      {"--component", "NAME", "Check only this machine or context", &component_},
                      {"--strict", "", "Compare each event's own clauses too; this is the default", &strict_}}};
    proving_.add_solver_arguments(info.arguments);
    return with_limits(std::move(info));
  }

  ExitCode run(const Console& console) override {
    const std::string text = read_text(file_);
    OpenedProject opened = open(project_, console);
    const std::optional<ComponentId> only = chosen_component(opened, component_);
    const Verdict verdict = while_showing(console, "Verifying", [&] {
      return verify_text(text, file_, opened.project, {.only = only, .max_nesting = max_nesting()});
    });
    if (!verdict.differences.empty()) Console::result(differences_text(verdict.differences, Console::style()));
    if (const std::optional<Diagnostic> gap = unread_part(opened.project, only))
      throw Failure(fmt::format("not verified: the text {} what could be read, but some could not: {}",
                                verdict.differences.empty() ? "agrees with" : "differs from", describe_loss(*gap)));
    if (!verdict.differences.empty()) return ExitCode::check_failed;
    if (const ExitCode code = check_declarations(text, only ? opened.project.source(*only).name : "", console);
        code != ExitCode::done)
      return code;
    if (!console.quiet())
      Console::result(fmt::format("{} {} with the same signature and sentences.\n",
                                  Console::style().paint(Tone::good, "Verified:"),
                                  counted(verdict.agreeing, "specification")));
    return ExitCode::done;
  }

private:
  /// Those that do not hold by their import must be proved.
  ExitCode check_declarations(std::string_view text, const std::string& only, const Console& console) const {
    Store store;
    const auto [document, flat] = flatten_text(store, text, file_);
    for (const FlatRefinement& declared : flat.refinements) {
      if ((!only.empty() && store.names[declared.concrete] != only) || holds_by_import(flat, declared)) continue;
      // The step assumes the abstract invariants, so the abstraction must keep them.
      TextSteps of_text(store, document, flat);
      std::vector<Step> steps{of_text.of_declaration(declared)};
      if (!steps[0].abstract_invariants.empty())
        std::ranges::move(of_text.of_spec(*flat.find(declared.abstract)), std::back_inserter(steps));
      const ProverOptions options = proving_.options(console);
      const ProofReport report{check_steps(store, obligations_of(store, steps), options),
                               options.solver ? std::optional(proving_.solver()) : std::nullopt, options.bounds};
      if (overall_verdict(report.steps) == ProofVerdict::proved) continue;
      const bool is_false = report.steps[0].count(ProofVerdict::refuted) > 0;
      const std::string lead = printable(fmt::format("The refinement {} {}.", store.names[declared.name],
                                                     is_false ? "is false" : "could not be confirmed"));
      Console::result(Console::style().paint(Tone::bad, lead) + "\n" + proofs_text(report, false, Console::style()));
      return is_false ? ExitCode::check_failed : ExitCode::not_done;
    }
    if (std::ranges::any_of(flat.refinements, [&](const FlatRefinement& one) { return holds_by_import(flat, one); }))
      console.note(
          "A refinement that imports its abstraction holds in EVT; 'evtclone refines' checks its obligations.\n");
    return ExitCode::done;
  }

  std::string file_;
  std::string project_;
  std::string component_;
  bool strict_ = false;
  Proving proving_;
};

} // namespace

std::unique_ptr<Command> make_verify_command() { return std::make_unique<VerifyCommand>(); }

} // namespace evtclone
