#include "ingest/rodin_xml.h"

#include "base/files.h"
#include "base/hash.h"
#include "base/text.h"
#include "ingest/xml_faults.h"

#include <algorithm>
#include <charconv>
#include <fmt/core.h>
#include <pugixml.hpp>

namespace evtclone {
namespace {

constexpr std::string_view theory_prefix = "org.eventb.theory.core.";

struct TagInfo {
  std::string_view tag;
  ElementKind kind;
  std::string_view label;
  std::string_view formula;
};

constexpr auto model_tags = std::to_array<TagInfo>({
    {"guard", ElementKind::guard, "label", "predicate"},
    {"action", ElementKind::action, "label", "assignment"},
    {"event", ElementKind::event, "label", ""},
    {"refinesEvent", ElementKind::refines_event, "target", ""},
    {"variable", ElementKind::variable, "identifier", ""},
    {"invariant", ElementKind::invariant, "label", "predicate"},
    {"parameter", ElementKind::parameter, "identifier", ""},
    {"axiom", ElementKind::axiom, "label", "predicate"},
    {"constant", ElementKind::constant, "identifier", ""},
    {"carrierSet", ElementKind::carrier_set, "identifier", ""},
    {"witness", ElementKind::witness, "label", "predicate"},
    {"variant", ElementKind::variant, "label", "expression"},
    {"seesContext", ElementKind::sees_context, "target", ""},
    {"extendsContext", ElementKind::extends_context, "target", ""},
    {"refinesMachine", ElementKind::refines_machine, "target", ""},
});

constexpr auto theory_tags = std::to_array<TagInfo>({
    {"typeParameter", ElementKind::type_parameter, "identifier", ""},
    {"datatypeDefinition", ElementKind::datatype, "identifier", ""},
    {"typeArgument", ElementKind::type_argument, "givenType", ""},
    {"datatypeConstructor", ElementKind::constructor, "identifier", ""},
    {"constructorArgument", ElementKind::destructor, "identifier", "type"},
    {"axiomaticTypeDefinition", ElementKind::axiomatic_type, "identifier", ""},
    {"newOperatorDefinition", ElementKind::theory_operator, "label", ""},
    {"axiomaticOperatorDefinition", ElementKind::theory_operator, "label", "type"},
    {"operatorArgument", ElementKind::argument, "identifier", "expression"},
    {"directOperatorDefinition", ElementKind::definition, "", "formula"},
    {"recursiveDefinitionCase", ElementKind::recursive_case, "expression", "formula"},
});

/// The name without Rodin's or the theory plug-in's prefix; empty for what other plug-ins add.
std::string_view local_name(std::string_view name) {
  if (name.starts_with(core_prefix)) return name.substr(core_prefix.size());
  return name.starts_with(theory_prefix) ? name.substr(theory_prefix.size()) : "";
}

const TagInfo* find_tag(std::span<const TagInfo> table, std::string_view tag) {
  const auto found = std::ranges::find(table, tag, &TagInfo::tag);
  return found == table.end() ? nullptr : &*found;
}

/// An element's attributes by local name.
class Attributes {
public:
  explicit Attributes(pugi::xml_node node) {
    for (pugi::xml_attribute attribute = node.first_attribute(); !attribute.empty();
         attribute = attribute.next_attribute()) {
      const std::string_view name = attribute.name();
      if (name == "name") key_ = attribute.value();
      if (const std::string_view local = local_name(name); !local.empty() && count_ < entries_.size())
        entries_[count_++] = {local, attribute.value()};
    }
  }

  const char* find(std::string_view name) const {
    for (std::size_t i = 0; i < count_; ++i)
      if (entries_[i].first == name) return entries_[i].second;
    return nullptr;
  }
  std::string_view text(std::string_view name) const {
    const char* value = find(name);
    return value == nullptr ? "" : trim(value);
  }
  bool is_true(std::string_view name) const {
    const std::string_view value = text(name);
    return value.size() == 4 && to_lower_ascii(value) == "true";
  }
  std::string_view key() const { return key_; }

private:
  std::array<std::pair<std::string_view, const char*>, 16> entries_;
  std::size_t count_ = 0;
  std::string_view key_;
};

class XmlFile {
public:
  XmlFile(std::string& text, const std::string& file, std::vector<Diagnostic>& diagnostics)
      : file_(file), diagnostics_(diagnostics), lines_(text) {
    if (trim(text).empty()) {
      report(0, Code::xml, "the file is empty");
      return;
    }
    XmlFaultFinder finder(text);
    const pugi::xml_parse_result result = document_.load_buffer_inplace(
        text.data(), text.size(), pugi::parse_default | pugi::parse_doctype | pugi::parse_fragment,
        pugi::encoding_utf8);
    if (result.status == pugi::status_out_of_memory) throw std::bad_alloc();
    if (!result) {
      report(lines_.line_of(static_cast<std::size_t>(result.offset)), Code::xml,
             "not well-formed XML: " + to_lower_ascii(result.description()));
      return;
    }
    for (const pugi::xml_node node : document_.children())
      if (node.type() == pugi::node_doctype &&
          std::string_view(node.value()).find("<!ENTITY") != std::string_view::npos)
        report(line_of(node), Code::entity, "the file defines XML entities; they are neither fetched nor expanded");
    root_ = document_.document_element();
    if (root_.empty()) report(1, Code::xml, "not well-formed XML: no document element found");
    for (const XmlFault& fault : root_.empty() ? std::vector<XmlFault>() : finder.faults(document_))
      report(lines_.line_of(fault.offset), Code::xml, "not well-formed XML: " + fault.message);
  }

