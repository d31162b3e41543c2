// SARIF 2.1.0: one result for each class, at its first member, with the others as related locations.
#include "base/files.h"
#include "base/text.h"
#include "reports/json.h"

#include <fmt/core.h>

namespace evtclone {
namespace {

std::string uri_of(std::string_view path) {
  std::string uri = path.starts_with('/') ? "file://" : "";
  for (const char c : path) {
    const bool is_plain =
        std::isalnum(static_cast<u8>(c)) != 0 || std::string_view("-._~/!").find(c) != std::string_view::npos;
    uri += is_plain && static_cast<u8>(c) < 0x80 ? std::string(1, c) : fmt::format("%{:02X}", static_cast<u8>(c));
  }
  return uri;
}

/// In a SARIF message, square brackets make links and braces are placeholders.
std::string message_text(std::string_view text) {
  std::string result;
  for (const char c : printable(text)) {
    if (c == '[' || c == ']' || c == '\\') result += '\\';
    result.append(c == '{' || c == '}' ? 2 : 1, c);
  }
  return result;
}

Json location_of(Workspace& workspace, const MemberDetail& member) {
  SourcePlace place = member.start;
  if (place.line == 0) { // a whole project, which is a folder: its first file stands for it
    const Project& project = workspace.project(member.project).project();
    place = {join_path(member.project_path, project.source(ComponentId{0}).file), "", 1};
  }
  return {{"physicalLocation",
           {{"artifactLocation", {{"uri", uri_of(place.file)}}}, {"region", {{"startLine", place.line}}}}},
          {"message", {{"text", message_text(member.title)}}}};
}

Json rules() {
  constexpr std::array<std::string_view, 3> descriptions{
      "Clauses are repeated, apart from layout and order.", "Clauses are repeated under other names.",
      "Most clauses of a unit are repeated, perhaps under other names."};
  Json list = Json::array();
  for (const CloneType type : {CloneType::exact, CloneType::renamed, CloneType::near})
    list.push_back(
        {{"id", fmt::format("{}-clone", to_string(type))},
         {"shortDescription", {{"text", descriptions[static_cast<u8>(type)]}}},
         {"help",
          {{"text", "'evtclone show ID' puts the copies side by side, and 'evtclone suggest' proposes modules."}}}});
  return list;
}

Json result_of(Workspace& workspace, const ClassDetail& detail) {
  constexpr std::size_t linked = 3;
  const StoredClass& clone = detail.stored;
  std::string text =
      fmt::format("{} ({}: {}, {}). {} is repeated in ", message_text(detail.headline), to_string(clone.cause),
                  describe_kind(clone), counted(clone.size, "clause"), message_text(detail.members[0].title));
  Json related = Json::array();
  for (std::size_t i = 1; i < detail.members.size(); ++i) {
    related.push_back(location_of(workspace, detail.members[i]));
    related.back()["id"] = i;
    if (i <= linked) text += fmt::format("{}[{}]({})", i > 1 ? ", " : "", message_text(detail.members[i].title), i);
  }
  if (clone.members.size() > linked + 1) text += fmt::format(" and {} more", clone.members.size() - linked - 1);
  return {{"ruleId", fmt::format("{}-clone", to_string(clone.type))},
          {"ruleIndex", static_cast<u8>(clone.type)},
          {"level", clone.fold == Fold::shown ? "warning" : "note"},
          {"message", {{"text", fmt::format("{}. Class {}.", text, clone.id)}}},
          {"locations", Json::array({location_of(workspace, detail.members[0])})},
          {"relatedLocations", std::move(related)},
          {"fingerprints", {{"evtcloneClass/v1", clone.id}}},
          {"partialFingerprints", {{"evtcloneClass/v1", clone.id}}},
          {"properties", class_header_json(clone)}};
}

} // namespace

std::string sarif_report(Workspace& workspace, const ReportOptions& options) {
  constexpr u32 max_locations = 1000; // what code-scanning services accept for one result
  Json results = Json::array();
  for (const ClassDetail& detail :
       describe_classes(workspace, classes_for(workspace.database(), options),
                        {.max_members = max_locations, .with_morphisms = false, .max_lines = 0}))
    results.push_back(result_of(workspace, detail));
  Json run{{"tool", {{"driver", {{"name", "evtclone"}, {"version", EVTCLONE_VERSION}, {"rules", rules()}}}}},
           {"results", std::move(results)}};
  return to_text({{"$schema", "https://json.schemastore.org/sarif-2.1.0.json"},
                  {"version", "2.1.0"},
                  {"runs", Json::array({std::move(run)})}});
}

} // namespace evtclone
