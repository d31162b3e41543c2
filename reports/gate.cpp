// A baseline holds no name and no path. It lists each class's id, which comes from its content, with its number of
// copies, and for each clause shape how many duplicated clauses have it.
//
// Ids alone would raise false alarms: take a clause out of both copies of a clone, and what remains is a class with a
// new id. So a class is new only if its id is unknown, or it has more copies, and one of its shapes is duplicated more
// often than before.
//
// Names have a say in where a fragment ends, so renaming can move its edges. The baseline therefore also counts the
// components of each form, and nothing is new while there is no new component.
//
// The edges of fragments and near misses, and so the counts of shapes, depend on the version of the analysis. A
// baseline of another version is therefore judged by the equal units alone, whose ids never change.
#include "reports/gate.h"

#include "base/error.h"
#include "base/files.h"
#include "base/text.h"
#include "ingest/limits.h"
#include "reports/json.h"

#include <fmt/core.h>

namespace evtclone {
namespace {

constexpr std::string_view baseline_format = "evtclone-baseline";
constexpr int baseline_version = 1;
constexpr std::size_t new_clones_shown = 10;

struct Baseline {
  std::map<std::string, u64> copies;
  std::map<std::string, u64> shapes;
  i64 analysis = 1;
  std::map<std::string, u64> components;
};

std::string shape_key(u64 shape) { return fmt::format("{:016x}", shape); }

u64 copies_of(const StoredClass& clone) {
  u64 copies = 0;
  for (const StoredMember& member : clone.members) copies += member.copies;
  return copies;
}

std::map<std::string, u64> component_forms(const Database& database) {
  const std::map<ContentId, Outline> outlines = database.outlines();
  std::map<std::string, u64> counts;
  for (const StoredProject& project : database.projects())
    for (const u64 form : outlines.at(project.content).component_forms) ++counts[shape_key(form)];
  return counts;
}

/// Those that count towards duplication.
std::vector<StoredClass> counted_classes(const Database& database) {
  std::vector<StoredClass> classes = database.classes({.folded_too = true});
  std::erase_if(classes,
                [](const StoredClass& clone) { return clone.fold != Fold::shown && clone.fold != Fold::explained; });
  return classes;
}

std::string write_baseline(const Database& database, const std::string& path) {
  Baseline baseline;
  for (const StoredClass& clone : counted_classes(database)) baseline.copies[clone.id] = copies_of(clone);
  for (const auto& [shape, count] : database.facts().duplicated_shapes) baseline.shapes[shape_key(shape)] = count;
  baseline.components = component_forms(database);
  write_file(path, to_text({{"format", baseline_format},
                            {"version", baseline_version},
                            {"analysis", database.analysis()},
                            {"components", Json::object_t(baseline.components.begin(), baseline.components.end())},
                            {"classes", Json::object_t(baseline.copies.begin(), baseline.copies.end())},
                            {"shapes", Json::object_t(baseline.shapes.begin(), baseline.shapes.end())}}));
  return fmt::format("Wrote {} to the baseline {}.\n", counted(baseline.copies.size(), "class"), printable(path));
}

Baseline read_baseline(const std::string& path) {
  try {
    const auto json = nlohmann::json::parse(read_file(path, Limits().max_unpacked).value_or(""));
    if (json.at("format").get<std::string>() != baseline_format) throw Failure("it is not an evtclone baseline");
    if (json.at("version").get<int>() > baseline_version)
      throw Failure("it was written by a newer version of evtclone");
    return {json.at("classes").get<std::map<std::string, u64>>(), json.at("shapes").get<std::map<std::string, u64>>(),
            json.value("analysis", i64{1}), json.value("components", std::map<std::string, u64>())};
  } catch (const nlohmann::json::exception&) {
    throw Failure(fmt::format("cannot read the baseline {}: it is not an evtclone baseline", path));
  } catch (const Failure& failure) {
    throw Failure(fmt::format("cannot read the baseline {}: {}; --update-baseline writes one", path, failure.what()));
  }
}

std::vector<StoredClass> new_classes(Workspace& workspace, Baseline baseline) {
  const auto is_known = [&](const auto& entry) { return entry.second <= baseline.components[entry.first]; };
  if (std::ranges::all_of(component_forms(workspace.database()), is_known)) return {};
  std::set<u64> grown;
  for (const auto& [shape, count] : workspace.database().facts().duplicated_shapes)
    if (count > baseline.shapes[shape_key(shape)]) grown.insert(shape);
  std::vector<StoredClass> classes = counted_classes(workspace.database());
  std::erase_if(classes, [&](const StoredClass& clone) {
    const u64 known = baseline.copies[clone.id];
    if (copies_of(clone) <= known) return true;
    const bool is_equal_unit = clone.type != CloneType::near && clone.unit != UnitKind::fragment;
    if (baseline.analysis != workspace.database().analysis()) return !is_equal_unit;
    if (known > 0 && is_equal_unit) return false; // one more copy
    if (grown.empty()) return true;
    const Selection member = workspace.of_member(clone, clone.members[1]);
    return std::ranges::none_of(member.clauses, [&](UnitClause clause) {
      return grown.contains(member.project->unit().shape(clause).hash.low);
    });
  });
  const auto is_folded = [](const StoredClass& clone) { return clone.fold != Fold::shown; };
  if (!std::ranges::all_of(classes, is_folded)) std::erase_if(classes, is_folded);
  return classes;
}

void check_baseline(const Database& database, const std::string& path, GateResult& result) {
  Workspace workspace(database);
  Baseline baseline = read_baseline(path);
  if (baseline.analysis != database.analysis())
    result.message += fmt::format(
        "Another version of evtclone wrote the baseline {}, so only whole events, components and projects are "
        "checked. To check edited copies and fragments too, run once with --update-baseline.\n",
        printable(path));
  std::vector<StoredClass> classes = new_classes(workspace, std::move(baseline));
  if (classes.empty()) {
    result.message += fmt::format("No new clones since the baseline {}.\n", printable(path));
    return;
  }
  result.passed = false;
  result.message += fmt::format("Gate failed: {} new or grown since the baseline {}.\n",
                                counted(classes.size(), "clone class"), printable(path));
  classes.resize(std::min(classes.size(), new_clones_shown));
  for (const ClassDetail& detail :
       describe_classes(workspace, std::move(classes), {.max_members = 6, .with_morphisms = false, .max_lines = 0})) {
    result.message += fmt::format("  {}  {}, {} × {}\n", detail.stored.id, describe_kind(detail.stored),
                                  counted(detail.stored.size, "clause"), copies_of(detail.stored));
    for (const MemberDetail& member : detail.members)
      result.message += printable(fmt::format("    {}  {}", describe(member.start), member.title)) + "\n";
  }
  result.message += "Remove them, mark them with 'evtclone:ignore', or accept them with --update-baseline.\n";
}

} // namespace

GateResult run_gate(const Database& database, const GateOptions& options) {
  const Duplication& found = database.facts().corpus;
  GateResult result;
  const auto check = [&](bool within, const std::string& figure, const std::string& limit) {
    result.passed = result.passed && within;
    result.message += fmt::format("Gate {}: {} duplicated, {} the limit of {}.\n", within ? "passed" : "failed", figure,
                                  within ? "within" : "above", limit);
  };
  if (options.max_percent)
    check(found.percent() <= *options.max_percent, fmt::format("{:.2f}%", found.percent()),
          fmt::format("{:g}%", *options.max_percent));
  if (options.max_clauses)
    check(found.duplicated <= *options.max_clauses, counted(found.duplicated, "clause"),
          with_commas(*options.max_clauses));
  if (options.update_baseline)
    result.message += write_baseline(database, options.baseline);
  else if (!options.baseline.empty())
    check_baseline(database, options.baseline, result);
  return result;
}

} // namespace evtclone
