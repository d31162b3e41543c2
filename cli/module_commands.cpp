// Commands that remove clones: suggest, refactor.
#include "base/error.h"
#include "base/text.h"
#include "cli/shared_options.h"
#include "cli/suggesting.h"
#include "ingest/copy_project.h"
#include "modularise/refactor.h"
#include "reports/refactoring.h"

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
             {.names = "-o,--output",
              .value = "DIR",
              .help = "The folder to write to",
              .target = &folder_,
              .required = true},
             {"--class", "ID", "Make one module of this clone class, whatever it saves", &class_id_},
             {"--across-projects", "", "Propose one library for all projects, counting copies once", &across_projects_},
             {"--include-generated", "", "Also take clauses that a tool generated", &options_.include_generated}}};
  }

  ExitCode run(const Console& console) override {
    const Database database(database_path());
    options_.max_nesting = database.facts().max_nesting;
    const std::vector<SuggestedGroup> groups = suggest(database);
    write_suggestions(database, groups, folder_);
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
  std::vector<SuggestedGroup> suggest(const Database& database) const {
    if (class_id_.empty() && across_projects_) return {suggest_across_projects(database, options_)};
    if (class_id_.empty()) return suggest_within_projects(database, to_vector(database.projects().ids()), options_);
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
};

class RefactorCommand : public Command {
public:
  CommandInfo describe() override {
    CommandInfo info{
        "refactor",
        "Write a Rodin project with repeated events extended and repeated contexts shared",
        "evtclone refactor bridge.zip -o bridge-refactored",
        {{.names = "PROJECT",
          .value = "PROJECT",
          .help = "A project's folder, or an archive with one; it is never changed",
          .target = &project_,
          .required = true},
         {"-o,--output", "DIR", "The folder to write the project into", &folder_},
         {"--dry-run", "", "Show the changes, and write nothing", &dry_run_},
         {"--force", "", "Write into a folder that is not empty", &force_},
         {"--include-generated", "", "Also change elements that a tool generated", &options_.include_generated}}};
    add_limit_arguments(info.arguments, options_.limits);
    return info;
  }

  u32 max_nesting() const override { return options_.limits.max_nesting; }

  ExitCode run(const Console& console) override {
    if (folder_.empty() && !dry_run_)
      throw UsageError("-o DIR is missing; --dry-run would show the changes without it");
    const OpenedProject opened = open_project(project_, {.limits = options_.limits, .keep_all_members = true}, console);
    const ProjectFolder& folder = opened.location.folder;
    if (!dry_run_) check_target(opened.location);
    const Refactoring result = refactor(load_project(folder, options_.limits), options_);
    if (dry_run_) Console::result(refactoring_diff(result, Console::style()));
    if (!dry_run_) copy_project(folder, result.files, folder_);
    if (!console.quiet()) Console::result(refactoring_summary(result, dry_run_ ? "" : folder_, Console::style()));
    return ExitCode::done;
  }

private:
  void check_target(const LocatedProject& location) const {
    std::error_code ignored;
    if (overlaps_project(location.folder, folder_))
      throw UsageError(
          fmt::format("{} overlaps the project, which is never changed; choose a folder beside it", folder_));
    if (std::filesystem::exists(folder_, ignored) &&
        (!std::filesystem::is_directory(folder_, ignored) || (!force_ && !std::filesystem::is_empty(folder_, ignored))))
      throw UsageError(fmt::format("{} is not an empty folder; --force writes into a folder anyway", folder_));
    // A member that could not be unpacked would be missing from the copy.
    if (location.folder.archive && !location.diagnostics.empty())
      throw Failure("the archive cannot be read whole, so a copy would lack files; unpack it first");
  }

  RefactorOptions options_;
  std::string project_;
  std::string folder_;
  bool dry_run_ = false;
  bool force_ = false;
};

} // namespace

void add_module_commands(Commands& commands) {
  commands.push_back(std::make_unique<SuggestCommand>());
  commands.push_back(std::make_unique<RefactorCommand>());
}

} // namespace evtclone
