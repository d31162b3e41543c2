#include "reports/commands/lookalikes.h"

#include "base/files.h"
#include "base/text.h"
#include "reports/json.h"

#include <fmt/core.h>

namespace evtclone {
namespace {

SourcePlace place_of(const StoredProject& project, const SuggestedInstance& instance) {
  const auto first_event = std::ranges::find_if(instance.replaces, [](const ReplacedClause& clause) {
    return !clause.event.empty() && clause.event != init_label;
  });
  const ReplacedClause& clause = first_event == instance.replaces.end() ? instance.replaces[0] : *first_event;
  return {join_path(project.path, instance.file), clause.event, clause.line};
}

} // namespace

std::string lookalikes_text(const Lookalikes& lookalikes, const Style& style) {
  Table table("rlll");
  for (const ClassDetail& pair : lookalikes.found) {
    const MemberDetail& member = pair.members[1];
    const std::string slip = member.slips.empty() ? ""
                                                  : fmt::format("  possible slip: '{}' for '{}'",
                                                                member.slips[0].written, member.slips[0].meant);
    table.add({share_text(member.similarity), std::string(to_string(pair.stored.type)),
               printable(member.start.file + (pair.stored.unit == UnitKind::event ? "#" + member.title : "")),
               style.paint(Tone::faint, pair.renaming(member, 3)) + style.paint(Tone::notice, slip)});
  }
  return table.render() + (lookalikes.unchecked == 0 ? ""
                                                     : fmt::format("  Up to {} more; --top N shows them.\n",
                                                                   with_commas(lookalikes.unchecked)));
}

std::string lookalikes_json(std::span<const Lookalikes> all) {
  Json document = json_document("evtclone-matches");
  Json& matches = document["matches"] = Json::array();
  for (const Lookalikes& lookalikes : all)
    for (const ClassDetail& pair : lookalikes.found) {
      const MemberDetail& member = pair.members[1];
      matches.push_back({{"like", pair.members[0].title},
                         {"file", member.start.file},
                         {"line", member.start.line},
                         {"event", pair.stored.unit == UnitKind::event ? member.title : ""},
                         {"type", to_string(pair.stored.type)},
                         {"similarity", rounded(member.similarity)}});
    }
  return to_text(document);
}

std::string module_matches_text(const Database& database, const ModuleMatches& matches, u32 most_near,
                                const Style& style) {
  std::string fitting;
  std::multimap<std::size_t, std::string> near;
  u64 count = 0;
  for (const ProjectId project : matches.ids())
    for (const ModuleMatch& match : matches[project]) {
      std::string text = fmt::format(
          "  {}\n    {}\n", style.paint(Tone::faint, describe(place_of(database.projects()[project], match.instance))),
          printable(match.instance.text));
      for (const std::string& difference : match.differences)
        text += "      " + style.paint(Tone::notice, "but " + difference) + "\n";
      if (match.differences.empty())
        fitting += text, ++count;
      else
        near.emplace(match.differences.size(), std::move(text));
    }
  std::string text =
      style.paint(Tone::strong, count == 0 ? "It fits nowhere." : counted(count, "instance")) + "\n" + fitting;
  if (!near.empty()) text += "\n" + style.paint(Tone::strong, counted(near.size(), "near one")) + "\n";
  for (u32 shown = 0; shown < most_near && !near.empty(); ++shown) text += near.extract(near.begin()).mapped();
  return text + (near.empty() ? "" : fmt::format("  and {} more; --top N shows them.\n", with_commas(near.size())));
}

std::string module_matches_json(const Database& database, const ModuleMatches& matches) {
  Json fitting = Json::array();
  Json near = Json::array();
  for (const ProjectId project : matches.ids())
    for (const ModuleMatch& match : matches[project]) {
      const SourcePlace place = place_of(database.projects()[project], match.instance);
      Json& entry = (match.differences.empty() ? fitting : near)
                        .emplace_back(Json{{"module", match.module},
                                           {"project", database.projects()[project].path},
                                           {"component", match.instance.component},
                                           {"file", place.file},
                                           {"line", place.line},
                                           {"event", place.event},
                                           {"use", match.instance.text}});
      if (!match.differences.empty()) entry["differences"] = match.differences;
    }
  Json document = json_document("evtclone-matches");
  document.update({{"matches", std::move(fitting)}, {"near", std::move(near)}});
  return to_text(document);
}

} // namespace evtclone
