#include "reports/commands/pairs.h"

#include "base/files.h"
#include "base/text.h"
#include "reports/commands/side_by_side.h"
#include "reports/csv.h"
#include "reports/json.h"
#include "reports/losses.h"

#include <fmt/core.h>

namespace evtclone {
namespace {

constexpr u32 pairs_in_text = 10;
constexpr std::size_t pairs_with_evidence = 5;
constexpr std::size_t evidence_in_json = 10; ///< of each kind

std::span<const ProjectPair> first_pairs(const ProjectPairs& found, std::size_t count) {
  return std::span(found.pairs).first(std::min(count, found.pairs.size()));
}

std::string frequency_text(const Evidence& evidence) {
  if (evidence.frequency == 0) return "";
  return evidence.frequency == 2 ? "in no other project"
                                 : fmt::format("in {}", counted(evidence.frequency - 2, "other project"));
}

std::string evidence_lines(const Evidence& evidence, const Style& style) {
  const auto place = [](const Evidence::Place& at) { return fmt::format("{}:{}", at.file, at.line); };
  const auto formula = [&](const Evidence::Place& at) {
    const std::string text = clipped(printable(at.text), std::max(style.width, 60U) - 10);
    return evidence.kind == EvidenceKind::comment ? "\"" + text + "\"" : text;
  };
  std::string text = "      " + formula(evidence.first) + "\n";
  if (evidence.second.text != evidence.first.text) text += "      " + formula(evidence.second) + "\n";
  if (!evidence.remark.empty()) text += "        " + style.paint(Tone::notice, evidence.remark) + "\n";
  const std::string frequency = frequency_text(evidence);
  return text + "        " +
         style.paint(Tone::faint, fmt::format("{} and {}{}{}", place(evidence.first), place(evidence.second),
                                              frequency.empty() ? "" : "; ", frequency)) +
         "\n";
}

std::string evidence_text(const PairDetail& detail, std::size_t examples, const Style& style) {
  std::string text;
  for (const EvidenceKind kind : all_evidence_kinds) {
    const std::span<const Evidence> found = detail.evidence_of(kind);
    if (found.empty()) continue;
    text += "    " + counted(found.size(), describe(kind));
    if (kind == EvidenceKind::name) {
      std::vector<std::string> names;
      for (const Evidence& one : found) names.push_back(one.first.text);
      text += ": " + printable(listed(names, names.size(), std::min(names.size(), std::max<std::size_t>(examples, 4))));
      text += "\n";
      continue;
    }
    text += found.size() > examples ? ", such as\n" : ":\n";
    for (const Evidence& one : found.first(std::min(examples, found.size()))) text += evidence_lines(one, style);
  }
  return text;
}

std::string figures_text(const PairFigures& figures) {
  return fmt::format("The other project has {} of the smaller one's {}", with_commas(figures.shared),
                     counted(figures.smaller, "telling clause"));
}

std::string pair_entry(const Database& database, const ProjectPair& pair, const PairDetail& detail, std::size_t rank,
                       const Style& style) {
  const std::string next = pair.next == none<ProjectId>
                               ? "Neither has anything in common with a third project."
                               : fmt::format("The closest third project is {}, at {}.",
                                             database.projects()[pair.next].path, share_text(pair.with_next.copied()));
  return fmt::format(
      "\n{}\n    {}.\n{}{}",
      style.paint(Tone::strong, fmt::format("{}. {} and {}", rank, detail.first_path, detail.second_path)),
      figures_text(pair.figures), database.projects().size() > 2 ? "    " + printable(next) + "\n" : "",
      evidence_text(detail, 2, style));
}

Json evidence_json(const PairDetail& detail, const Evidence& evidence) {
  const auto place = [](const std::string& project, const Evidence::Place& at) {
    return Json{{"file", join_path(project, at.file)}, {"line", at.line}, {"text", at.text}};
  };
  return {{"kind", to_string(evidence.kind)},
          {"first", place(detail.first_path, evidence.first)},
          {"second", place(detail.second_path, evidence.second)},
          {"projects", evidence.frequency == 0 ? Json() : Json(evidence.frequency)},
          {"remark", evidence.remark}};
}

Json pair_json(const Database& database, const ProjectPair& pair, const PairDetail& detail) {
  Json json{{"first", detail.first_path},
            {"second", detail.second_path},
            {"copied", rounded(pair.figures.copied())},
            {"similarity", rounded(pair.figures.similarity())},
            {"shared_clauses", pair.figures.shared},
            {"smaller_clauses", pair.figures.smaller},
            {"next", pair.next == none<ProjectId> ? Json() : Json(database.projects()[pair.next].path)},
            {"next_copied", rounded(pair.with_next.copied())},
            {"components", Json::array()},
            {"evidence_counts", Json::object()},
            {"evidence", Json::array()}};
  for (const PairDetail::Part& part : detail.parts)
    if (part.shared > 0)
      json["components"].push_back({{"first", join_path(detail.first_path, part.first_file)},
                                    {"second", join_path(detail.second_path, part.second_file)},
                                    {"shared_clauses", part.shared}});
  for (const EvidenceKind kind : all_evidence_kinds) {
    const std::span<const Evidence> found = detail.evidence_of(kind);
    json["evidence_counts"][std::string(to_string(kind))] = found.size();
    for (const Evidence& one : found.first(std::min(found.size(), evidence_in_json)))
      json["evidence"].push_back(evidence_json(detail, one));
  }
  return json;
}

std::string part_beside(const DigestedProject& first, const DigestedProject& second, const PairDetail::Part& part,
                        u32 max_lines, const Style& style) {
  const auto select = [](const DigestedProject& side, ComponentId component, std::span<const ClauseId> clauses) {
    return Selection{side.normal, side.normal->clauses_at(component, clauses)};
  };
  const auto whole = [&](const DigestedProject& side, ComponentId component) {
    Subject subject{select(side, component, side.digest.components[component].sources), side.path, component};
    std::ranges::sort(subject.selection.clauses);
    return subject;
  };
  Matcher matcher;
  const ClassDetail pair = describe_pair(
      whole(first, part.first), whole(second, part.second), {.max_lines = max_lines, .with_slips = true},
      align_in_order(select(first, part.first, part.from), select(second, part.second, part.to), matcher));
  return side_by_side(pair, pair.members[1], style);
}

} // namespace

std::string pair_table(const Database& database, std::span<const ProjectPair> pairs, const Style& style) {
  Table table("rrrrll");
  table.add_heading(style, {"", "copied", "similarity", "next", "first", "second"});
  std::size_t rank = 0;
  for (const ProjectPair& pair : pairs)
    table.add({fmt::format("{}.", ++rank), share_text(pair.figures.copied()), share_text(pair.figures.similarity()),
               share_text(pair.with_next.copied()), printable(database.projects()[pair.first].path),
               printable(database.projects()[pair.second].path)});
  return table.render();
}

std::string pairs_text(Workspace& workspace, const PairReportOptions& options) {
  const Database& database = workspace.database();
  const Style& style = options.style;
  const std::string losses = loss_lines(database, no_position, style);
  if (database.projects().size() < 2)
    return losses + "The database has one project. Scan a folder that holds one folder or archive for each.\n";
  const ProjectPairs found = database.pairs();
  const std::span<const ProjectPair> shown = first_pairs(found, options.top.value_or(pairs_in_text));
  std::string text = losses + counted(database.projects().size(), "project");
  if (shown.empty()) return text + ", and no two share more than idioms.\n";
  text += fmt::format(". {}\n\n{}",
                      database.projects().size() > 2
                          ? fmt::format("The usual pair has {} copied.", share_text(found.usual.copied()))
                          : "With more of them, rare clauses and names would show.",
                      pair_table(database, shown, style));
  text += style.paint(Tone::faint, "  copied: the share of the smaller project that is in the other, however renamed") +
          "\n" + style.paint(Tone::faint, "  similarity: the share of the larger one, types and idioms included") +
          "\n" + style.paint(Tone::faint, "  next: the most that either has copied with a third project") + "\n";
  const std::vector<PairDetail> details =
      describe_pairs(workspace, options.top ? shown : first_pairs(found, pairs_with_evidence));
  for (std::size_t i = 0; i < details.size(); ++i) text += pair_entry(database, shown[i], details[i], i + 1, style);
  text += "\n";
  if (found.pairs.size() > details.size())
    text += fmt::format("{} have something in common. --top N explains more, and --format csv lists all.\n",
                        counted(found.pairs.size(), "pair"));
  if (!found.is_complete) text += "Among so many projects, each was compared only with its likeliest partners.\n";
  if (database.facts().templates.empty())
    text += "If some material was handed out to all, scan with --template PATH to leave it out.\n";
  return text +
         printable(fmt::format("Side by side: evtclone compare {} {}{}", shell_word(details[0].first_path),
                               shell_word(details[0].second_path), options.database_flag)) +
         "\n";
}

std::string pairs_csv(Workspace& workspace, const PairReportOptions& options) {
  const auto& projects = workspace.database().projects();
  const ProjectPairs found = workspace.database().pairs();
  std::string text =
      csv_row({"first", "second", "copied", "similarity", "shared_clauses", "smaller_clauses", "next", "next_copied"});
  for (const ProjectPair& pair : first_pairs(found, options.top.value_or(no_position)))
    text +=
        csv_row({projects[pair.first].path, projects[pair.second].path, fmt::format("{:.4f}", pair.figures.copied()),
                 fmt::format("{:.4f}", pair.figures.similarity()), std::to_string(pair.figures.shared),
                 std::to_string(pair.figures.smaller), pair.next == none<ProjectId> ? "" : projects[pair.next].path,
                 fmt::format("{:.4f}", pair.with_next.copied())});
  return text;
}

std::string pairs_json(Workspace& workspace, const PairReportOptions& options) {
  const Database& database = workspace.database();
  const ProjectPairs found = database.pairs();
  const std::span<const ProjectPair> shown = first_pairs(found, options.top.value_or(no_position));
  Json document = json_document("evtclone-pairs");
  document["projects"] = database.projects().size();
  document["all_compared"] = found.is_complete;
  document["usual_copied"] = rounded(found.usual.copied());
  document["unreadable"] = json_list(database.lost_files(), diagnostic_json);
  const std::vector<PairDetail> details = describe_pairs(workspace, shown);
  std::vector<std::string> lines;
  for (std::size_t i = 0; i < shown.size(); ++i)
    lines.push_back(to_text(pair_json(database, shown[i], details[i]), -1));
  return with_list(document, "pairs", lines);
}

std::string project_comparison(const DigestedProject& first, const DigestedProject& second, const Census& census,
                               std::string_view basis, u32 max_lines, const Style& style) {
  const PairDetail detail = describe_projects(first, second, census);
  const PairFigures& figures = detail.figures;
  const bool is_equal =
      first.digest.form == second.digest.form && figures.matched == figures.larger && figures.larger > 0;
  const std::string lead =
      is_equal
          ? fmt::format("Equal ({}), similarity",
                        to_string(first.digest.exact == second.digest.exact ? CloneType::exact : CloneType::renamed))
          : "Similarity";
  std::string text = style.paint(Tone::strong, fmt::format("{} {}, copied {}", lead, share_text(figures.similarity()),
                                                           share_text(figures.copied())));
  text += fmt::format("\n    {}.\n    {}\n{}", figures_text(figures), style.paint(Tone::faint, basis),
                      evidence_text(detail, max_lines == no_position ? no_position : 3, style));
  if (detail.parts.empty()) return text;
  Table table("llrr");
  table.add_heading(style, {detail.first_path, detail.second_path, "clauses that match", "telling"});
  for (const PairDetail::Part& part : detail.parts)
    table.add({printable(part.first_file), printable(part.second_file),
               fmt::format("{} of {}", part.from.size(), part.larger), std::to_string(part.shared)});
  text += "\n" + table.render();
  u32 room = max_lines;
  for (const PairDetail::Part& part : detail.parts) {
    if (room > 0) text += "\n" + part_beside(first, second, part, room, style);
    if (max_lines == no_position) continue;
    if (part.larger > room) return text + "\n--all shows every clause.\n" + side_by_side_legend(style);
    room -= part.larger;
  }
  return text + "\n" + side_by_side_legend(style);
}

} // namespace evtclone
