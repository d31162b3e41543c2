#include "rodin/expand/expand.h"

#include "base/error.h"
#include "base/text.h"
#include "evt/notation/notation.h"
#include "ingest/translate/text_outline.h"
#include "modularise/verify/verify.h"
#include "rodin/edit/outline_writer.h"
#include "rodin/expand/cautions.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

void check_operators(const Project& project, const Store& store, std::span<const ComponentOutline> outlines) {
  for (const ComponentOutline& outline : outlines)
    for (const auto& entry : outline.signature.operators)
      if (project.store.theory_operator(project.store.names.find(store.names[entry.first])) == nullptr)
        throw SpecError(
            outline.offset,
            fmt::format("the operator '{}' needs a theory, which is not written; give --like a project that has it",
                        store.names[entry.first]));
}

Expansion describe_expansion(const Project& project, std::span<const ComponentOutline> outlines) {
  Expansion result;
  std::set<std::pair<ComponentKind, std::string>> old;
  for (const ComponentId id : project.components.ids())
    old.emplace(project.components[id].kind, project.source(id).name);
  for (const ComponentOutline& outline : outlines) {
    ++(outline.kind == ComponentKind::machine ? result.machines : result.contexts);
    old.erase({outline.kind, outline.name});
  }
  for (const auto& entry : old) result.unnamed.push_back(entry.second);
  return result;
}

/// Whether the text says itself that this is amiss. It then comes from a project that had the fault.
bool is_marked_in_text(const Document& document, const Provenance& provenance, const Diagnostic& diagnostic) {
  const auto component = provenance.find({diagnostic.file, "", ""});
  if (component == provenance.end()) return false;
  if (diagnostic.code == Code::syntax || diagnostic.code == Code::limit || diagnostic.code == Code::theory)
    return true; // `opaque`, or an undeclared operator
  const auto marks_a_fault = [&](const auto& self, const Spec& spec) -> bool {
    const auto has_no_sort = [](const Declaration& item) { return item.set == none<NodeId>; };
    return !spec.basic.undeclared.empty() || std::ranges::any_of(spec.basic.constants, has_no_sort) ||
           std::ranges::any_of(spec.basic.variables, has_no_sort) ||
           std::ranges::any_of(spec.parts, [&](const Spec& part) { return self(self, part); });
  };
  constexpr std::array consequences{Code::undeclared, Code::untyped, Code::typed_late};
  return std::ranges::count(consequences, diagnostic.code) > 0 &&
         std::ranges::any_of(document.specs, [&](const SpecDefinition& definition) {
           return definition.offset <= component->second && !definition.formal &&
                  marks_a_fault(marks_a_fault, definition.body);
         });
}

[[noreturn]] void refuse_for(const Diagnostic& diagnostic, const Project& project, const Provenance& provenance) {
  for (const SourceComponent& source : project.sources)
    for (const Element& element : source.elements)
      if (source.file == diagnostic.file && element.line == diagnostic.line && element.label == diagnostic.label &&
          element.theorem)
        throw Failure("a theorem no longer fits; theorems are not in the text, so change it in the project first:\n" +
                      format_diagnostic(diagnostic));
  const std::string place = diagnostic.element();
  const std::string message = fmt::format("Rodin would reject {}{}{}: {}", place, place.empty() ? "" : " in ",
                                          diagnostic.file, diagnostic.gist());
  for (const auto& key : {std::tuple(diagnostic.file, diagnostic.event, diagnostic.label),
                          std::tuple(diagnostic.file, std::string(), std::string())})
    if (const auto offset = provenance.find(key); offset != provenance.end()) throw SpecError(offset->second, message);
  throw Failure(printable(message + "; the text lacks that component, so it cannot follow the change"));
}

} // namespace

Expansion expand(Workbench& workbench, std::string_view text, std::string_view file, u32 max_nesting) {
  Store store;
  try {
    const Document document = parse_document(store, text, max_nesting);
    const FlatDocument flat = flatten(store, document);
    std::vector<ComponentOutline> outlines =
        outlines_of(store, document, flat, namesakes_in(workbench.project(), store));
    if (outlines.empty()) throw Failure(fmt::format("{} holds no machine and no context", file));
    check_operators(workbench.project(), store, outlines);
    Expansion result = describe_expansion(workbench.project(), outlines);
    const std::set<std::string> known = cautions_about(workbench.project());
    result.cautions = cautions_about_additions(workbench.project(), store, outlines);
    const Provenance provenance = write_outlines(workbench, store, std::move(outlines));
    for (const Diagnostic& diagnostic : workbench.new_diagnostics()) {
      if (!is_marked_in_text(document, provenance, diagnostic)) refuse_for(diagnostic, workbench.project(), provenance);
      result.faults.push_back(diagnostic);
    }
    const Verdict verdict =
        verify_text(text, file, workbench.project(), {.max_nesting = max_nesting, .is_partial = true});
    for (const Difference& difference : verdict.differences)
      throw SpecError(difference.offset, "Event-B cannot express this; read back, " + difference.describe());
    std::ranges::set_difference(cautions_about(workbench.project()), known, std::back_inserter(result.cautions));
    return result;
  } catch (const SpecError& error) {
    throw Failure(error.describe(file, text));
  }
}

} // namespace evtclone
