#include "base/error.h"
#include "base/text.h"
#include "cli/shared_options.h"
#include "query/suggesting.h"
#include "reports/commands/side_by_side.h"
#include "reports/formats/cause_summary.h"

#include <fmt/core.h>

namespace evtclone {
namespace {

class ShowCommand : public DatabaseCommand {
public:
  CommandInfo describe() override {
    return {"show",
            "Show one clone class side by side, or one module",
            "evtclone show 3fa2b1",
            {positional("ID", "A class's or module's id, or its first four digits or more; or a module's name", id_),
             database_argument(),
             {"--all", "", "Show every member of a class, or host of a module, not just the first few", &all_}}};
  }

  ExitCode run(const Console& console) override {
    const Database database(database_path());
    if (std::optional<StoredClass> clone = class_with_id(database, id_)) return show_class(database, std::move(*clone));
    // Modules are not stored, but they follow from the database.
    const SuggestOptions options{.for_display = true, .max_nesting = database.facts().limits.max_nesting};
    Progress progress(console, false);
    const std::vector<SuggestedGroup> own =
        suggest_within_projects(database, to_vector(database.projects().ids()), options, progress.stepper());
    progress.finish();
    if (show_modules(database, own) || show_modules(database, {suggest_across_projects(database, options)}))
      return ExitCode::done;
    if (id_.size() < shortest_id)
      throw Failure(fmt::format("no module is called '{}'; of an id, give at least {} digits", id_, shortest_id));
    throw Failure(fmt::format("{} has no class or module '{}'; 'evtclone report' lists the classes, "
                              "and a module that --class made is only in its folder",
                              database_path(), id_));
  }

private:
  ExitCode show_class(const Database& database, StoredClass clone) const {
    constexpr u32 beside = 3;
    constexpr u32 listed = 20;
    constexpr u32 lines = 80;
    const Style style = Console::style();
    Workspace workspace(database);
    const ClassDetail detail = describe_classes(
        workspace, {std::move(clone)},
        {.max_members = all_ ? no_position : listed, .max_lines = all_ ? no_position : lines, .with_slips = true})[0];
    const StoredClass& stored = detail.stored;
    std::string text = fmt::format("{}\n{}  {}\n", style.paint(Tone::strong, detail.headline),
                                   style.paint(Tone::accent, stored.id), describe_facts(stored));
    const std::size_t uncounted = count_unlisted(stored);
    Table others("lll");
    for (std::size_t i = 1; i < detail.members.size(); ++i) {
      const MemberDetail& member = detail.members[i];
      if (!all_ && !member.is_listed) continue;
      if (all_ || i <= beside)
        text += "\n" + side_by_side(detail, member, style);
      else
        others.add({printable(evtclone::describe(member.start)), printable(member.title),
                    style.paint(Tone::faint, detail.renaming(member, 3))});
    }
    if (!others.render().empty()) text += "\nAlso:\n" + others.render();
    text += echo_listing(detail, all_ ? no_position : lines, style);
    if (uncounted > 0)
      text += fmt::format("\nNot counted here, being in another class or equal by chance: {}.",
                          counted(uncounted, "member"));
    if (!all_ && (uncounted > 0 || stored.members.size() > beside + 1 || stored.size > lines))
      text += "\n--all shows every member and every clause.";
    Adviser adviser(workspace);
    const NextStep next = next_step(adviser, stored, database_flag());
    text += "\n" + side_by_side_legend(style);
    if (!next.command.empty())
      text += fmt::format("Remedy: {}.\nNext: {}\n", printable(next.remedy), printable(next.command));
    Console::result(text);
    return ExitCode::done;
  }

  bool show_modules(const Database& database, const std::vector<SuggestedGroup>& groups) const {
    constexpr std::size_t shown = 3;
    std::vector<std::string> texts;
    for (const SuggestedGroup& group : groups)
      for (const SuggestedModule& module : group.suggestions->modules)
        if (!group.is_copy && (module.name == id_ || (id_.size() >= shortest_id && module.id.starts_with(id_))))
          texts.push_back(module_text(database, group, module, all_, Console::style()));
    for (std::size_t i = 0; i < texts.size() && (all_ || i < shown); ++i)
      Console::result((i > 0 ? "\n" : "") + texts[i]);
    if (!all_ && texts.size() > shown)
      Console::result(fmt::format("\n{} more have this name; --all shows them.\n", texts.size() - shown));
    return !texts.empty();
  }

  std::string id_;
  bool all_ = false;
};

} // namespace

void add_show_command(Commands& commands) { commands.push_back(std::make_unique<ShowCommand>()); }

} // namespace evtclone
