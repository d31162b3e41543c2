// Commands about one class or unit: show, find, compare.
#include "base/error.h"
#include "base/files.h"
#include "base/text.h"
#include "cli/proving.h"
#include "cli/shared_options.h"
#include "cli/suggesting.h"
#include "ingest/file_kind.h"
#include "reports/cause_summary.h"
#include "reports/lookalikes.h"
#include "reports/pair_report.h"
#include "reports/proofs.h"
#include "reports/side_by_side.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

/// `PROJECT`, `FILE` or `FILE#EVENT`, read from the disk.
class NamedUnit {
public:
  using Normalise = std::function<std::unique_ptr<NormalProject>(Project)>;

  NamedUnit(const std::string& argument, const Normalise& normalise, const Console& console) {
    std::size_t mark = argument.find('#');
    while (mark != std::string::npos && !holds_components(classify(argument.substr(0, mark))))
      mark = argument.find('#', mark + 1);
    OpenedProject opened = open_project(argument.substr(0, mark), {}, console);
    subject_.project_path = opened.location.folder.path;
    subject_.component = opened.named_component().value_or(none<ComponentId>);
    project_ = normalise(std::move(opened.project));
    if (mark != std::string::npos) subject_.event = event_named(argument.substr(mark + 1));
    subject_ = narrowed_to(subject_.event);
  }

  const Subject& subject() const { return subject_; }
  const Project& project() const { return project_->project(); }
  Subject narrowed_to(EventId event) const {
    return {{project_.get(), project_->clauses_of(subject_.component, event)},
            subject_.project_path,
            subject_.component,
            event};
  }

private:
  EventId event_named(const std::string& label) const {
    const Component& machine = project().components[subject_.component];
    std::vector<std::string> labels;
    for (const EventId event : machine.events.ids())
      if (labels.emplace_back(project().store.names[machine.events[event].name]) == label) return event;
    if (label == "Init") return event_named(std::string(init_label));
    throw UsageError(fmt::format("{} has no event '{}'{}", project().source(subject_.component).file, label,
                                 did_you_mean(label, labels)));
  }

  std::unique_ptr<NormalProject> project_;
  Subject subject_;
};

class ShowCommand : public DatabaseCommand {
public:
  CommandInfo describe() override {
    return {"show",
            "Show one clone class side by side, or one module",
            "evtclone show 3fa2b1",
            {{.names = "ID",
              .value = "ID",
              .help = "A class's or module's id, or its start; or a module's name",
              .target = &id_,
              .required = true},
             database_argument(),
             {"--all", "", "Show every member of a class, or host of a module, not just the first few", &all_}}};
  }

