#include "cli/evt_command.h"
#include "cli/proving.h"
#include "cli/targets.h"
#include "ingest/translate.h"
#include "prove/project_step.h"
#include "prove/text_step.h"
#include "reports/proofs.h"
#include "reports/refinement.h"

#include <algorithm>

namespace evtclone {
namespace {

class RefinesCommand : public EvtCommand {
public:
  CommandInfo describe() override {
    CommandInfo info{
        "refines",
        "Decide the proof obligations of contexts, machines and their refinements",
        "evtclone refines bridge m0 m1",
        {positional("SOURCE", "A Rodin project or a .evt file", source_),
         {"ABSTRACT", "ABSTRACT",
          "With CONCRETE, check only the steps between the two; alone, only this component. Both include the contexts that are seen (default: all)",
          &abstract_},
         {"CONCRETE", "CONCRETE", "The machine or specification that should refine it", &concrete_},
         format_argument(format_, {"text", "json"}),
         output_argument(output_),
         {"--all", "", "List every obligation, with every counterexample", &all_},
         {"--smt-lib", "DIR", "Also write each obligation to this folder, as an SMT-LIB problem", &smt_folder_},
         {"--force", "", "Replace a file that evtclone did not write, or that has changed since", &force_},
         {"--with-import", "", "Check the paper's model-class inclusion instead, on small finite models",
          &with_import_}}};
    proving_.add_solver_arguments(info.arguments);
    proving_.add_bound_arguments(info.arguments);
    return with_limits(std::move(info));
  }

  ExitCode run(const Console& console) override {
    const bool is_json = format_for(format_, output_, {"json"}) == "json";
    if (with_import_ && (is_json || !smt_folder_.empty()))
      throw UsageError("--with-import has no obligations, so neither JSON nor --smt-lib");
    Project project;
    const std::optional<ComponentId> named = is_text() ? std::nullopt : read_project(project, console);
    if (named && abstract_.empty() && project.components[*named].kind == ComponentKind::machine)
      only_ = specification_names(project)[*named];
    if (with_import_) return check_inclusions(project.store, flat_source(project).flat);
    std::vector<StepObligations> steps = obligations_of(
        project.store, is_text() ? steps_in(project.store, flat_source(project)) : steps_in(project, named));
    if (!smt_folder_.empty()) write_into(smt_folder_, smt_lib_files(project.store, steps), force_);
    const ProverOptions options = proving_.options(console);
    Progress progress(console, false);
    const ProofReport report{
        check_steps(project.store, steps, options, [&](std::size_t total) { progress.step("Proving", total); }),
        options.solver ? std::optional(proving_.solver()) : std::nullopt, options.bounds};
    progress.finish();
    Console::result(is_json ? proofs_json(report) : proofs_text(report, all_, Console::style(output_)), output_);
    return exit_code_for(overall_verdict(report.steps));
  }

private:
  bool is_text() const { return to_lower_ascii(source_).ends_with(".evt"); }

  /// The component whose file was named, if one was.
  std::optional<ComponentId> read_project(Project& project, const Console& console) {
    OpenedProject opened = open(source_, console);
    const std::optional<ComponentId> named = opened.named_component();
    project = std::move(opened.project);
    return named;
  }

  FlatText flat_source(Project& project) const {
    if (is_text()) return flatten_file(project.store, source_);
    Document document = translate_project(project);
    document.refinements = refinement_declarations(project);
    FlatDocument flat = flatten(project.store, document);
    return {std::move(document), std::move(flat)};
  }

  std::vector<Step> steps_in(Project& project, std::optional<ComponentId> named) const {
    const auto machine_named = [&](const std::string& name) {
      const ComponentId id = find_component(project, name);
      if (project.components[id].kind != ComponentKind::machine)
        throw UsageError(fmt::format("{} is a context, not a machine", name));
      return id;
    };
    if (!abstract_.empty() && concrete_.empty()) named = find_component(project, abstract_);
    if (concrete_.empty()) return named ? steps_with_contexts(project, {&*named, 1}) : steps_of_project(project);
    const ComponentId top = machine_named(abstract_);
    std::vector<ComponentId> chain{machine_named(concrete_)};
    while (chain.back() != none<ComponentId> && chain.back() != top)
      chain.push_back(project.components[chain.back()].abstraction);
    if (chain.back() == top && chain.size() > 1)
      return steps_with_contexts(project, std::span(chain).first(chain.size() - 1));
    // Machines that are not linked are compared by their names, like two specifications.
    return steps_in(project.store, flat_source(project));
  }

  std::vector<Step> steps_in(Store& store, const FlatText& text) const {
    TextSteps steps(store, text.document, text.flat);
    if (!concrete_.empty())
      return steps.between(spec_named(store, text.flat, abstract_), spec_named(store, text.flat, concrete_));
    if (!abstract_.empty()) return steps.of_spec(spec_named(store, text.flat, abstract_));
    std::vector<Step> all = steps.all();
    if (all.empty()) throw UsageError(fmt::format("{} holds only modules; name the specification to check", source_));
    return all;
  }

  ExitCode check_inclusions(Store& store, const FlatDocument& flat) const {
    const Bounds bounds = proving_.bounds(static_cast<u32>(Bounds().max_steps));
    ExitCode code = ExitCode::done;
    std::string text;
    for (const FlatRefinement& step : declarations_to_check(store, flat)) {
      const RefinementResult result = check_refinement(store, flat.find(step.abstract)->presentation,
                                                       flat.find(step.concrete)->presentation, step.morphism, bounds);
      text += refinement_text(store, step, result, bounds, Console::style(output_));
      if (result.counterexample) code = ExitCode::check_failed;
      if (!result.is_decided() && code == ExitCode::done) code = ExitCode::not_done;
    }
    Console::result(text, output_);
    return code;
  }

  /// For a pair that has none, the morphism that keeps every name.
  std::vector<FlatRefinement> declarations_to_check(const Store& store, const FlatDocument& flat) const {
    if (abstract_.empty() != concrete_.empty())
      throw UsageError("name both the abstract and the concrete specification, or neither");
    std::vector<FlatRefinement> steps = flat.refinements;
    if (only_) std::erase_if(steps, [&](const FlatRefinement& step) { return step.concrete != only_; });
    if (abstract_.empty() && steps.empty())
      throw UsageError(
          fmt::format("{} declares no refinement; name an abstract and a concrete specification", source_));
    if (abstract_.empty()) return steps;
    const NameId abstract = spec_named(store, flat, abstract_).name;
    const NameId concrete = spec_named(store, flat, concrete_).name;
    std::erase_if(steps,
                  [&](const FlatRefinement& step) { return step.abstract != abstract || step.concrete != concrete; });
    if (steps.empty()) steps.push_back({none<NameId>, abstract, concrete});
    return steps;
  }

  std::string source_;
  std::string abstract_;
  std::string concrete_;
  std::string format_;
  std::string output_;
  std::string smt_folder_;
  std::optional<NameId> only_; ///< the specification of the machine whose file was named
  bool all_ = false;
  bool force_ = false;
  bool with_import_ = false;
  Proving proving_;
};

} // namespace

std::unique_ptr<Command> make_refines_command() { return std::make_unique<RefinesCommand>(); }

} // namespace evtclone
