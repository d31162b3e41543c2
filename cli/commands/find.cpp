#include "base/error.h"
#include "base/text.h"
#include "cli/named_unit.h"
#include "reports/commands/lookalikes.h"

#include <fmt/core.h>

namespace evtclone {
namespace {

class FindCommand : public DatabaseCommand {
public:
  CommandInfo describe() override {
    return {
        "find",
        "Find what looks like a machine, context or event, or where a module fits",
        "evtclone find 'bridge/m2.bum#ML_tl_green'",
        {{.names = "UNIT",
          .value = "FILE[#NAME]",
          .help =
              "A model file, which need not be in the database, or one of its events; or a .evt file, or one of its modules or definitions",
          .target = &unit_,
          .required = true},
         database_argument(),
         {.names = "--format",
          .value = "FORMAT",
          .help = "The format (default: text)",
          .target = &format_,
          .choices = {"text", "json"}},
         {.names = "--similarity",
          .value = "R",
          .help = "Least similarity (default: that of the scan)",
          .target = &similarity_,
          .min = 0.01,
          .max = 1},
         top_argument("How many look-alikes, or near instances of a module (default: 10)", top_, 1, 1e6)}};
  }

  ExitCode run(const Console& console) override {
    const Database database(database_path());
    const std::size_t mark = to_lower_ascii(unit_ + "#").find(".evt#");
    if (mark != std::string::npos) return find_instances(database, mark + std::string_view(".evt").size(), console);
    Workspace workspace(database);
    const NamedUnit unit(
        unit_, database.facts().limits, [&](Project project) { return workspace.adopt(std::move(project)); }, console);
    if (unit.subject().component == none<ComponentId>)
      throw UsageError("find takes a model file; 'evtclone report' lists similar projects");
    const Style style = Console::style();
    Progress progress(console, false);
    progress.show("Looking for look-alikes");
    LookalikeFinder finder(workspace, similarity_.value_or(database.facts().detection.similarity));
    const std::optional<ContentId> content = unit.content_in(database);
    left_out_ = content ? database.left_out(*content) : ignored_clauses(unit.project());
    std::vector<Lookalikes> all{finder.find(unit.narrowed_to(unit.subject().event, left_out_), top_)};
    std::string text = all[0].found.empty()
                           ? fmt::format("Nothing in {} looks like {}.\n", printable(database_path()), printable(unit_))
                           : style.paint(Tone::strong, "Like " + unit_) + "\n" + lookalikes_text(all[0], style);
    // A machine that has no twin may still have borrowed some events.
    if (unit.subject().event == none<EventId> && all[0].found.empty())
      text += like_its_events(unit, finder, database.facts().detection.min_clauses, style, all);
    progress.finish();
    Console::result(format_ == "json" ? lookalikes_json(all) : text);
    return ExitCode::done;
  }

private:
  /// The path ends at `end`, and a name may follow a `#` there.
  ExitCode find_instances(const Database& database, std::size_t end, const Console& console) const {
    const std::string path = unit_.substr(0, end);
    const std::string name = unit_.substr(std::min(end + 1, unit_.size()));
    const std::unique_ptr<Library> library =
        read_library(database, path, read_text_file(path, database.facts().limits));
    const std::vector<std::string> names = library->names();
    if (name.empty() ? names.empty() : std::ranges::count(names, name) == 0)
      throw UsageError(fmt::format("{} has no module or definition{}{}", path, name.empty() ? "" : " '" + name + "'",
                                   did_you_mean(name, names)));
    Progress progress(console, false);
    const ModuleMatches matches = find_modules(database, *library, name, progress.stepper());
    progress.finish();
    Console::result(format_ == "json" ? module_matches_json(database, matches)
                                      : module_matches_text(database, matches, top_, Console::style()));
    return ExitCode::done;
  }

  std::string like_its_events(const NamedUnit& unit, LookalikeFinder& finder, u32 min_clauses, const Style& style,
                              std::vector<Lookalikes>& all) const {
    constexpr u32 for_each_event = 3;
    const Component& machine = unit.project().components[unit.subject().component];
    std::string text;
    u32 shown = 0;
    for (const EventId event : machine.events.ids()) {
      if (machine.events[event].clauses.size() < min_clauses) continue;
      if (shown == top_) return text + "\n--top N looks at more of its events.\n";
      const Lookalikes& found = all.emplace_back(finder.find(unit.narrowed_to(event, left_out_), for_each_event));
      if (found.found.empty()) continue;
      text +=
          fmt::format("\n{}\n{}",
                      style.paint(Tone::strong, fmt::format("Like its event {}",
                                                            unit.project().store.names[machine.events[event].name])),
                      lookalikes_text(found, style));
      ++shown;
    }
    return text;
  }

  std::string unit_;
  std::string format_;
  std::optional<double> similarity_;
  u32 top_ = 10;
  LeftOut left_out_;
};

} // namespace

void add_find_command(Commands& commands) { commands.push_back(std::make_unique<FindCommand>()); }

} // namespace evtclone
