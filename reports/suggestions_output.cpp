#include "base/files.h"
#include "base/parallel.h"
#include "base/text.h"
#include "reports/json.h"
#include "reports/suggestions.h"

#include <fmt/core.h>

namespace evtclone {
namespace {

constexpr std::size_t modules_shown = 10;

/// A file name from the end of a project's path. It holds letters, digits, `-` and `_` alone, so that no path can steer
/// it.
std::string file_stem_for(std::string_view path, std::set<std::string>& taken) {
  constexpr std::size_t max_length = 60;
  std::string stem;
  for (const char c : name_of(path).substr(0, max_length)) {
    const bool is_safe =
        static_cast<u8>(c) < 0x80 && (std::isalnum(static_cast<u8>(c)) != 0 || (c == '-' && !stem.empty()));
    if (is_safe || (!stem.empty() && stem.back() != '_')) stem += is_safe ? c : '_';
  }
  while (stem.ends_with('_')) stem.pop_back();
  if (stem.empty()) stem = "project";
  std::string unique = stem;
  if (!taken.insert(to_lower_ascii(unique)).second) unique = fmt::format("{}-{}", stem, to_hex(hash_bytes(path), 8));
  return unique;
}

struct Listed {
  const SuggestedGroup* group;
  const SuggestedModule* module;
};

/// By the projects that they serve, then by saving.
std::vector<Listed> ranked_modules(std::span<const SuggestedGroup> groups) {
  std::vector<Listed> all;
  for (const SuggestedGroup& group : groups)
    for (const SuggestedModule& module : group.suggestions->modules) all.push_back({&group, &module});
  std::ranges::stable_sort(all, std::greater(), [](const Listed& listed) {
    return std::pair(listed.module->projects.size(), listed.module->saving);
  });
  return all;
}

struct Totals {
  i64 before = 0;
  i64 after = 0;

