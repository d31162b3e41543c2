// `read_theory_xml`: the files of the theory plug-in.
#include "base/files.h"
#include "ingest/read/xml_file.h"

namespace evtclone {
namespace {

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

std::optional<TheoryFile> read_theory_xml(std::string& text, const std::string& file,
                                          std::vector<Diagnostic>& diagnostics) {
  XmlFile xml(text, file, diagnostics);
  const pugi::xml_node root = xml.root("theoryRoot", "theoryLanguageRoot");
  if (root.empty()) return std::nullopt;
  TheoryFile result{{ComponentKind::theory, Notation::xml, std::string(stem_of(file)), file}, {}};
  read_theory_elements(xml, root, 1, result);
  return result;
}

} // namespace evtclone
