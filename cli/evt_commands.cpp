// Commands on the EVT institution: translate, verify, flatten, refines, decompose.
#include "base/error.h"
#include "base/text.h"
#include "cli/delivery.h"
#include "evt/notation.h"
#include "evt/refinement.h"
#include "ingest/semantics.h"
#include "ingest/translate.h"
#include "modularise/decompose.h"
#include "modularise/inclusions.h"
#include "modularise/verify.h"
#include "reports/refinement.h"
#include "reports/rewriting.h"
#include "reports/translation.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

class EvtCommand : public Command {
public:
  u32 max_nesting() const override { return limits_.max_nesting; }

protected:
  CommandInfo with_limits(CommandInfo info) {
    add_limit_arguments(info.arguments, limits_);
    return info;
  }

  CommandInfo with_output(CommandInfo info) {
    info.arguments.insert(info.arguments.end(), {{.names = "--format",
                                                  .value = "FORMAT",
                                                  .help = "The format (default: by the extension of -o, or text)",
                                                  .target = &format_,
                                                  .choices = {"text", "json"}},
                                                 {"--ascii", "", "Spell operators in ASCII", &ascii_},
                                                 output_argument(output_)});
    return with_limits(std::move(info));
  }

  static Argument positional(const std::string& name, std::string help, std::string& target) {
    return {name, name, std::move(help), &target, true};
  }
  TranslationOutput output_options() const {
    return {format_for(format_, output_, {"json"}) == "json", ascii_ ? Spelling::ascii : Spelling::readable};
  }
  void print(const std::string& text) const { Console::result(text, output_); }
  OpenedProject open(const std::string& path, const Console& console) const {
    return open_project(path, {.limits = limits_}, console);
  }

  static std::optional<ComponentId> chosen_component(const OpenedProject& opened, const std::string& name) {
    return name.empty() ? opened.named_component() : find_component(opened.project, name);
  }

  std::string read_text(const std::string& path) const { return read_text_file(path, limits_); }
  const Limits& limits() const { return limits_; }
  bool prints_to_file() const { return !output_.empty(); }

  FlatDocument flatten_file(Store& store, const std::string& path) const {
    const std::string text = read_text(path);
    try {
      return flatten(store, parse_document(store, text, limits_.max_nesting));
    } catch (const SpecError& error) {
      throw Failure(error.describe(path, text));
    }
  }

  static const FlatSpec& spec_named(const Store& store, const FlatDocument& flat, const std::string& name) {
    if (const FlatSpec* found = flat.find(store.names.find(name))) return *found;
    std::vector<std::string> names;
    for (const FlatSpec& spec : flat.specs) names.emplace_back(store.names[spec.name]);
    throw UsageError(fmt::format("there is no specification '{}'{}", name, did_you_mean(name, names)));
  }

private:
  Limits limits_;
  std::string format_;
  std::string output_;
  bool ascii_ = false;
};

class TranslateCommand : public EvtCommand {
public:
  CommandInfo describe() override {
    return with_output(
        {"translate",
         "Translate a Rodin project into EVT",
         "evtclone translate bridge --component m0 --form sentences",
         {positional("PROJECT", "A project's folder, an archive with one, or one of its files", project_),
          {"--component", "NAME", "Only this machine or context; as a specification, also what it imports",
           &component_},
          {.names = "--form",
           .value = "FORM",
           .help = "What to print (default: spec)",
           .target = &form_,
           .choices = {"spec", "sentences", "signature", "refinements"}}}});
  }

  ExitCode run(const Console& console) override {
    OpenedProject opened = open(project_, console);
    Project& project = opened.project;
    const std::optional<ComponentId> only = chosen_component(opened, component_);
    if (form_ == "spec")
      print(document_output(project.store, translate_with_inclusions(project, only, max_nesting()), output_options()));
    if (form_ == "refinements")
      print(document_output(project.store, {{}, refinement_declarations(project, only)}, output_options()));
    if (form_ == "spec" || form_ == "refinements") return ExitCode::done;

    const IdVector<ComponentId, Presentation> meanings = presentations_of(project);
    const IdVector<ComponentId, NameId> names = specification_names(project);
    std::vector<NamedPresentation> shown;
    for (const ComponentId id : project.dependency_order)
      if (!only || only == id) shown.push_back({names[id], &meanings[id]});
    print(presentations_output(project.store, shown,
                               form_ == "signature" ? PresentationParts::signature : PresentationParts::sentences,
                               output_options()));
    return ExitCode::done;
  }

private:
  std::string project_;
  std::string component_;
  std::string form_ = "spec";
};

