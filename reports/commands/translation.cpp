#include "reports/commands/translation.h"

#include "base/text.h"
#include "evt/notation/notation.h"
#include "reports/json.h"

#include <fmt/core.h>

namespace evtclone {
namespace {

std::string_view event_name(const Store& store, NameId event) {
  return store.names[event] == init_label ? "Init" : store.names[event];
}

Json signature_json(const Store& store, const Signature& signature) {
  const auto sorted_by_name = [](Json list) {
    std::sort(list.begin(), list.end(),
              [](const Json& left, const Json& right) { return left.at("name") < right.at("name"); });
    return list;
  };
  const auto typed = [&](const std::map<NameId, TypeId>& symbols) {
    Json list = Json::array();
    for (const auto& [name, sort] : symbols)
      list.push_back({{"name", store.names[name]}, {"sort", store.print_type(sort)}});
    return list;
  };
  std::set<std::string_view> sorts;
  for (const NameId sort : signature.sorts) sorts.insert(store.names[sort]);
  Json operations = typed(signature.constants);
  Json predicates = Json::array();
  for (const auto& [name, profile] : signature.operators) {
    Json entry{{"name", store.names[name]}, {"arguments", Json::array()}};
    for (const TypeId argument : profile.arguments) entry["arguments"].push_back(store.print_type(argument));
    if (!profile.predicate) entry["sort"] = store.print_type(profile.result);
    (profile.predicate ? predicates : operations).push_back(std::move(entry));
  }
  Json events = Json::array();
  for (const NameId event : events_in_order(store, signature))
    events.push_back({{"name", event_name(store, event)}, {"status", to_string(signature.events.at(event))}});
  return {{"sorts", sorts},
          {"operations", sorted_by_name(std::move(operations))},
          {"predicates", sorted_by_name(std::move(predicates))},
          {"events", std::move(events)},
          {"variables", sorted_by_name(typed(signature.variables))}};
}

void collect_imports(const Store& store, const Spec& spec, std::set<std::string_view>& imports) {
  if (spec.name != none<NameId>) imports.insert(store.names[spec.name]);
  for (const Spec& part : spec.parts) collect_imports(store, part, imports);
}

Json presentation_json(Store& store, const NamedPresentation& named, PresentationParts parts, Spelling spelling) {
  Json entry{{"name", store.names[named.name]}};
  if (parts != PresentationParts::sentences) entry["signature"] = signature_json(store, named.presentation->signature);
  if (parts == PresentationParts::both) entry["hidden"] = signature_json(store, named.presentation->hidden);
  if (parts == PresentationParts::signature) return entry;
  entry["sentences"] = Json::array();
  for (const Sentence& sentence : sentences_of(store, *named.presentation))
    entry["sentences"].push_back({{"event", event_name(store, sentence.event)},
                                  {"formula", print_in_notation(store, sentence.formula, spelling)}});
  return entry;
}

} // namespace

std::string document_output(Store& store, const Document& document, const TranslationOutput& output) {
  if (!output.json) return print_document(store, document, output.spelling);
  Json json = json_document("evtclone-translation");
  json["specifications"] = Json::array();
  for (const SpecDefinition& definition : document.specs) {
    std::set<std::string_view> imports;
    collect_imports(store, definition.body, imports);
    json["specifications"].push_back({{"name", store.names[definition.name]},
                                      {"imports", imports},
                                      {"text", print_definition(store, definition, output.spelling)}});
  }
  json["refinements"] = Json::array();
  for (const RefinementDeclaration& declaration : document.refinements) {
    Json events = Json::array();
    for (const MapEntry& entry : declaration.map)
      events.push_back({{"from", event_name(store, entry.from)}, {"to", event_name(store, store[entry.to].name)}});
    json["refinements"].push_back({{"name", store.names[declaration.name]},
                                   {"abstract", store.names[declaration.abstract]},
                                   {"concrete", store.names[declaration.concrete]},
                                   {"events", std::move(events)}});
  }
  return to_text(json);
}

std::string presentations_output(Store& store, std::span<const NamedPresentation> presentations,
                                 PresentationParts parts, const TranslationOutput& output) {
  if (output.json) {
    Json json = json_document("evtclone-translation");
    json["specifications"] = Json::array();
    for (const NamedPresentation& named : presentations)
      json["specifications"].push_back(presentation_json(store, named, parts, output.spelling));
    return to_text(json);
  }
  std::string text;
  for (const auto& [name, presentation] : presentations) {
    if (presentations.size() > 1)
      text += fmt::format("{}%% {}\n", text.empty() ? "" : "\n", printable(store.names[name]));
    if (parts != PresentationParts::sentences) text += print_signature(store, presentation->signature);
    if (parts == PresentationParts::both && presentation->hidden != Signature())
      text += "%% hidden:\n" + print_signature(store, presentation->hidden);
    if (parts == PresentationParts::signature) continue;
    for (const Sentence& sentence : sentences_of(store, *presentation))
      text += print_sentence(store, sentence, output.spelling) + "\n";
  }
  return text;
}

} // namespace evtclone
