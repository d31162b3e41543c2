#include "reports/commands/metrics.h"

#include "base/files.h"
#include "base/text.h"
#include "reports/csv.h"

#include <fmt/core.h>

namespace evtclone {
namespace {

void add_values(Json& json, const MetricValues& values) {
  for (std::size_t metric = 0; metric < metric_names.size(); ++metric)
    if (const std::optional<u32> value = values[metric]) json["metrics"][std::string(metric_names[metric])] = *value;
}

Json patterns_json(const std::vector<FrequentPattern>& patterns, std::string_view key = "role") {
  Json list = Json::array();
  for (const FrequentPattern& pattern : patterns)
    list.push_back({{key, pattern.role},
                    {"example", pattern.example},
                    {"projects", pattern.projects},
                    {"occurrences", pattern.occurrences}});
  return list;
}

/// A project, a component or an event.
struct MetricRow {
  UnitKind unit;
  std::string project;
  std::string file; ///< the project's folder for a project
  std::string name;
  const MetricValues* values;
};

std::vector<MetricRow> metric_rows(const Database& database, const Metrics& metrics) {
  std::vector<MetricRow> rows;
  for (const ProjectId id : metrics.projects.ids()) {
    const std::string& path = database.projects()[id].path;
    rows.push_back({UnitKind::project, path, path, std::string(name_of(path)), &metrics.projects[id].values});
    for (const ComponentMetrics& component : metrics.projects[id].components) {
      const std::string file = join_path(path, component.file);
      rows.push_back({unit_of(component.kind), path, file, component.name, &component.values});
      for (const EventMetrics& event : component.events)
        rows.push_back({UnitKind::event, path, file, event.name, &event.values});
    }
  }
  return rows;
}

std::string largest(std::string_view title, std::vector<MetricRow> rows, std::initializer_list<Metric> columns,
                    u32 limit, const Style& style) {
  if (rows.empty()) return "";
  std::ranges::stable_sort(rows, std::greater(), [](const MetricRow& row) { return (*row.values)[Metric::clauses]; });
  std::vector<Metric> shown(columns);
  if (std::ranges::any_of(rows, [](const MetricRow& row) {
        return (*row.values)[static_cast<std::size_t>(Metric::proofs_manual)].has_value();
      }))
    shown.insert(shown.end(), {Metric::proofs_automatic, Metric::proofs_manual});
  Table table(std::string(shown.size(), 'r') + "l");
  std::vector<std::string> cells;
  for (const Metric metric : shown) cells.emplace_back(metric_names[static_cast<u8>(metric)]);
  table.add_heading(style, cells);
  for (const MetricRow& row : std::span(rows).first(std::min<std::size_t>(limit, rows.size()))) {
    cells.clear();
    for (const Metric metric : shown) cells.push_back(with_commas((*row.values)[metric]));
    cells.push_back(printable(row.unit == UnitKind::event ? row.file + "#" + row.name : row.file));
    table.add(cells);
  }
  const std::string heading = rows.size() > limit ? fmt::format("The {} largest of {} {}", limit,
                                                                with_commas(rows.size()), to_lower_ascii(title))
                                                  : std::string(title);
  return fmt::format("{}\n{}\n", style.paint(Tone::strong, heading), table.render());
}

std::string quartile_table(const Metrics& metrics, const Style& style) {
  Table table("llrrrrr");
  table.add_heading(style, {"for each", "", "min", "Q1", "median", "Q3", "max"});
  constexpr auto headline =
      std::to_array<std::string_view>({"machines", "contexts", "clauses", "refinement_depth", "variables", "invariants",
                                       "events", "constants", "axioms", "guards", "actions"});
  for (const Quartiles& quartiles : metrics.quartiles) {
    const auto rank = std::ranges::find(headline, quartiles.metric) - headline.begin();
    const bool is_headline = quartiles.unit == UnitKind::project
                                 ? rank < 4
                                 : rank > 3 && rank < (quartiles.unit == UnitKind::machine ? 7 : 11);
    if (!is_headline) continue;
    std::vector<std::string> cells{std::string(to_string(quartiles.unit)), std::string(quartiles.metric)};
    for (const double value : quartiles.values) cells.push_back(fmt::format("{:g}", value));
    table.add(std::move(cells));
  }
  return fmt::format("{}\n{}\n", style.paint(Tone::strong, "Quartiles"), table.render());
}

std::string pattern_table(std::string_view title, const std::vector<FrequentPattern>& patterns, const Style& style) {
  Table table("rrll");
  table.add_heading(style, {"projects", "times", "", "for example"});
  for (const FrequentPattern& pattern : patterns)
    table.add({with_commas(pattern.projects), with_commas(pattern.occurrences),
               pattern.role == "event" ? "" : pattern.role, printable(pattern.example)});
  return patterns.empty() ? "" : fmt::format("{}\n{}\n", style.paint(Tone::strong, title), table.render());
}

} // namespace

Json metrics_summary_json(const Metrics& metrics) {
  Json quartiles = Json::array();
  for (const Quartiles& row : metrics.quartiles)
    quartiles.push_back({{"unit", to_string(row.unit)},
                         {"metric", row.metric},
                         {"count", row.count},
                         {"min", row.values[0]},
                         {"q1", row.values[1]},
                         {"median", row.values[2]},
                         {"q3", row.values[3]},
                         {"max", row.values[4]}});
  return {{"quartiles", std::move(quartiles)},
          {"clause_patterns", patterns_json(metrics.clause_patterns)},
          {"event_patterns", patterns_json(metrics.event_patterns)},
          {"idioms", patterns_json(metrics.idioms, "class")}};
}

std::string metrics_json(const Database& database, const Metrics& metrics) {
  Json document = json_document("evtclone-metrics");
  document.update(metrics_summary_json(metrics));
  Json projects = Json::array();
  for (const ProjectId id : metrics.projects.ids()) {
    const std::string& path = database.projects()[id].path;
    Json project{{"path", path}};
    add_values(project, metrics.projects[id].values);
    project["components"] = Json::array();
    for (const ComponentMetrics& component : metrics.projects[id].components) {
      Json entry{
          {"kind", to_string(component.kind)}, {"name", component.name}, {"file", join_path(path, component.file)}};
      add_values(entry, component.values);
      entry["events"] = Json::array();
      for (const EventMetrics& event : component.events)
        add_values(entry["events"].emplace_back(Json{{"name", event.name}}), event.values);
      project["components"].push_back(std::move(entry));
    }
    projects.push_back(std::move(project));
  }
  document["projects"] = std::move(projects);
  return to_text(document);
}

std::string metrics_csv(const Database& database, const Metrics& metrics) {
  std::vector<std::string> heading{"unit", "project", "file", "name"};
  heading.insert(heading.end(), metric_names.begin(), metric_names.end());
  std::string text = csv_row(heading);
  for (const auto& [unit, project, file, name, values] : metric_rows(database, metrics)) {
    std::vector<std::string> fields{std::string(to_string(unit)), project, unit == UnitKind::project ? "" : file, name};
    for (std::size_t metric = 0; metric < metric_names.size(); ++metric)
      fields.push_back((*values)[metric] ? std::to_string(*(*values)[metric]) : "");
    text += csv_row(fields);
  }
  return text;
}

std::string metrics_text(const Database& database, const Metrics& metrics, u32 rows, const Style& style) {
  std::map<UnitKind, std::vector<MetricRow>> all;
  for (MetricRow& row : metric_rows(database, metrics)) all[row.unit].push_back(std::move(row));
  using enum Metric;
  return largest("Projects", all[UnitKind::project], {machines, contexts, events, clauses, duplicated_clauses}, rows,
                 style) +
         largest("Machines", all[UnitKind::machine],
                 {variables, invariants, events, theorems, clauses, refinement_depth}, rows, style) +
         largest("Contexts", all[UnitKind::context], {sets, constants, axioms, theorems, clauses, seen_by}, rows,
                 style) +
         largest("Events", all[UnitKind::event], {parameters, guards, witnesses, actions, clauses}, rows, style) +
         quartile_table(metrics, style) +
         pattern_table("Most frequent clauses, up to renaming", metrics.clause_patterns, style) +
         pattern_table("Most frequent events, up to renaming", metrics.event_patterns, style) +
         pattern_table("Idioms, which the duplication figure leaves out", metrics.idioms, style) +
         "--top N shows more rows. --format csv or json gives every count of every unit.\n";
}

} // namespace evtclone
