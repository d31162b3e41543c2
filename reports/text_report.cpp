#include "base/text.h"
#include "reports/report.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

constexpr u32 clauses_shown = 5;
constexpr std::size_t rows_shown = 5;

std::string heading(const Style& style, std::string_view text) { return "\n" + style.paint(Tone::strong, text) + "\n"; }

std::string headline(const Database& database, const Style& style) {
  const ScanFacts& facts = database.facts();
  std::string text = style.paint(Tone::strong, counted(database.projects().size(), "project"));
  if (facts.distinct_projects < database.projects().size())
    text += fmt::format(" ({} distinct)", with_commas(facts.distinct_projects));
  text += fmt::format(": {}, {}, {}\n", counted(facts.machines, "machine"), counted(facts.contexts, "context"),
                      counted(facts.corpus.clauses, "clause"));
  text += fmt::format("{} of the clauses are duplicated ({})",
                      style.paint(Tone::strong, percent(facts.corpus.percent())), with_commas(facts.corpus.duplicated));
  if (database.projects().size() > 1)
    text += fmt::format("; {} within their own project",
                        percent(Duplication{facts.corpus.clauses, facts.duplicated_within_projects}.percent()));
  return text + "\n";
}

std::string class_table(std::span<const ClassTally> tally, const Style& style) {
  std::array<std::array<u64, 4>, 5> counts{};
  for (const ClassTally& entry : tally)
    counts.at(static_cast<u8>(entry.unit)).at(entry.fold == Fold::shown ? static_cast<u8>(entry.type) : 3) +=
        entry.classes;
  Table table("lrrrr");
  table.add_heading(style, {"classes of", "exact", "renamed", "near", "folded"});
  for (std::size_t unit = 0; unit < counts.size(); ++unit) {
    std::vector<std::string> row{std::string(to_string(static_cast<UnitKind>(unit))) + "s"};
    for (const u64 count : counts[unit]) row.push_back(count == 0 ? "·" : with_commas(count));
    table.add(std::move(row));
  }
  return table.render();
}

std::string clipped(const std::string& text, std::size_t width) {
  std::size_t end = 0;
  for (std::size_t column = 0; end < text.size() && column < width; ++column) end += decode_at(text, end).length;
  return end < text.size() ? text.substr(0, end) + "…" : text;
}

std::string class_entry(const ClassDetail& detail, const Style& style) {
  const StoredClass& clone = detail.stored;
  std::string text =
      fmt::format("\n{} {}  {} · {} × {} · saves {} · {}", style.paint(Tone::strong, fmt::format("{}.", clone.rank)),
                  style.paint(Tone::accent, clone.id), describe_kind(clone), counted(clone.size, "clause"),
                  clone.members.size(), with_commas(clone.saving), describe(clone.relation));
  if (clone.fold != Fold::shown) text += style.paint(Tone::faint, fmt::format(" · folded: {}", to_string(clone.fold)));
  text += "\n";
  for (const MemberDetail& member : detail.members) {
    std::string notes = detail.renaming(member, 3);
    if (member.similarity < 1)
      notes = fmt::format("{:.0f}% alike{}{}", 100 * member.similarity, notes.empty() ? "" : "; ", notes);
    if (member.copies > 1) notes += fmt::format("{}and {} equal", notes.empty() ? "" : "; ", member.copies - 1);
    const bool needs_title = clone.unit == UnitKind::event || clone.unit == UnitKind::fragment;
    text += fmt::format("   {}{}{}\n", printable(describe(member.start)),
                        needs_title ? "  " + style.paint(Tone::strong, member.title) : "",
                        notes.empty() ? "" : "  " + style.paint(Tone::faint, "(" + notes + ")"));
  }
  if (detail.members.size() < clone.members.size())
    text +=
        style.paint(Tone::faint, fmt::format("   and {} more", clone.members.size() - detail.members.size())) + "\n";
  if (clone.unit != UnitKind::event && clone.unit != UnitKind::fragment) return text;
  const std::vector<ClauseLine>& lines = detail.members[0].lines;
  for (const ClauseLine& line : std::span(lines).first(std::min<std::size_t>(lines.size(), clauses_shown)))
    text += fmt::format("   {} {}\n", style.paint(Tone::faint, "│"), clipped(line.text(), style.width - 8));
  return clone.size > clauses_shown ? text + style.paint(Tone::faint, "   │ …") + "\n" : text;
}

std::string more(std::size_t total, std::size_t shown, const Style& style) {
  return total <= shown ? ""
                        : style.paint(Tone::faint, fmt::format("  and {} more, in the HTML and JSON reports",
                                                               with_commas(total - shown))) +
                              "\n";
}

