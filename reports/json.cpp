#include "reports/json.h"

#include "reports/cause_summary.h"

#include <cmath>

namespace evtclone {

Json json_document(std::string_view format) { return {{"format", format}, {"version", json_version}}; }

std::string to_text(const Json& json, int indent) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace) + "\n";
}

std::string with_list(const Json& object, std::string_view key, std::span<const std::string> items) {
  std::string text = to_text(object);
  text.erase(text.rfind("\n}"));
  text.append(",\n \"").append(key).append("\": [");
  for (const std::string& item : items)
    text.append(&item == items.data() ? "\n  " : ",\n  ").append(item, 0, item.size() - 1);
  return text + "\n ]\n}\n";
}

void add_members(JsonWriter& out, const Json& object) {
  const std::string text = to_text(object, -1);
  out.json(std::string_view(text).substr(1, text.rfind('}') - 1));
}

double rounded(double value) { return std::round(value * 10000) / 10000; }

void add_scan_facts(Json& document, const Database& database, std::string_view database_flag) {
  const ScanFacts& facts = database.facts();
  const ClassCounts counts = count_classes(database.tally());
  document["tool"] = {{"name", "evtclone"}, {"version", EVTCLONE_VERSION}};
  document["options"] = {{"min_clauses", facts.detection.min_clauses},
                         {"similarity", facts.detection.similarity},
                         {"exclude", facts.excludes},
                         {"template", facts.templates}};
  document["summary"] = {{"projects", database.projects().size()},
                         {"distinct_projects", facts.distinct_projects},
                         {"machines", facts.machines},
                         {"contexts", facts.contexts},
                         {"clauses", facts.corpus.clauses},
                         {"duplicated_clauses", facts.corpus.duplicated},
                         {"duplication_percent", rounded(facts.corpus.percent())},
                         {"duplicated_within_projects", facts.duplicated_within_projects},
                         {"classes", counts.total},
                         {"folded_classes", counts.total - counts.shown},
                         {"sampled_searches", facts.sampled_searches},
                         {"shortened_searches", facts.shortened_searches}};
  document["unreadable"] = Json::array();
  for (const Diagnostic& loss : database.lost_files()) document["unreadable"].push_back(diagnostic_json(loss));
  document["causes"] = Json::array();
  for (const CauseRow& row : cause_rows(database, database_flag))
    document["causes"].push_back({{"cause", to_string(row.cause)},
                                  {"clauses", row.clauses},
                                  {"within_projects", row.within_projects},
                                  {"classes", row.classes},
                                  {"meaning", row.meaning},
                                  {"remedy", row.remedy},
                                  {"command", row.command}});
}

Json class_header_json(const StoredClass& clone) {
  return {{"id", clone.id},
          {"rank", clone.rank},
          {"unit", to_string(clone.unit)},
          {"type", to_string(clone.type)},
          {"relation", to_string(clone.relation)},
          {"cause", to_string(clone.cause)},
          {"size", clone.size},
          {"duplicated", clone.duplicated},
          {"saving", clone.saving},
          {"folded", clone.fold == Fold::shown ? Json() : Json(to_string(clone.fold))}};
}

Json echoes_json(const ClassDetail& detail) {
  Json list = Json::array();
  for (const EchoLine& echo : detail.echoes)
    list.push_back({{"file", echo.line.place.file},
                    {"event", echo.line.place.event},
                    {"label", echo.line.label},
                    {"line", echo.line.place.line},
                    {"text", echo.line.text()},
                    {"original_file", echo.original.file},
                    {"original_event", echo.original.event}});
  return list;
}

Json slip_json(const SlipNote& slip) {
  return {{"file", slip.place.file},   {"event", slip.place.event},
          {"label", slip.label},       {"line", slip.place.line},
          {"formula", slip.formula},   {"written", slip.written},
          {"meant", slip.meant},       {"counterpart", slip.counterpart},
          {"siblings", slip.siblings}, {"names_agree", slip.names_agree}};
}

Json diagnostic_json(const Diagnostic& diagnostic) {
  return {{"file", diagnostic.file},
          {"line", diagnostic.line},
          {"event", diagnostic.event},
          {"label", diagnostic.label},
          {"severity", to_string(diagnostic.severity())},
          {"code", info(diagnostic.code).name},
          {"message", diagnostic.message}};
}

} // namespace evtclone