class VerifyCommand : public EvtCommand {
public:
  CommandInfo describe() override {
    return with_limits({"verify",
                        "Check that a .evt file means the same as a Rodin project",
                        "evtclone verify modules/bridge.evt bridge",
                        {positional("FILE.evt", "The text to check", file_),
                         positional("PROJECT", "The project that it should mean", project_),
                         {"--component", "NAME", "Check only this machine or context", &component_}}});
  }

  ExitCode run(const Console& console) override {
    const std::string text = read_text(file_);
    OpenedProject opened = open(project_, console);
    const Verdict verdict =
        verify_text(text, file_, opened.project, {chosen_component(opened, component_), false, max_nesting()});
    if (verdict.difference) {
      Console::result(fmt::format("{} {}\n", Console::style().paint(Tone::bad, "Different."), *verdict.difference));
      return ExitCode::check_failed;
    }
    if (const Diagnostic* gap = unread_part(opened.project, chosen_component(opened, component_)))
      throw Failure(fmt::format("not verified: the text agrees with what could be read, but {}:{} could not: {}",
                                gap->file, gap->line, gap->message));
    if (!console.quiet())
      Console::result(fmt::format("{} {} with the same signature and sentences.\n",
                                  Console::style().paint(Tone::good, "Verified:"),
                                  counted(verdict.agreeing, "specification")));
    return ExitCode::done;
  }

private:
  std::string file_;
  std::string project_;
  std::string component_;
};

class FlattenCommand : public EvtCommand {
public:
  CommandInfo describe() override {
    return with_output({"flatten",
                        "Evaluate a .evt file to signatures and sentences",
                        "evtclone flatten modules/bridge.evt --spec m1",
                        {positional("FILE.evt", "The specifications", file_),
                         {"--spec,--component", "NAME", "Only this specification", &spec_}}});
  }

  ExitCode run(const Console& console) override {
    Store store;
    const FlatDocument flat = flatten_file(store, file_);
    if (flat.specs.empty()) throw Failure(fmt::format("{} holds no specification", file_));
    std::vector<NamedPresentation> shown;
    for (const FlatSpec& spec : spec_.empty() ? std::span(flat.specs) : std::span(&spec_named(store, flat, spec_), 1)) {
      shown.push_back({spec.name, &spec.presentation});
      if (const std::optional<std::string> fault = first_type_fault(store, spec.presentation))
        console.note(printable(fmt::format("warning: {}: {}", store.names[spec.name], *fault)) + "\n");
    }
    print(presentations_output(store, shown, PresentationParts::both, output_options()));
    return ExitCode::done;
  }

private:
  std::string file_;
  std::string spec_;
};

class RefinesCommand : public EvtCommand {
public:
  CommandInfo describe() override {
    return with_limits(
        {"refines",
         "Check refinement on small finite models",
         "evtclone refines bridge m0 m1",
         {positional("SOURCE", "A Rodin project or a .evt file", source_),
          {"ABSTRACT", "ABSTRACT", "With CONCRETE, check only this pair (default: every refinement step)", &abstract_},
          {"CONCRETE", "CONCRETE", "The specification that should refine it", &concrete_},
          {"--with-import", "", "Take the concrete sentences as they are, imported ones too, and add no frame",
           &with_import_},
          {.names = "--max-int",
           .value = "N",
           .help = "Integers range from -N to N (default: 4)",
           .target = &bounds_.max_integer,
           .max = 2000},
          {.names = "--max-carrier",
           .value = "N",
           .help = "Carrier sets have up to N elements (default: 2)",
           .target = &bounds_.carrier_size,
           .min = 1,
           .max = 64},
          {.names = "--max-steps",
           .value = "N",
           .help = "Evaluation steps for each event (default: 20000000)",
           .target = &max_steps_,
           .min = 1,
           .max = 4e9}}});
  }

