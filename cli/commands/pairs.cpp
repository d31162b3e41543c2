#include "reports/commands/pairs.h"
#include "base/text.h"
#include "cli/shared_options.h"
#include "reports/losses.h"

namespace evtclone {
namespace {

class PairsCommand : public DatabaseCommand {
public:
  CommandInfo describe() override {
    return {"pairs",
            "List pairs of projects, most copied first, with the evidence",
            "evtclone pairs -o pairs.csv",
            {database_argument(),
             format_argument(format_, formats_),
             output_argument(output_),
             {.names = "--top",
              .value = "N",
              .help = "How many pairs (default: 10 in text, otherwise all)",
              .target = &options_.top,
              .min = 1}}};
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

void add_pairs_command(Commands& commands) { commands.push_back(std::make_unique<PairsCommand>()); }

} // namespace evtclone
