#include "bench/model_writer.h"

#include "base/files.h"
#include "base/output.h"

#include <fmt/core.h>

namespace evtclone {
namespace {

struct Spelled {
  std::string_view tag;
  std::string_view label;
  std::string_view formula;
};

/// In the order of `ElementKind`.
constexpr auto spellings = std::to_array<Spelled>({{"extendsContext", "target"},
                                                   {"seesContext", "target"},
                                                   {"refinesMachine", "target"},
                                                   {"carrierSet", "identifier"},
                                                   {"constant", "identifier"},
                                                   {"variable", "identifier"},
                                                   {"axiom", "label", "predicate"},
                                                   {"invariant", "label", "predicate"},
                                                   {"variant", "label", "expression"},
                                                   {"event", "label"},
                                                   {"refinesEvent", "target"},
                                                   {"parameter", "identifier"},
                                                   {"guard", "label", "predicate"},
                                                   {"witness", "label", "predicate"},
                                                   {"action", "label", "assignment"}});

std::string attribute(std::string_view name, std::string_view value) {
  std::string text = fmt::format(" org.eventb.core.{}=\"", name);
  for (const char c : value) {
    if (c == '<' || c == '>' || c == '&' || c == '"' || static_cast<u8>(c) < 0x20)
      text += fmt::format("&#{};", static_cast<int>(c));
    else
      text += c;
  }
  return text + '"';
}

} // namespace

std::string to_rodin_xml(const SourceComponent& component) {
  constexpr std::string_view end_of_event = "    </org.eventb.core.event>\n";
  const bool is_machine = component.kind == ComponentKind::machine;
  std::string xml = fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\" standalone=\"no\"?>\n<org.eventb.core.{}File{} version=\"{}\">\n",
      to_string(component.kind), attribute("configuration", "org.eventb.core.fwd"), is_machine ? 5 : 3);
  bool in_event = false;
  for (const ElementId id : component.elements.ids()) {
    const Element& element = component.elements[id];
    if (element.kind > ElementKind::action) continue;
    if (in_event && !is_inside_event(element.kind)) xml += end_of_event;
    const Spelled& spelled = spellings[static_cast<u8>(element.kind)];
    xml += fmt::format("{}<org.eventb.core.{} name=\"internal_element{}\"{}",
                       is_inside_event(element.kind) ? "        " : "    ", spelled.tag, index_of(id),
                       attribute(spelled.label, element.label));
    if (!spelled.formula.empty()) xml += attribute(spelled.formula, element.formula);
    if (element.theorem) xml += attribute("theorem", "true");
    if (element.generated) xml += attribute("generated", "true");
    if (element.ignored) xml += attribute("comment", ignore_marker);
    if (element.kind == ElementKind::event)
      xml += attribute("convergence", std::array{"0", "2", "1"}[static_cast<u8>(element.status)]) +
             attribute("extended", element.extended ? "true" : "false");
    xml += element.kind == ElementKind::event ? ">\n" : "/>\n";
    in_event = element.kind >= ElementKind::event;
  }
  return fmt::format("{}{}</org.eventb.core.{}File>\n", xml, in_event ? end_of_event : "", to_string(component.kind));
}

void write_rodin_project(const std::filesystem::path& folder, std::span<const SourceComponent> components) {
  for (const SourceComponent& component : components)
    if (component.kind != ComponentKind::theory)
      write_new_file(folder / (component.name + (component.kind == ComponentKind::machine ? ".bum" : ".buc")),
                     to_rodin_xml(component));
}

} // namespace evtclone