  ExitCode run(const Console& console) override {
    if (abstract_.empty() != concrete_.empty())
      throw UsageError("name both the abstract and the concrete specification, or neither");
    Project project;
    const FlatDocument flat = read_source(project, console);
    bounds_.max_steps = max_steps_;
    const Premises premises = with_import_ ? Premises::all_sentences : Premises::own_sentences;
    ExitCode code = ExitCode::done;
    for (const FlatRefinement& step : steps_to_check(project.store, flat)) {
      const RefinementResult result =
          check_refinement(project.store, flat.find(step.abstract)->presentation,
                           flat.find(step.concrete)->presentation, step.morphism, premises, bounds_);
      Console::result(refinement_text(project.store, step, result, bounds_, Console::style()));
      if (result.counterexample) code = ExitCode::check_failed;
      if (!result.is_decided() && code == ExitCode::done) code = ExitCode::not_done;
    }
    if (!with_import_) Console::result(std::string(own_sentences_note));
    return code;
  }

private:
  FlatDocument read_source(Project& project, const Console& console) const {
    if (to_lower_ascii(source_).ends_with(".evt")) return flatten_file(project.store, source_);
    project = open(source_, console).project;
    Document document = translate_project(project);
    document.refinements = refinement_declarations(project);
    return flatten(project.store, document);
  }

  /// The declared refinements; for a pair that has none, the morphism that keeps every name.
  std::vector<FlatRefinement> steps_to_check(const Store& store, const FlatDocument& flat) const {
    std::vector<FlatRefinement> steps = flat.refinements;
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
  bool with_import_ = false;
  Bounds bounds_;
  u32 max_steps_ = static_cast<u32>(Bounds().max_steps);
};

class DecomposeCommand : public EvtCommand {
public:
  CommandInfo describe() override {
    CommandInfo info{
        "decompose",
        "Split a machine into parts that share variables or events",
        "evtclone decompose bridge --component m1 --part ML_out,ML_in --part IL_out,IL_in",
        {positional("PROJECT", "A project, or the file of one of its machines", project_),
         {"--component", "NAME", "The machine (default: the last of the refinement chain)", &component_},
         {.names = "--shared",
          .value = "KIND",
          .help = "What the parts share; the other kind is partitioned (default: variables)",
          .target = &shared_,
          .choices = {"variables", "events"}},
         {"--part", "NAMES",
          "One part's events, or variables, with commas; may be repeated. The rest make one more part", &listed_},
         {.names = "--parts",
          .value = "N",
          .help = "Without --part, propose so many parts (default: 2)",
          .target = &count_,
          .min = 2,
          .max = 1000}}};
    std::ranges::copy(
        delivery_.arguments("--rodin", "Write a copy of the project to this folder, with a machine for each part"),
        std::back_inserter(info.arguments));
    return with_output(std::move(info));
  }

  ExitCode run(const Console& console) override {
    const bool is_for_rodin = delivery_.is_asked_for();
    OpenedProject opened = open_project(project_, {.limits = limits(), .keep_all_members = is_for_rodin}, console);
    const ComponentId machine = chosen_component(opened, component_).value_or(opened.project.dependency_order.back());
    const Sharing sharing = shared_ == "events" ? Sharing::events : Sharing::variables;
    const Partition partition =
        listed_.empty() ? propose_partition(opened.project, machine, sharing, count_) : listed_partition();
    if (is_for_rodin) {
      if (prints_to_file()) throw UsageError("-o is for the .evt text, and --rodin for machines; give one of them");
      delivery_.check(&opened.location);
      Workbench workbench(&opened.location.folder, limits(), false);
      const WrittenParts parts = write_parts(workbench, opened.project, machine, sharing, partition);
      delivery_.deliver(&opened.location, workbench.result(), parts_summary(parts, sharing), console);
      return ExitCode::done;
    }
    print(document_output(opened.project.store, decompose(opened.project, machine, sharing, partition),
                          output_options()));
    return ExitCode::done;
  }

private:
  Partition listed_partition() const {
    Partition partition;
    for (const std::string& names : listed_) {
      std::vector<std::string>& part = partition.emplace_back();
      for (std::size_t start = 0, end = 0; start <= names.size(); start = end + 1) {
        end = std::min(names.find(',', start), names.size());
        part.emplace_back(trim(std::string_view(names).substr(start, end - start)));
      }
    }
    return partition;
  }

  std::string project_;
  std::string component_;
  std::string shared_ = "variables";
  std::vector<std::string> listed_;
  u32 count_ = 2;
  Delivery delivery_;
};

} // namespace

void add_evt_commands(Commands& commands) {
  commands.push_back(std::make_unique<TranslateCommand>());
  commands.push_back(std::make_unique<VerifyCommand>());
  commands.push_back(std::make_unique<FlattenCommand>());
  commands.push_back(std::make_unique<RefinesCommand>());
  commands.push_back(std::make_unique<DecomposeCommand>());
}

} // namespace evtclone