  /// The root, if it is one of the two named.
  pugi::xml_node root(std::string_view one, std::string_view other) {
    const std::string_view tag = local_name(root_.name());
    if (root_.empty() || tag == one || tag == other) return root_;
    report(line_of(root_), Code::xml,
           fmt::format("expected the root element {}, found <{}>",
                       one == other ? std::string(one) : fmt::format("{} or {}", one, other), root_.name()));
    return {};
  }

  u32 line_of(pugi::xml_node node) const { return lines_.line_of(static_cast<std::size_t>(node.offset_debug())); }

  void report(u32 line, Code code, std::string message, const std::string& event = "", const std::string& label = "") {
    diagnostics_.push_back({file_, line, event, label, code, std::move(message)});
  }

private:
  const std::string& file_;
  std::vector<Diagnostic>& diagnostics_;
  LineIndex lines_;
  pugi::xml_document document_;
  pugi::xml_node root_;
};

class ModelReader {
public:
  ModelReader(XmlFile& xml, SourceComponent& component, u32 version)
      : xml_(xml), component_(component), version_(version) {}

  void read(pugi::xml_node root) {
    Element whole{.line = xml_.line_of(root)};
    read_marks(whole, Attributes(root), {});
    read_children(root, whole);
    // Former theorems follow all invariants or axioms.
    for (Element& theorem : old_theorems_) component_.elements.add(std::move(theorem));
  }

private:
  bool is_machine() const { return component_.kind == ComponentKind::machine; }

  void read_marks(Element& element, const Attributes& attributes, const Element& parent) {
    element.generated = parent.generated || attributes.is_true("generated");
    const std::string_view comment = attributes.text("comment");
    element.ignored = parent.ignored || comment.find(ignore_marker) != std::string_view::npos;
    if (!comment.empty()) component_.comments.push_back({element.line, std::string(comment)});
  }

  const TagInfo* upgraded_tag(std::string_view tag, bool in_event) const {
    if (tag == "theorem" && !in_event) tag = is_machine() ? "invariant" : "axiom";
    if (tag == "variable" && in_event) tag = "parameter";
    return find_tag(model_tags, tag);
  }

  bool belongs(ElementKind kind, bool in_event) const {
    using enum ElementKind;
    const bool of_context = kind == extends_context || kind == carrier_set || kind == constant || kind == axiom;
    return is_inside_event(kind) == in_event && of_context != is_machine();
  }

  void read_children(pugi::xml_node parent_node, const Element& parent) {
    const bool in_event = parent.kind == ElementKind::event;
    std::vector<std::tuple<u64, u32>> keys;
    for (const pugi::xml_node node : parent_node.children()) {
      const std::string_view tag = local_name(node.name());
      const TagInfo* known = upgraded_tag(tag, in_event);
      if (known == nullptr) continue;
      const Attributes attributes(node);
      Element element{known->kind, std::string(attributes.text(known->label)), "", xml_.line_of(node)};
      const char* formula = known->formula.empty() ? "" : attributes.find(known->formula);
      element.is_padded = !element.label.empty() && element.label != attributes.find(known->label);
      if (element.is_padded) element.padded_label = attributes.find(known->label);
      if (element.label.empty() && known->kind == ElementKind::variant) element.label = "vrn";
      const auto complain = [&](const std::string& fault) {
        xml_.report(element.line, Code::malformed_element, fmt::format("this {} {}", tag, fault), parent.label,
                    element.label);
      };
      if (!belongs(known->kind, in_event)) {
        complain("does not belong here and is skipped");
        continue;
      }
      if (formula == nullptr || (element.label.empty() && known->label != "label")) {
        complain(fmt::format("has no {} and is skipped", formula == nullptr ? known->formula : known->label));
        continue;
      }
      if (element.label.empty()) {
        complain("has no label");
        element.label = fmt::format("{}{}", tag, component_.elements.size());
      }
      if (!attributes.key().empty())
        keys.emplace_back(mix(hash_short(tag), hash_short(attributes.key())), element.line);
      element.formula = formula;
      element.theorem = tag == "theorem" || attributes.is_true("theorem");
      read_marks(element, attributes, parent);
      if (known->kind == ElementKind::event)
        read_event(node, attributes, std::move(element));
      else
        (tag == "theorem" ? old_theorems_ : component_.elements).push_back(std::move(element));
    }
    std::ranges::sort(keys);
    for (std::size_t i = 1; i < keys.size(); ++i)
      if (std::get<0>(keys[i]) == std::get<0>(keys[i - 1]))
        xml_.report(std::get<1>(keys[i]), Code::duplicate,
                    "this element has the internal name of an earlier one, so Rodin does not show it", parent.label);
  }