  Totals(std::span<const SuggestedGroup> groups, bool with_copies) {
    for (const SuggestedGroup& group : groups) {
      if (group.is_copy && !with_copies) continue;
      for (const RewrittenProject& project : group.suggestions->projects)
        before += project.clauses, after += project.clauses;
      after -= group.suggestions->saving();
    }
  }
  std::string describe() const {
    return fmt::format(
        "{} become {}, a saving of {}", counted(static_cast<u64>(before), "clause"),
        with_commas(static_cast<u64>(after)),
        percent(before == 0 ? 0 : 100.0 * static_cast<double>(before - after) / static_cast<double>(before)));
  }
};

Json module_json(const Database& database, const Listed& listed, const std::string& file) {
  const auto path_of = [&](u32 position) -> const std::string& {
    return database.projects()[listed.group->projects[position]].path;
  };
  const SuggestedModule& module = *listed.module;
  Json instances = Json::array();
  for (const SuggestedInstance& instance : module.instances) {
    std::map<std::string, std::vector<std::string>> labels;
    u32 line = 0;
    for (const ReplacedClause& clause : instance.replaces) {
      labels[clause.event].push_back(clause.label);
      line = line == 0 ? clause.line : std::min(line, clause.line);
    }
    Json replaces = Json::array();
    for (auto& [event, list] : labels) replaces.push_back({{"event", event}, {"labels", std::move(list)}});
    instances.push_back(
        {{"project", path_of(instance.project)},
         {"component", instance.component},
         {"file", instance.file.empty() ? Json() : Json(join_path(path_of(instance.project), instance.file))},
         {"line", line},
         {"text", instance.text},
         {"replaces", std::move(replaces)}});
  }
  return {{"name", module.name},
          {"id", module.id},
          {"saving", module.saving},
          {"clauses", module.clauses},
          {"parameters", module.parameters},
          {"verified", true},
          {"projects_served", module.projects.size()},
          {"file", file},
          {"instances", std::move(instances)}};
}

} // namespace

void write_suggestions(const Database& database, std::span<const SuggestedGroup> groups,
                       const std::filesystem::path& folder) {
  std::vector<std::pair<std::string, std::string>> files;
  std::map<const SuggestedGroup*, std::string> module_files;
  std::set<std::string> taken;
  Json projects = Json::array();
  Json errors = Json::array();
  for (const SuggestedGroup& group : groups) {
    const Suggestions& suggestions = *group.suggestions;
    for (std::size_t i = 0; i < group.projects.size(); ++i) {
      const std::string& path = database.projects()[group.projects[i]].path;
      files.emplace_back(file_stem_for(path, taken) + ".evt", suggestions.projects[i].text);
      projects.push_back({{"project", path},
                          {"spec", files.back().first},
                          {"clauses_before", suggestions.projects[i].clauses},
                          {"is_copy", group.is_copy}});
      if (group.projects.size() == 1)
        projects.back()["clauses_after"] = suggestions.projects[i].clauses - suggestions.saving();
      if (suggestions.internal_error && i == 0)
        errors.push_back({{"project", path}, {"message", *suggestions.internal_error}});
    }
    if (suggestions.modules.empty()) continue;
    module_files[&group] = "modules/" + (group.projects.size() == 1 ? files.back().first : "library.evt");
    std::string& text = files.emplace_back(module_files[&group], suggestions.theories).second;
    for (const SuggestedModule& module : suggestions.modules) text += (text.empty() ? "" : "\n") + module.text;
  }
  const std::vector<Listed> ranked = ranked_modules(groups);
  std::vector<std::string> modules(ranked.size());
  run_parallel(size32(ranked), [&](u32 i, u32) {
    modules[i] = to_text(module_json(database, ranked[i], module_files.at(ranked[i].group)), -1);
  });
  std::filesystem::create_directories(folder / "modules");
  run_parallel(size32(files), [&](u32 i, u32) { write_file(folder / files[i].first, files[i].second); });

  const Totals all(groups, true);
  const Totals distinct(groups, false);
  Json document = json_document("evtclone-suggestions");
  document.update({{"clauses_before", all.before},
                   {"clauses_after", all.after},
                   {"distinct_clauses_before", distinct.before},
                   {"distinct_clauses_after", distinct.after},
                   {"internal_errors", std::move(errors)},
                   {"projects", std::move(projects)}});
  write_file(folder / "suggestions.json", with_list(document, "modules", modules));
}

std::string suggestions_summary(const Database& database, std::span<const SuggestedGroup> groups,
                                const std::string& folder, const Style& style) {
  std::vector<Listed> ranked = ranked_modules(groups);
  std::erase_if(ranked, [](const Listed& listed) { return listed.group->is_copy; });
  if (ranked.empty())
    return fmt::format("No module would save anything. {} holds the plain translations.\n", printable(folder));
  const bool has_copies = std::ranges::any_of(groups, &SuggestedGroup::is_copy);
  std::string text = fmt::format("{}{}: {}.\n\n", style.paint(Tone::strong, counted(ranked.size(), "verified module")),
                                 has_copies ? " in distinct projects" : "", Totals(groups, false).describe());
  Table table("llrrrl");
  table.add_heading(style, {"id", "module", "clauses", "instances", "saves", "in"});
  for (const auto& [group, module] : std::span(ranked).first(std::min(modules_shown, ranked.size())))
    table.add({style.paint(Tone::accent, module->id), printable(module->name), std::to_string(module->clauses),
               std::to_string(module->instances.size()), std::to_string(module->saving),
               module->projects.size() > 1
                   ? counted(module->projects.size(), "project")
                   : printable(database.projects()[group->projects[*module->projects.begin()]].path)});
  text += table.render();
  if (ranked.size() > modules_shown) text += fmt::format("  and {} more\n", with_commas(ranked.size() - modules_shown));
  return text + fmt::format("\nWrote each project's specification, its modules and suggestions.json to {}.\n",
                            printable(folder));
}

std::string module_text(const Database& database, const SuggestedGroup& group, const SuggestedModule& module,
                        const Style& style) {
  std::string text = fmt::format("{}  module {} · verified\n\n{}\n", style.paint(Tone::accent, module.id),
                                 style.paint(Tone::strong, module.name), module.text);
  for (const SuggestedInstance& instance : module.instances) {
    const std::string& project = database.projects()[group.projects[instance.project]].path;
    const std::string place =
        instance.file.empty() ? "module " + instance.component
                              : describe(SourcePlace{join_path(project, instance.file), "", instance.replaces[0].line});
    text += fmt::format("{}\n  {}\n", style.paint(Tone::faint, place), printable(instance.text));
  }
  return text;
}

} // namespace evtclone
