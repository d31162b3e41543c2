#include "modularise/verify.h"

#include "base/text.h"
#include "evt/flatten.h"
#include "evt/notation.h"
#include "ingest/references.h"
#include "ingest/semantics.h"
#include "ingest/translate.h"
#include "modularise/comparison.h"

#include <algorithm>
#include <fmt/core.h>
#include <ranges>
#include <tsl/robin_set.h>

namespace evtclone {
namespace {

/// What a module of another origin contributes is the specification's own too.
Presentation without_import(Presentation concrete, const Presentation& abstract) {
  tsl::robin_set<const EventBody*> imported;
  for (const Block& block : abstract.blocks) imported.insert(block.body.get());
  std::erase_if(concrete.blocks, [&](const Block& block) { return imported.contains(block.body.get()); });
  return concrete;
}

} // namespace

Verdict verify_text(std::string_view text, std::string_view file, Project& project, const VerifyOptions& options) {
  Store store;
  Document document;
  FlatDocument flat;
  try {
    document = parse_document(store, text, options.max_nesting);
    flat = flatten(store, document);
  } catch (const SpecError& error) {
    return {0, error.describe(file, text)};
  }
  const IdVector<ComponentId, Presentation> meanings = presentations_of(project);
  const IdVector<ComponentId, NameId> names = specification_names(project);
  Comparison comparison({project.store, "the project"}, {store, "the text"});
  // Typing guards take longer to tell from others, and seldom are the difference.
  Comparison lenient({project.store, "the project"}, {store, "the text"}, Typings::ignored);
  // A context that the text has no name for is checked with the machine that sees it.
  std::set<ComponentId> seen;
  for (const ComponentId id : project.dependency_order | std::views::reverse)
    if (seen.contains(id) || project.components[id].kind == ComponentKind::machine)
      seen.insert(project.components[id].contexts.begin(), project.components[id].contexts.end());
  Verdict verdict;
  for (u32 position = 0; position < project.dependency_order.size(); ++position) {
    const ComponentId id = project.dependency_order[position];
    if (options.only && options.only != id) continue;
    const std::string_view name = project.store.names[names[id]];
    const FlatSpec* spec = flat.find(store.names.find(name));
    if (spec == nullptr && !options.only && (options.passes_over_unnamed || seen.contains(id))) continue;
    if (spec == nullptr)
      return {
          verdict.agreeing,
          printable(fmt::format("{}: the text has no specification of this name (--component checks just one)", name))};
    std::optional<std::string> fault = comparison.difference(meanings[id], spec->presentation);
    if (fault && !lenient.difference(meanings[id], spec->presentation)) fault.reset();
    if (!fault && options.own_sentences)
      fault = comparison.event_difference(meanings[id], position, spec->presentation, flat.positions.at(spec->name));
    if (const ComponentId above = project.components[id].abstraction;
        !fault && options.notes_own_sentences && above != none<ComponentId>)
      if (const FlatSpec* abstract = flat.find(store.names.find(project.store.names[names[above]]))) {
        const Presentation own = without_import(spec->presentation, abstract->presentation);
        if (comparison.event_difference(meanings[id], position, own, std::nullopt))
          if (const std::optional<std::string> hidden =
                  lenient.event_difference(meanings[id], position, own, std::nullopt))
            verdict.hidden.push_back(printable(fmt::format("{}: {}", name, *hidden)));
      }
    if (fault)
      return {verdict.agreeing, printable(fmt::format("{}: {}", name, *fault)),
              document.specs[flat.positions.at(spec->name)].offset};
    ++verdict.agreeing;
  }
  return verdict;
}

const Diagnostic* unread_part(const Project& project, std::optional<ComponentId> only) {
  std::vector<ComponentId> concerned = only ? ancestors_of(project, *only) : project.dependency_order;
  if (only) concerned.push_back(*only);
  for (const ComponentId id : concerned) {
    const SourceComponent& source = project.source(id);
    const bool lacks_import = std::ranges::count(source.elements, ElementKind::unread_import, &Element::kind) > 0;
    for (const Diagnostic& gap : project.diagnostics) {
      const bool is_unread = gap.code == Code::unsupported || gap.code == Code::notation || gap.code == Code::xml;
      if (gap.file == source.file
              ? is_unread || (lacks_import && (gap.code == Code::missing_target || gap.code == Code::limit))
              : lacks_import && gap.code == Code::unsupported)
        return &gap;
    }
  }
  return nullptr;
}

Verdict verify_same_meaning(Project& original, Project& changed) {
  const IdVector<ComponentId, Presentation> before = presentations_of(original);
  const IdVector<ComponentId, Presentation> after = presentations_of(changed);
  Comparison comparison({original.store, "the original"}, {changed.store, "the result"});
  std::map<std::pair<std::string_view, std::string_view>, u32> positions;
  for (u32 position = 0; position < changed.dependency_order.size(); ++position) {
    const SourceComponent& source = changed.source(changed.dependency_order[position]);
    positions[{source.file, source.name}] = position;
  }
  Verdict verdict;
  for (u32 position = 0; position < original.dependency_order.size(); ++position) {
    const ComponentId id = original.dependency_order[position];
    const SourceComponent& source = original.source(id);
    const auto twin = positions.find({source.file, source.name});
    std::optional<std::string> fault = "it is missing from the result";
    if (twin != positions.end()) {
      const Presentation& meaning = after[changed.dependency_order[twin->second]];
      fault = comparison.difference(before[id], meaning);
      if (!fault) fault = comparison.event_difference(before[id], position, meaning, twin->second);
    }
    if (fault) return {verdict.agreeing, printable(fmt::format("{}: {}", source.name, *fault))};
    ++verdict.agreeing;
  }
  return verdict;
}

} // namespace evtclone