  void read_event(pugi::xml_node node, const Attributes& attributes, Element event) {
    const std::string_view convergence = attributes.text("convergence");
    if (convergence == "1") event.status = Status::convergent;
    if (convergence == "2") event.status = Status::anticipated;
    if (event.status == Status::ordinary && !convergence.empty() && convergence != "0")
      xml_.report(event.line, Code::malformed_element,
                  fmt::format("convergence '{}' is not 0, 1 or 2; the event counts as ordinary", convergence),
                  event.label);
    const bool inherited = version_ < 3 && attributes.is_true("inherited");
    event.extended = inherited || attributes.is_true("extended");
    component_.elements.add(event);
    if (!inherited)
      read_children(node, event);
    else if (event.label != init_label)
      component_.elements.add({ElementKind::refines_event, event.label, "", event.line});
  }

  XmlFile& xml_;
  SourceComponent& component_;
  u32 version_;
  std::vector<Element> old_theorems_;
};

/// `/Project/T.dtf|org.eventb.theory.core.deployedTheoryRoot#T`
TheoryReference parse_handle(std::string_view handle) {
  const std::string_view path = handle.substr(0, handle.find('|'));
  return {std::string(name_of(folder_of(path))), std::string(stem_of(path))};
}

void read_theory_elements(XmlFile& xml, pugi::xml_node parent, u32 depth, TheoryFile& file) {
  constexpr u32 deepest = 4;
  for (const pugi::xml_node node : parent.children()) {
    const std::string_view tag = local_name(node.name());
    const Attributes attributes(node);
    if (tag == "importTheory" || tag == "availableTheory") file.imports.push_back(parse_handle(attributes.text(tag)));
    if (const TagInfo* known = find_tag(theory_tags, tag)) {
      Element element{known->kind, std::string(attributes.text(known->label)),
                      std::string(attributes.text(known->formula)), xml.line_of(node)};
      element.predicate = !attributes.is_true("formulaType");
      element.infix = attributes.text("notationType") == "INFIX";
      element.associative = attributes.is_true("associative");
      file.theory.elements.add(std::move(element));
    }
    if (depth < deepest) read_theory_elements(xml, node, depth + 1, file);
  }
}

} // namespace

std::optional<ElementKind> element_kind_of_tag(std::string_view tag) {
  const TagInfo* known = find_tag(model_tags, local_name(tag));
  return known == nullptr ? std::nullopt : std::optional(known->kind);
}

XmlNames xml_names_of(ElementKind kind) {
  const TagInfo& known = *std::ranges::find(model_tags, kind, &TagInfo::kind);
  return {known.tag, known.label, known.formula};
}

std::optional<SourceComponent> read_rodin_xml(std::string& text, const std::string& file,
                                              std::vector<Diagnostic>& diagnostics) {
  XmlFile xml(text, file, diagnostics);
  const pugi::xml_node root = xml.root("machineFile", "contextFile");
  if (root.empty()) return std::nullopt;
  const bool is_machine = local_name(root.name()) == "machineFile";
  const u32 current = is_machine ? 5 : 3;
  const std::string_view stated = trim(root.attribute("version").as_string("0"));
  u32 version = 0;
  if (std::from_chars(stated.begin(), stated.end(), version).ec != std::errc() || version > current) {
    xml.report(xml.line_of(root), Code::version,
               fmt::format("file version '{}' is not known; the newest is {}", stated, current));
    return std::nullopt;
  }
  SourceComponent component{is_machine ? ComponentKind::machine : ComponentKind::context, Notation::xml,
                            std::string(stem_of(file)), file};
  if (version < current)
    component.notation = version + 1 < current ? Notation::xml_with_v1_formulas : Notation::old_xml;
  ModelReader(xml, component, version).read(root);
  return component;
}

std::optional<TheoryFile> read_theory_xml(std::string& text, const std::string& file,
                                          std::vector<Diagnostic>& diagnostics) {
  XmlFile xml(text, file, diagnostics);
  const pugi::xml_node root = xml.root("theoryRoot", "theoryLanguageRoot");
  if (root.empty()) return std::nullopt;
  TheoryFile result{{ComponentKind::theory, Notation::xml, std::string(stem_of(file)), file}, {}};
  read_theory_elements(xml, root, 1, result);
  return result;
}

std::optional<ProofCounts> read_proof_status(std::string& text, const std::string& file,
                                             std::vector<Diagnostic>& diagnostics) {
  constexpr int highest_reviewed_confidence = 500;
  XmlFile xml(text, file, diagnostics);
  const pugi::xml_node root = xml.root("psFile", "psFile");
  if (root.empty()) return std::nullopt;
  ProofCounts counts;
  for (const pugi::xml_node node : root.children("org.eventb.core.psStatus")) {
    const Attributes attributes(node);
    if (node.attribute("org.eventb.core.confidence").as_int() <= highest_reviewed_confidence ||
        attributes.is_true("psBroken"))
      ++counts.open;
    else
      ++(attributes.is_true("psManual") ? counts.manual : counts.automatic);
  }
  return counts;
}

} // namespace evtclone
