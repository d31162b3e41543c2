// Well-formed XML as text, so that an edit leaves every other byte as it is.
#pragma once

#include <pugixml.hpp>
#include <string>
#include <string_view>

namespace evtclone {

/// Byte positions in the text that the element was parsed from.
struct XmlSpan {
  std::size_t begin = 0;
  std::size_t content = 0; ///< just past the start tag
  std::size_t end = 0;
};

/// Parses UTF-8 so that `span_of` works. False if it is not well formed.
bool parse_for_spans(pugi::xml_document& document, std::string_view text);
XmlSpan span_of(std::string_view text, pugi::xml_node element);

/// Replaces the attribute's value in a start tag, or adds it. Throws `Failure` if XML cannot hold the value.
void set_xml_attribute(std::string& tag, std::string_view name, std::string_view value);
void remove_xml_attribute(std::string& tag, std::string_view name);

} // namespace evtclone
