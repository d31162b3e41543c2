#include "base/error.h"
#include "base/text.h"
#include "cli/named_unit.h"
#include "cli/proving.h"
#include "reports/commands/pairs.h"
#include "reports/commands/proofs.h"
#include "reports/commands/side_by_side.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

class CompareCommand : public DatabaseCommand {
public:
  CommandInfo describe() override {
    Argument database = database_argument();
    database.help = "Of two projects that it holds, tells what is rare and what was handed out (default: evtclone.db)";
    CommandInfo info{
        "compare",
        "Put two events, components or projects side by side",
        "evtclone compare 'bridge/m2.bum#ML_out2' 'bridge/m2.bum#IL_out2'",
        {positional("A", "A project, a model file, or FILE#EVENT", first_),
         positional("B", "Another of the same kind", second_),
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
    const NamedUnit first(first_, {.max_nesting = max_nesting()}, normalise, console);
    const NamedUnit second(second_, {.max_nesting = max_nesting()}, normalise, console);
    const auto depth = [](const Subject& subject) {
      return (subject.component != none<ComponentId> ? 1 : 0) + (subject.event != none<EventId> ? 1 : 0);
    };
    if (depth(first.subject()) != depth(second.subject()))
      throw UsageError("compare takes two events, two components or two projects");

    if (proves_ && depth(first.subject()) != 2) throw UsageError("--prove takes two events");
    if (depth(first.subject()) == 0) return compare_projects(first, second, all_ ? no_position : lines, console);

    const Style style = Console::style();
    const ClassDetail pair = while_showing(console, "Comparing", [&] {
      return describe_pair(first.subject(), second.subject(),
                           {.max_lines = all_ ? no_position : lines, .with_slips = true});
    });
    const MemberDetail& member = pair.members[1];
    const std::string verdict = pair.stored.type == CloneType::near
                                    ? "Similarity " + share_text(member.similarity)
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

  ExitCode compare_projects(const NamedUnit& first, const NamedUnit& second, u32 max_lines,
                            const Console& console) const {
    std::optional<Database> database;
    std::optional<ContentId> ours;
    std::optional<ContentId> theirs;
    Census census;
    try {
      ours = first.content_in(database.emplace(database_path()));
      theirs = second.content_in(*database);
      if (ours && theirs) census = take_census(*database);
    } catch (const Failure& failure) { // the projects are read from their files, so no database is needed
      if (!database_flag().empty()) console.note(fmt::format("warning: {}\n", printable(failure.what())));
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
    Console::result(while_showing(console, "Comparing", [&] {
      return project_comparison(digested(first.subject(), ours), digested(second.subject(), theirs), census, basis,
                                max_lines, Console::style());
    }));
    return ExitCode::done;
  }

  std::string first_;
  std::string second_;
  bool all_ = false;
  bool proves_ = false;
  Proving proving_;
};

} // namespace

void add_compare_command(Commands& commands) { commands.push_back(std::make_unique<CompareCommand>()); }

} // namespace evtclone
