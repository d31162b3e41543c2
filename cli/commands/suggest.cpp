#include "base/error.h"
#include "base/text.h"
#include "cli/scan.h"
#include "cli/shared_options.h"
#include "cli/targets.h"
#include "query/suggesting.h"

#include <fmt/core.h>

namespace evtclone {
namespace {

class SuggestCommand : public DatabaseCommand {
public:
  CommandInfo describe() override {
    return {"suggest",
            "Rewrite each project with extended events and verified modules",
            "evtclone suggest -o modules",
            {database_argument(),
             folder_argument("The folder to write to", folder_),
             {"--class", "ID", "Make one module of this clone class, whatever it saves", &class_id_},
             {"--across-projects", "", "Propose one library for all projects, counting copies once", &across_projects_},
             {"--include-generated", "", "Also take clauses that a tool generated", &options_.include_generated},
             {"--force", "", "Also replace files that evtclone did not write, or that have changed since", &force_}}};
  }

  ExitCode run(const Console& console) override {
    if (across_projects_ && !class_id_.empty()) console.note("--across-projects has no effect beside --class.\n");
    const Database database(database_path());
    if (have_models_changed(database.facts()))
      Console::error("warning: the models have changed since the scan, so expanding these texts would undo that; "
                     "scan again\n");
    options_.max_nesting = database.facts().limits.max_nesting;
    const std::vector<SuggestedGroup> groups = suggest(database, console);
    for (const std::string& file : replace_suggestions(folder_, suggestion_files(database, groups), force_))
      Console::error(printable(file) + " is of an earlier run, and stays because it was changed.\n");
    if (!console.quiet())
      Console::result(suggestions_summary(database, groups, across_projects_, folder_, Console::style()));

    ExitCode code = ExitCode::done;
    for (const SuggestedGroup& group : groups) {
      const std::optional<std::string>& error = group.suggestions->internal_error;
      if (!error) continue;
      Console::error(fmt::format("internal error: the modules for {} failed verification and were dropped: {}\n",
                                 printable(database.projects()[group.projects[0]].path), *error));
      code = ExitCode::check_failed;
    }
    return code;
  }

private:
  std::vector<SuggestedGroup> suggest(const Database& database, const Console& console) const {
    Progress progress(console, false);
    progress.show("Looking for modules");
    if (class_id_.empty() && across_projects_) return {suggest_across_projects(database, options_)};
    if (class_id_.empty())
      return suggest_within_projects(database, to_vector(database.projects().ids()), options_, progress.stepper());
    if (class_id_.size() < shortest_id)
      throw Failure(fmt::format("of a class's id, give at least {} digits", shortest_id));
    const std::optional<StoredClass> clone = class_with_id(database, class_id_);
    if (!clone)
      throw Failure(
          fmt::format("{} has no class '{}'; 'evtclone report' lists the classes", database_path(), class_id_));
    return {suggest_for_class(database, *clone, options_)};
  }

  SuggestOptions options_;
  std::string folder_;
  std::string class_id_;
  bool across_projects_ = false;
  bool force_ = false;
};

} // namespace

void add_suggest_command(Commands& commands) { commands.push_back(std::make_unique<SuggestCommand>()); }

} // namespace evtclone
