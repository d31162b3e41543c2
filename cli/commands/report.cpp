// Commands that describe a whole database: report, metrics, diagnostics, pairs.
#include "reports/formats/report.h"
#include "base/error.h"
#include "base/text.h"
#include "cli/gate.h"
#include "cli/scan.h"
#include "cli/shared_options.h"
#include "query/suggesting.h"
#include "reports/commands/metrics.h"
#include "reports/commands/pairs.h"
#include "reports/losses.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

class ReportCommand : public DatabaseCommand {
public:
  CommandInfo describe() override {
    CommandInfo info{
        "report",
        "Report the clone classes, best first",
        "evtclone report -o report.html",
        {database_argument(),
         format_argument(format_, format_names()),
         output_argument(output_),
         {"--all", "", "Include folded classes, and show every class", &options_.all},
         top_argument("How many classes (default: 10 in text and Markdown, otherwise all)", options_.top, 0)}};
    gate_.add_arguments(info.arguments);
    return info;
  }

  ExitCode run(const Console& console) override {
    gate_.check_arguments();
    const Database stored(database_path());
    Progress progress(console, false);
    std::unique_ptr<Database> rescanned;
    std::optional<Workspace> workspace;
    try {
      if (gate_.is_asked()) rescanned = rescan_for_gate(stored, database_path(), progress);
      options_.verdict = gate_.judge(workspace.emplace(rescanned ? *rescanned : stored));
    } catch (const Failure& failure) { // a gate that cannot judge does not cost the report, which gives the cause
      options_.verdict = GateVerdict{.obstacle = failure.what()};
      for (Diagnostic& loss : stored.lost_files()) options_.verdict->losses.push_back({std::move(loss)});
      write(workspace.emplace(stored), console, progress);
      throw;
    }
    write(*workspace, console, progress);
    return gate_.conclude(workspace->database(), options_.verdict, console);
  }

private:
  void write(Workspace& workspace, const Console& console, Progress& progress) {
    const Database& database = workspace.database();
    options_.style = Console::style(output_);
    options_.database_flag = database_flag();
    options_.suggest = [&] {
      return suggest_within_projects(database, projects_with_modules_on_page(database),
                                     {.for_display = true, .max_nesting = database.facts().limits.max_nesting},
                                     progress.stepper(), &workspace);
    };
    options_.described = [&](std::size_t total) { progress.step("Describing class", total); };
    options_.warn = [&](std::string_view text) { progress.show(""), console.note(std::string(text) + "\n"); };
    const auto format =
        std::ranges::find(report_formats(), format_for(format_, output_, format_names()), &ReportFormat::name);
    progress.show("Writing the report");
    const std::string text = format->write(workspace, options_);
    progress.finish();
    console.write(text, output_);
  }

  static std::vector<std::string> format_names() {
    std::vector<std::string> names;
    for (const ReportFormat& format : report_formats()) names.emplace_back(format.name);
    return names;
  }

  ReportOptions options_;
  Gate gate_;
  std::string format_;
  std::string output_;
};

class MetricsCommand : public DatabaseCommand {
public:
  CommandInfo describe() override {
    return {"metrics",
            "Count the elements of each project, machine, context and event",
            "evtclone metrics -o metrics.csv",
            {database_argument(), format_argument(format_, formats_), output_argument(output_),
             top_argument("How many patterns, and rows of each text table (default: 10)", top_)}};
  }

  ExitCode run(const Console& console) override {
    const Database database(database_path());
    Progress progress(console, false);
    progress.show("Measuring the projects");
    Workspace workspace(database);
    const Metrics metrics = compute_metrics(workspace, top_);
    progress.finish();
    const std::string format = format_for(format_, output_, formats_);
    if (format == "text") console.write(metrics_text(database, metrics, top_, Console::style(output_)), output_);
    if (format == "csv") console.write(metrics_csv(database, metrics), output_);
    if (format == "json") console.write(metrics_json(database, metrics), output_);
    return ExitCode::done;
  }

private:
  std::vector<std::string> formats_{"text", "csv", "json"};
  std::string format_;
  std::string output_;
  u32 top_ = 10;
};

class DiagnosticsCommand : public DatabaseCommand {
public:
  CommandInfo describe() override {
    return {
        "diagnostics",
        "List what the scan skipped or did not understand",
        "evtclone diagnostics --code syntax",
        {database_argument(), {"--code", "CODE", "Only diagnostics with this code", &code_}, output_argument(output_)}};
  }

  ExitCode run(const Console& console) override {
    std::string text;
    for (const Diagnostic& diagnostic : Database(database_path()).diagnostics())
      if (code_.empty() || info(diagnostic.code).name == code_) text += format_diagnostic(diagnostic) + "\n";
    if (text.empty()) console.note(why_there_are_none() + "\n");
    console.write(text, output_);
    return ExitCode::done;
  }

private:
  std::string why_there_are_none() const {
    std::vector<std::string> codes;
    for (u8 code = 0; code <= static_cast<u8>(last_code); ++code)
      codes.emplace_back(info(static_cast<Code>(code)).name);
    if (code_.empty() || std::ranges::count(codes, code_) > 0) return "No such diagnostics.";
    return fmt::format("warning: there is no code '{}'{}", printable(code_), did_you_mean(code_, codes));
  }

  std::string code_;
  std::string output_;
};

class PairsCommand : public DatabaseCommand {
public:
  CommandInfo describe() override {
    return {"pairs",
            "List pairs of projects, most copied first, with the evidence",
            "evtclone pairs -o pairs.csv",
            {database_argument(), format_argument(format_, formats_), output_argument(output_),
             top_argument("How many pairs (default: 10 in text, otherwise all)", options_.top)}};
  }

  ExitCode run(const Console& console) override {
    const Database database(database_path());
    Workspace workspace(database);
    options_.style = Console::style(output_);
    options_.database_flag = database_flag();
    const std::string format = format_for(format_, output_, formats_);
    if (format == "text") console.write(pairs_text(workspace, options_), output_);
    if (format == "json") console.write(pairs_json(workspace, options_), output_);
    if (format == "csv") {
      console.write(pairs_csv(workspace, options_), output_);
      for (const Diagnostic& loss : database.lost_files())
        console.note("Not compared: " + printable(describe_loss(loss)) + "\n");
    }
    for (const std::string& path : database.facts().without_model)
      console.note("Not compared: " + printable(path) + " holds no model\n");
    return ExitCode::done;
  }

private:
  std::vector<std::string> formats_{"text", "csv", "json"};
  PairReportOptions options_;
  std::string format_;
  std::string output_;
};

} // namespace

void add_report_commands(Commands& commands) {
  commands.push_back(std::make_unique<ReportCommand>());
  commands.push_back(std::make_unique<MetricsCommand>());
  commands.push_back(std::make_unique<DiagnosticsCommand>());
  commands.push_back(std::make_unique<PairsCommand>());
}

} // namespace evtclone