  ExitCode run(const Console& console) override {
    const Database database(database_path());
    if (std::optional<StoredClass> clone = class_with_id(database, id_)) return show_class(database, std::move(*clone));
    // Modules are not stored, but they follow from the database.
    const SuggestOptions options{.with_changes = true, .max_nesting = database.facts().max_nesting};
    Progress progress(console, false);
    const std::vector<SuggestedGroup> own =
        suggest_within_projects(database, to_vector(database.projects().ids()), options, progress);
    progress.finish();
    if (show_modules(database, own) || show_modules(database, {suggest_across_projects(database, options)}))
      return ExitCode::done;
    throw Failure(fmt::format(
        "{} has no class or module '{}'; 'evtclone report' lists the classes, and a module that --class made is only in its folder",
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
    const std::string next = next_command(database, stored, database_flag());
    Console::result(text + "\n" + side_by_side_legend(style) + (next.empty() ? "" : "Next: " + printable(next) + "\n"));
    return ExitCode::done;
  }

  bool show_modules(const Database& database, const std::vector<SuggestedGroup>& groups) const {
    constexpr std::size_t shown = 3;
    std::vector<std::string> texts;
    for (const SuggestedGroup& group : groups)
      for (const SuggestedModule& module : group.suggestions->modules)
        if (!group.is_copy && (module.name == id_ || (id_.size() >= 4 && module.id.starts_with(id_))))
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

class FindCommand : public DatabaseCommand {
public:
  CommandInfo describe() override {
    return {"find",
            "Find what looks like a machine, context or event",
            "evtclone find 'bridge/m2.bum#ML_tl_green'",
            {{.names = "UNIT",
              .value = "FILE[#EVENT]",
              .help = "A model file, which need not be in the database, or one of its events",
              .target = &unit_,
              .required = true},
             database_argument(),
             {.names = "--similarity",
              .value = "R",
              .help = "Least similarity (default: that of the scan)",
              .target = &similarity_,
              .min = 0.01,
              .max = 1},
             {.names = "--top",
              .value = "N",
              .help = "How many look-alikes (default: 10)",
              .target = &top_,
              .min = 1,
              .max = 1e6}}};
  }

  ExitCode run(const Console& console) override {
    const Database database(database_path());
    Workspace workspace(database);
    const NamedUnit unit(
        unit_, [&](Project project) { return workspace.adopt(std::move(project)); }, console);
    if (unit.subject().component == none<ComponentId>)
      throw UsageError("find takes a model file; 'evtclone report' lists similar projects");
    const Style style = Console::style();
    LookalikeFinder finder(workspace, similarity_.value_or(database.facts().detection.similarity));
    const Lookalikes whole = finder.find(unit.subject(), top_);
    std::string text = whole.found.empty()
                           ? fmt::format("Nothing in {} looks like {}.\n", printable(database_path()), printable(unit_))
                           : style.paint(Tone::strong, "Like " + unit_) + "\n" + lookalikes_text(whole, style);
    // A machine that has no twin may still have borrowed some events.
    if (unit.subject().event == none<EventId> && whole.found.empty())
      text += like_its_events(unit, finder, database.facts().detection.min_clauses, style);
    Console::result(text);
    return ExitCode::done;
  }

private:
  std::string like_its_events(const NamedUnit& unit, LookalikeFinder& finder, u32 min_clauses,
                              const Style& style) const {
    constexpr u32 for_each_event = 3;
    const Component& machine = unit.project().components[unit.subject().component];
    std::string text;
    u32 shown = 0;
    for (const EventId event : machine.events.ids()) {
      if (machine.events[event].clauses.size() < min_clauses) continue;
      if (shown == top_) return text + "\n--top N looks at more of its events.\n";
      const Lookalikes found = finder.find(unit.narrowed_to(event), for_each_event);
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
  std::optional<double> similarity_;
  u32 top_ = 10;
};

/// Nothing unless the database holds this project as it is now.
std::optional<ContentId> scanned_as(const Database& database, const Subject& subject) {
  const std::string path = from_here(subject.project_path);
  for (const StoredProject& stored : database.projects())
    if (from_here(stored.path) == path &&
        std::ranges::equal(database.sources(stored.content), subject.selection.project->project().sources, {},
                           &SourceComponent::elements, &SourceComponent::elements))
      return stored.content;
  return std::nullopt;
}

class CompareCommand : public DatabaseCommand {
public:
  CommandInfo describe() override {
    Argument database = database_argument();
    database.help = "Of two projects that it holds, tells what is rare and what was handed out (default: evtclone.db)";
    CommandInfo info{
        "compare",
        "Put two events, components or projects side by side",
        "evtclone compare 'bridge/m2.bum#ML_out2' 'bridge/m2.bum#IL_out2'",
        {{.names = "A",
          .value = "A",
          .help = "A project, a model file, or FILE#EVENT",
          .target = &first_,
          .required = true},
         {.names = "B", .value = "B", .help = "Another of the same kind", .target = &second_, .required = true},
         database,
         {"--all", "", "Show every clause of a large unit", &all_},
         {"--prove", "", "Of two events, also decide whether they mean the same; exit with 1 if not, and 3 if unknown",
          &proves_}}};
    proving_.add_solver_arguments(info.arguments);
    return info;
  }

  ExitCode run(const Console& console) override {
    constexpr u32 lines = 120;
    ShapeTable shapes;
    Normaliser normaliser(shapes);
    const NamedUnit::Normalise normalise = [&](Project project) {
      return std::make_unique<NormalProject>(std::move(project), normaliser);
    };
    const NamedUnit first(first_, normalise, console);
    const NamedUnit second(second_, normalise, console);
    const auto depth = [](const Subject& subject) {
      return (subject.component != none<ComponentId> ? 1 : 0) + (subject.event != none<EventId> ? 1 : 0);
    };
    if (depth(first.subject()) != depth(second.subject()))
      throw UsageError("compare takes two events, two components or two projects");

    if (proves_ && depth(first.subject()) != 2) throw UsageError("--prove takes two events");
    if (depth(first.subject()) == 0)
      return compare_projects(first.subject(), second.subject(), all_ ? no_position : lines);

    const Style style = Console::style();
    const ClassDetail pair =
        describe_pair(first.subject(), second.subject(), {.max_lines = all_ ? no_position : lines, .with_slips = true});
    const MemberDetail& member = pair.members[1];
    const std::string verdict = pair.stored.type == CloneType::near
                                    ? fmt::format("Similarity {:.2f}", member.similarity)
                                    : fmt::format("Equal ({}), similarity 1.00", to_string(pair.stored.type));
    const bool is_cut = !all_ && std::max(member.size, pair.stored.size) > lines;
    Console::result(fmt::format("{}\n\n{}\n{}{}", style.paint(Tone::strong, verdict), side_by_side(pair, member, style),
                                is_cut ? "--all shows every clause.\n" : "", side_by_side_legend(style)));
    return proves_ ? prove(first, second, pair, console) : ExitCode::done;
  }

private:
  /// With the names as they are, and else under the renaming of the match.
  ExitCode prove(const NamedUnit& first, const NamedUnit& second, const ClassDetail& pair,
                 const Console& console) const {
    const ProverOptions options = proving_.options(console);
    Project ours = resolve_project({first.project().sources}, max_nesting());
    Project theirs = resolve_project({second.project().sources}, max_nesting());
    const auto compare = [&](const std::map<std::string, std::string>& renaming) {
      return compare_meanings({ours, first.subject().component, first.subject().event},
                              {theirs, second.subject().component, second.subject().event}, renaming, options);
    };
    std::map<std::string, std::string> renaming;
    for (std::size_t i = 0; i < pair.signature.size(); ++i)
      if (pair.signature[i].varies && pair.signature[i].kind < SymbolKind::event &&
          !pair.members[1].images[i].name.empty())
        renaming[pair.members[1].images[i].name] = pair.members[0].images[i].name;
    const Equivalence as_named = compare({});
    std::optional<Equivalence> renamed;
    if (as_named.decision.verdict != ProofVerdict::proved && !renaming.empty()) renamed = compare(renaming);
    Console::result("\n" + equivalence_text(as_named, renamed, Console::style()));
    const ProofVerdict other = renamed ? renamed->decision.verdict : as_named.decision.verdict;
    return exit_code_for(other == ProofVerdict::proved || other == as_named.decision.verdict ? other
                                                                                             : ProofVerdict::unknown);
  }

  ExitCode compare_projects(const Subject& first, const Subject& second, u32 max_lines) const {
    std::optional<Database> database;
    std::optional<ContentId> ours;
    std::optional<ContentId> theirs;
    Census census;
    try {
      ours = scanned_as(database.emplace(database_path()), first);
      theirs = scanned_as(*database, second);
      if (ours && theirs) census = take_census(*database);
    } catch (const Failure&) { // the projects are read from their files, so no database is needed
      database.reset();
    }
    const bool is_scanned = database && ours && theirs;
    const auto digested = [&](const Subject& subject, std::optional<ContentId> content) {
      const NormalProject& normal = *subject.selection.project;
      return DigestedProject(normal, is_scanned ? database->left_out(*content) : ignored_clauses(normal.project()),
                             subject.project_path);
    };
    std::string basis =
        "No scan holds both as they are now, so no template is left out and nothing is known to be rare.";
    if (is_scanned)
      basis = database->facts().templates.empty()
                  ? "The scan had no template."
                  : fmt::format("The template {} is left out.", database->facts().templates[0]);
    Console::result(project_comparison(digested(first, ours), digested(second, theirs), census, basis, max_lines,
                                       Console::style()));
    return ExitCode::done;
  }

  std::string first_;
  std::string second_;
  bool all_ = false;
  bool proves_ = false;
  Proving proving_;
};

} // namespace

void add_query_commands(Commands& commands) {
  commands.push_back(std::make_unique<ShowCommand>());
  commands.push_back(std::make_unique<FindCommand>());
  commands.push_back(std::make_unique<CompareCommand>());
}

} // namespace evtclone
