#include "modularise/rodin_editor.h"

#include "base/error.h"
#include "base/text.h"
#include "ingest/encoding.h"
#include "ingest/rodin_xml.h"

#include <fmt/core.h>
#include <pugixml.hpp>
#include <sstream>

namespace evtclone {
namespace {

constexpr const char* comment_attribute = "org.eventb.core.comment";

void set_attribute(pugi::xml_node node, const char* name, const std::string& value) {
  (node.attribute(name).empty() ? node.append_attribute(name) : node.attribute(name)).set_value(value.c_str());
}

bool is_layout(pugi::xml_node node) { return node.type() == pugi::node_pcdata && trim(node.value()).empty(); }

} // namespace

struct RodinEditor::Document {
  pugi::xml_document xml;
  IdVector<ElementId, pugi::xml_node> nodes;
  bool has_crlf = false;

  /// Rodin tells siblings apart by `name`.
  void give_unused_name(pugi::xml_node node) const {
    std::string name = node.attribute("name").as_string("extends");
    node.remove_attribute("name");
    while (!xml.document_element().find_child_by_attribute("name", name.c_str()).empty()) name += '_';
    node.prepend_attribute("name").set_value(name.c_str());
  }
};

RodinEditor::RodinEditor(std::string bytes, const SourceComponent& source) : document_(std::make_unique<Document>()) {
  convert_to_utf8(bytes);
  document_->has_crlf = bytes.find("\r\n") != std::string::npos;
  document_->xml.load_buffer(bytes.data(), bytes.size(), pugi::parse_full | pugi::parse_ws_pcdata, pugi::encoding_utf8);
  const auto collect = [&](pugi::xml_node node) {
    const std::optional<ElementKind> kind = element_kind_of_tag(node.name());
    if (kind) document_->nodes.push_back(node);
    return kind == ElementKind::event;
  };
  for (const pugi::xml_node node : document_->xml.document_element().children())
    if (collect(node))
      for (const pugi::xml_node part : node.children()) collect(part);
  if (document_->nodes.size() != source.elements.size())
    throw Failure(fmt::format("internal error: cannot find the elements of {} again", source.file));
}

RodinEditor::RodinEditor()
    : RodinEditor(R"(<?xml version="1.0" encoding="UTF-8" standalone="no"?>)"
                  R"(<org.eventb.core.contextFile org.eventb.core.configuration="org.eventb.core.fwd" version="3">)"
                  "\n</org.eventb.core.contextFile>",
                  {}) {}

RodinEditor::RodinEditor(RodinEditor&&) noexcept = default;
RodinEditor& RodinEditor::operator=(RodinEditor&&) noexcept = default;
RodinEditor::~RodinEditor() = default;

std::string RodinEditor::comment(ElementId element) const {
  return document_->nodes[element].attribute(comment_attribute).value();
}

void RodinEditor::add_comment(ElementId element, const std::string& line) {
  const std::string before = comment(element);
  set_attribute(document_->nodes[element], comment_attribute, before.empty() ? line : before + "\n" + line);
}

void RodinEditor::remove(ElementId element) {
  const pugi::xml_node node = document_->nodes[element];
  if (is_layout(node.previous_sibling())) node.parent().remove_child(node.previous_sibling());
  node.parent().remove_child(node);
}

void RodinEditor::set_extended(ElementId event) {
  set_attribute(document_->nodes[event], "org.eventb.core.extended", "true");
}

ElementId RodinEditor::adopt(const RodinEditor& other, ElementId element) {
  pugi::xml_node root = document_->xml.document_element();
  const pugi::xml_node copy = root.append_copy(other.document_->nodes[element]);
  document_->give_unused_name(copy);
  root.append_child(pugi::node_pcdata).set_value("\n");
  return document_->nodes.add(copy);
}

void RodinEditor::add_extends(const std::string& context) {
  pugi::xml_node root = document_->xml.document_element();
  const std::string layout = is_layout(root.first_child()) ? root.first_child().value() : "\n";
  pugi::xml_node node = root.prepend_child("org.eventb.core.extendsContext");
  document_->give_unused_name(node);
  set_attribute(node, "org.eventb.core.target", context);
  root.prepend_child(pugi::node_pcdata).set_value(layout.c_str());
}

std::string RodinEditor::save() {
  pugi::xml_node root = document_->xml.document_element();
  root.remove_attribute("org.eventb.texttools.text_representation");
  root.remove_attribute("org.eventb.texttools.text_lastmodified");
  std::ostringstream out;
  for (const pugi::xml_node node : document_->xml.children()) {
    if (node.type() == pugi::node_declaration &&
        to_lower_ascii(node.attribute("encoding").as_string("utf-8")) != "utf-8")
      set_attribute(node, "encoding", "UTF-8");
    node.print(out, "", pugi::format_raw, pugi::encoding_utf8);
    out << '\n';
  }
  std::string text;
  for (const char c : out.str())
    text += c == '\n' && document_->has_crlf ? std::string_view("\r\n") : std::string_view(&c, 1);
  return text;
}

} // namespace evtclone
