// What makes XML ill formed, and so unreadable for Rodin, though pugixml lets it through.
#pragma once

#include "base/handle.h"

#include <pugixml.hpp>
#include <string>

namespace evtclone {

struct XmlFault {
  std::size_t offset = 0;
  std::string message;
};

class XmlFaultFinder {
public:
  /// Before parsing. A character that XML cannot hold is replaced, and the text keeps its length.
  explicit XmlFaultFinder(std::string& text);
  /// After parsing. The first of each kind.
  std::vector<XmlFault> faults(const pugi::xml_document& document);

  std::size_t openings() const { return openings_; }

private:
  void add(std::size_t offset, std::string_view kind, const std::string& message);
  void check_characters(std::string& text);
  void check_references(std::string& text, std::size_t start, bool has_markup);
  void check_attributes(pugi::xml_node element);

  std::vector<XmlFault> faults_;
  std::vector<std::string_view> kinds_;
  std::size_t openings_ = 0;            ///< of start tags, going by the text
  std::vector<std::string_view> names_; ///< of one element's attributes
};

} // namespace evtclone
