#include "cli/evt_command.h"
#include "cli/proving.h"
#include "modularise/verify.h"
#include "reports/proofs.h"

#include <algorithm>

namespace evtclone {
namespace {

class VerifyCommand : public EvtCommand {
public:
  CommandInfo describe() override {
    CommandInfo info{
        "verify",
        "Check that a .evt file means the same as a Rodin project",
        "evtclone verify modules/bridge.evt bridge",
        {positional("FILE.evt", "The text to check", file_),
         positional("PROJECT", "The project that it should mean", project_),
         {"--component", "NAME", "Check only this machine or context", &component_},
         {"--strict", "", "Also fail if a refinement's own clauses differ, though its import hides that", &strict_}}};
    proving_.add_solver_arguments(info.arguments);
    return with_limits(std::move(info));
  }

  ExitCode run(const Console& console) override {
    const std::string text = read_text(file_);
    OpenedProject opened = open(project_, console);
    const std::optional<ComponentId> only = chosen_component(opened, component_);
    const Verdict verdict = while_showing(console, "Verifying", [&] {
      return verify_text(text, file_, opened.project,
                         {.only = only, .max_nesting = max_nesting(), .notes_own_sentences = true});
    });
    if (verdict.difference) return fail("Different.", *verdict.difference);
    if (strict_ && !verdict.hidden.empty()) return fail("Different in its own clauses.", verdict.hidden[0]);
    for (const std::string& hidden : verdict.hidden)
      Console::error(fmt::format("warning: the import hides a difference, on which --strict fails: {}\n", hidden));
    if (const ExitCode code = check_declarations(only ? opened.project.source(*only).name : "", console);
        code != ExitCode::done)
      return code;
    if (const Diagnostic* gap = unread_part(opened.project, only))
      throw Failure(fmt::format("not verified: the text agrees with what could be read, but {}:{} could not: {}",
                                gap->file, gap->line, gap->message));
    if (!console.quiet())
      Console::result(fmt::format("{} {} with the same signature and sentences.\n",
                                  Console::style().paint(Tone::good, "Verified:"),
                                  counted(verdict.agreeing, "specification")));
    return ExitCode::done;
  }

private:
  static ExitCode fail(std::string_view lead, const std::string& detail) {
    Console::result(fmt::format("{} {}\n", Console::style().paint(Tone::bad, lead), detail));
    return ExitCode::check_failed;
  }

  /// Those that do not hold by their import must be proved.
  ExitCode check_declarations(const std::string& only, const Console& console) const {
    Store store;
    FlatDocument flat = flatten_file(store, file_);
    for (const FlatRefinement& declared : flat.refinements) {
      if ((!only.empty() && store.names[declared.concrete] != only) || holds_by_import(flat, declared)) continue;
      // The step assumes the abstract invariants, so the abstraction must keep them.
      std::vector<Step> steps{step_of_declaration(store, flat, declared)};
      if (!steps[0].abstract_invariants.empty())
        steps.push_back(step_of_spec(store, flat, *flat.find(declared.abstract)));
      const ProverOptions options = proving_.options(console);
      const ProofReport report{check_steps(store, steps, options),
                               options.solver ? std::optional(proving_.solver()) : std::nullopt, options.bounds};
      if (overall_verdict(report.steps) == ProofVerdict::proved) continue;
      const bool is_false = report.steps[0].count(ProofVerdict::refuted) > 0;
      fail(fmt::format("The refinement {} {}.", store.names[declared.name],
                       is_false ? "is false" : "could not be confirmed"),
           "\n" + proofs_text(report, false, Console::style()));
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
