#include "base/error.h"
#include "base/text.h"
#include "modularise/edit_session.h"
#include "modularise/verify.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

Project read_project(const LoadedProject& loaded, const Limits& limits) {
  return resolve_project(read_sources(loaded), limits.max_nesting);
}

void check_result(Project& original, Project& changed) {
  const auto refuse = [](const std::string& fault) {
    throw Failure("internal error: the refactored project is not equivalent, so nothing is written: " + fault);
  };
  if (const Verdict verdict = verify_same_meaning(original, changed); verdict.difference) refuse(*verdict.difference);
  std::map<std::pair<std::string_view, Code>, i64> allowance;
  for (const Diagnostic& diagnostic : original.diagnostics) ++allowance[{diagnostic.file, diagnostic.code}];
  for (const Diagnostic& diagnostic : changed.diagnostics)
    if (--allowance[{diagnostic.file, diagnostic.code}] < 0) refuse(format_diagnostic(diagnostic));
}

} // namespace

EditSession::EditSession(LoadedProject loaded, const RefactorOptions& options)
    : loaded_(std::move(loaded)), options_(options), project_(read_project(loaded_, options.limits)) {}

std::optional<std::string> EditSession::obstacle_to_editing(ComponentId component) const {
  const SourceComponent& source = project_.source(component);
  if (source.notation == Notation::text) return "the model is in a text notation";
  if (source.notation != Notation::xml) return "the file is of an older version; open it in Rodin first";
  for (const Diagnostic& diagnostic : project_.diagnostics) {
    if (diagnostic.file == source.file &&
        (diagnostic.code == Code::malformed_element || diagnostic.code == Code::entity))
      return "the file has malformed elements";
    if (diagnostic.code == Code::shadowed && diagnostic.label == source.name && !options_.include_generated)
      return "it is generated from the text model beside it (--include-generated)";
  }
  return std::nullopt;
}

bool EditSession::is_sound(ComponentId component, const std::string& event, const Element& element) const {
  const auto in_file =
      std::ranges::equal_range(project_.diagnostics, project_.source(component).file, {}, &Diagnostic::file);
  return std::ranges::none_of(in_file, [&](const Diagnostic& diagnostic) {
    return diagnostic.severity() != Severity::note && diagnostic.line == element.line && diagnostic.event == event &&
           (diagnostic.label == element.label || diagnostic.label.empty());
  });
}

Hash EditSession::meaning_of(ComponentId component, ElementId id) {
  const Element& element = project_.source(component).elements[id];
  Hasher meaning;
  meaning.add(static_cast<u8>(element.kind)).add(element.theorem ? 1U : 0U);
  const NodeId formula = project_.components[component].formulas[id];
  if (formula == none<NodeId>) return meaning.add(element.label).finish();
  u64 assigned = 0;
  for (const NodeId name : assigned_by(project_.store, formula))
    assigned += hash_short(project_.store.names[project_.store[name].name]);
  return meaning.add(assigned).add(normal_hash(project_.store, formula, graph_)).finish();
}

RodinEditor& EditSession::editor(ComponentId component) {
  const SourceComponent& source = project_.source(component);
  if (const auto open = editors_.find(source.file); open != editors_.end()) return open->second;
  return editors_
      .emplace(source.file,
               RodinEditor(std::ranges::find(loaded_.models, source.file, &LoadedFile::name)->bytes, source))
      .first->second;
}

RodinEditor& EditSession::new_context(const std::string& name) {
  loaded_.models.push_back({name + ".buc"});
  result_.new_contexts.push_back(name);
  return editors_[loaded_.models.back().name];
}

void EditSession::commit() {
  if (editors_.empty()) return;
  for (LoadedFile& file : loaded_.models)
    if (editors_.contains(file.name) && result_.diffs.contains(file.name))
      result_.files[file.name] = file.bytes = editors_.at(file.name).save();
  editors_.clear();
  project_ = read_project(loaded_, options_.limits);
}

std::string describe_element(const Element& element) {
  if (element.kind == ElementKind::parameter) return printable("any " + element.label);
  if (element.formula.empty())
    return printable((element.kind == ElementKind::carrier_set ? "set " : "constant ") + element.label);
  return printable(fmt::format("{}@{} {}", element.theorem ? "theorem " : "", element.label, trim(element.formula)));
}

Refactoring refactor(const LoadedProject& loaded, const RefactorOptions& options) {
  EditSession session(loaded, options);
  while (share_context(session)) session.commit();
  extend_events(session);
  session.commit();

  Refactoring& result = session.result();
  Project& changed = session.project();
  if (result.files.empty()) return std::move(result);
  Project original = read_project(loaded, options.limits);
  check_result(original, changed);
  IdVector<ComponentId, bool> is_affected(changed.components.size(), false);
  for (const ComponentId id : changed.dependency_order) {
    const Component& component = changed.components[id];
    is_affected[id] =
        result.files.contains(changed.source(id).file) ||
        (component.abstraction != none<ComponentId> && is_affected[component.abstraction]) ||
        std::ranges::any_of(component.contexts, [&](ComponentId context) -> bool { return is_affected[context]; });
    if (is_affected[id]) result.to_prove.push_back(changed.source(id).name);
  }
  return std::move(result);
}

} // namespace evtclone