std::string slip_section(Workspace& workspace, std::size_t rows, const Style& style) {
  const std::vector<SlipNote> slips = slips_within_projects(workspace);
  std::string text;
  for (const SlipNote& slip : std::span(slips).first(std::min(rows, slips.size())))
    text += fmt::format("  {}  {}\n    {}\n", printable(describe(slip.place)),
                        printable(fmt::format("{}/{}: {}", slip.place.event, slip.label, clipped(slip.formula, 60))),
                        style.paint(Tone::notice, fmt::format("has '{}' where {} suggests '{}'", slip.written,
                                                              slip.counterpart, slip.meant)));
  return slips.empty() ? "" : heading(style, "Possible copy-paste slips") + text + more(slips.size(), rows, style);
}

std::string project_sections(const Database& database, std::size_t rows, const Style& style) {
  const auto& projects = database.projects();
  if (projects.size() < 2) return "";
  std::string text;
  const std::vector<ProjectId> ranked = projects_by_duplication(database);
  Table gains("rrl");
  for (const ProjectId id : std::span(ranked).first(std::min(rows, ranked.size())))
    gains.add({with_commas(projects[id].duplication().duplicated), percent(projects[id].duplication().percent()),
               printable(projects[id].path)});
  if (!ranked.empty())
    text += heading(style, "Most clauses duplicated within the project") + gains.render() +
            more(ranked.size(), rows, style);

  const std::vector<ProjectPair> pairs = similar_project_pairs(database);
  Table alike("rl");
  for (const ProjectPair& pair : std::span(pairs).first(std::min(2 * rows, pairs.size())))
    alike.add({fmt::format("{:.0f}%", 100 * pair.similarity),
               printable(fmt::format("{}  ~  {}", projects[pair.first].path, projects[pair.second].path))});
  if (!pairs.empty())
    text += heading(style, "Most similar projects") + alike.render() + more(pairs.size(), 2 * rows, style);
  return text;
}

std::string budget_note(const ScanFacts& facts) {
  if (facts.sampled_searches + facts.shortened_searches == 0) return "";
  return fmt::format("Search budgets ran out {}, so some near misses and fragments may be missing.\n",
                     counted(facts.sampled_searches + facts.shortened_searches, "time"));
}

} // namespace

std::string text_report(Workspace& workspace, const ReportOptions& options) {
  const Database& database = workspace.database();
  const Style& style = options.style;
  const std::vector<ClassDetail> details =
      describe_classes(workspace, classes_for(database, options, summary_classes),
                       {options.all ? no_position : summary_members, true, clauses_shown});
  const ClassCounts counts = count_classes(database.tally());
  std::string text = headline(database, style);
  if (details.empty()) text += counts.total == 0 ? "\nNo clones found.\n" : "\nNo clones that matter.\n";
  for (const ClassDetail& detail : details) text += class_entry(detail, style);
  const std::size_t rows = options.all ? no_position : std::max<std::size_t>(rows_shown, options.top.value_or(0) / 2);
  text += slip_section(workspace, rows, style) + project_sections(database, rows, style);
  if (counts.total > details.size())
    text += fmt::format("\nShowing {} of {}, besides {} folded. --top N shows more, and --all everything.",
                        details.size(), counted(options.all ? counts.total : counts.shown, "class"),
                        with_commas(options.all ? 0 : counts.total - counts.shown));
  if (!details.empty())
    text += fmt::format("\nSide by side: evtclone show {}{}", details[0].stored.id, options.database_flag);
  return text.ends_with('\n') ? text : text + "\n";
}

std::string scan_summary(const Database& database, const ReportOptions& options) {
  const Style& style = options.style;
  const std::vector<ClassTally> tally = database.tally();
  std::string text =
      headline(database, style) + "\n" + (tally.empty() ? "No clones found.\n" : class_table(tally, style)) + "\n";
  std::array<u64, 3> severities{};
  for (const Diagnostic& diagnostic : database.diagnostics()) ++severities[static_cast<u8>(diagnostic.severity())];
  if (severities != std::array<u64, 3>{})
    text += fmt::format("Diagnostics: {}, {}, {}. To list them: evtclone diagnostics{}\n",
                        style.paint(severities[0] > 0 ? Tone::bad : Tone::plain, counted(severities[0], "error")),
                        counted(severities[1], "warning"), counted(severities[2], "note"), options.database_flag);
  return text + budget_note(database.facts()) +
         fmt::format("Next: {}\n", style.paint(Tone::strong, "evtclone report" + options.database_flag));
}

} // namespace evtclone
