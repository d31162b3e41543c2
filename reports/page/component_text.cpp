#include "reports/page/component_text.h"

#include "base/text.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

std::string with_single_spaces(std::string_view formula) {
  std::string line;
  for (const char c : trim(formula)) {
    const bool is_space = c == ' ' || c == '\t' || c == '\n' || c == '\r';
    if (!is_space || !line.ends_with(' ')) line += is_space ? ' ' : c;
  }
  return printable(line);
}

} // namespace

ComponentText::ComponentText(const Project& project, ComponentId component)
    : component_(project.components[component]), source_(project.source(component)),
      element_lines_(source_.elements.size(), TextLineId{0}) {
  const IdRange<ElementId> all = source_.elements.ids();
  lines_.add({0, std::string(to_string(source_.kind)), "", printable(source_.name)});
  add_references("refines", 1, ElementKind::refines_machine, all);
  add_references("extends", 1, ElementKind::extends_context, all);
  add_references("sees", 1, ElementKind::sees_context, all);
  add_references("// not read:", 1, ElementKind::unread_import, all);
  add_section("sets", 0, ElementKind::carrier_set, all);
  add_section("constants", 0, ElementKind::constant, all);
  add_section("variables", 0, ElementKind::variable, all);
  add_section("axioms", 0, ElementKind::axiom, all);
  add_section("invariants", 0, ElementKind::invariant, all);
  add_section("variant", 0, ElementKind::variant, all);
  if (std::ranges::count(source_.elements, ElementKind::event, &Element::kind) > 0) lines_.add({0, "events"});
  for (const ElementId id : all)
    if (source_.elements[id].kind == ElementKind::event) add_event(id);
  lines_.add({0, "end"});
}

void ComponentText::add_element(ElementId id, u32 depth, std::string_view keyword) {
  const Element& element = source_.elements[id];
  TextLine line{depth, std::string(keyword), "", printable(element.label), element.line};
  if (component_.formulas[id] != none<NodeId>)
    line.label = std::exchange(line.body, with_single_spaces(element.formula));
  element_lines_[id] = lines_.add(std::move(line));
}

void ComponentText::add_references(std::string_view keyword, u32 depth, ElementKind kind, IdRange<ElementId> among) {
  for (const ElementId id : among)
    if (source_.elements[id].kind == kind) add_element(id, depth, keyword);
}

void ComponentText::add_section(std::string_view heading, u32 depth, ElementKind kind, IdRange<ElementId> among) {
  bool is_first = true;
  for (const ElementId id : among) {
    if (source_.elements[id].kind != kind) continue;
    if (std::exchange(is_first, false)) lines_.add({depth, std::string(heading)});
    add_element(id, depth + 1, source_.elements[id].theorem ? "theorem" : "");
  }
}

void ComponentText::add_event(ElementId id) {
  const Element& event = source_.elements[id];
  const IdRange<ElementId> children = children_of(source_.elements, id);
  add_element(id, 1, event.status == Status::ordinary ? "event" : fmt::format("{} event", to_string(event.status)));
  const std::size_t heading_end = lines_.size();
  add_references(event.extended ? "extends" : "refines", 2, ElementKind::refines_event, children);
  // An initialisation does not name the event that it extends.
  if (event.extended && lines_.size() == heading_end) lines_.add({2, "extends", "", printable(event.label)});
  add_section("any", 2, ElementKind::parameter, children);
  add_section("where", 2, ElementKind::guard, children);
  add_section("with", 2, ElementKind::witness, children);
  add_section("then", 2, ElementKind::action, children);
  lines_.add({1, "end"});
}

} // namespace evtclone
