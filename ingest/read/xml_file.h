// What the readers of Rodin's XML formats have in common.
#pragma once

#include "base/text.h"
#include "ingest/read/rodin_xml.h"
#include "ingest/read/xml_faults.h"

#include <algorithm>
#include <cstring>
#include <fmt/core.h>
#include <pugixml.hpp>

namespace evtclone {

inline constexpr std::string_view theory_prefix = "org.eventb.theory.core.";

/// For the short names of tags and attributes, this is much quicker than the library's comparison.
[[gnu::always_inline]] inline bool is_same_name(std::string_view left, std::string_view right) {
  return left.size() == right.size() && std::memcmp(left.data(), right.data(), right.size()) == 0;
}

/// The name without Rodin's or the theory plug-in's prefix; empty for what other plug-ins add.
inline std::string_view local_name(std::string_view name) {
  if (name.size() >= core_prefix.size() && is_same_name({name.data(), core_prefix.size()}, core_prefix))
    return {name.data() + core_prefix.size(), name.size() - core_prefix.size()};
  return name.starts_with(theory_prefix) ? name.substr(theory_prefix.size()) : "";
}

inline const TagInfo* find_tag(std::span<const TagInfo> table, std::string_view tag) {
  for (const TagInfo& known : table)
    if (!tag.empty() && known.tag[0] == tag[0] && is_same_name(known.tag, tag)) return &known;
  return nullptr;
}

/// An element's attributes by local name.
class Attributes {
public:
  explicit Attributes(pugi::xml_node node) {
    for (pugi::xml_attribute attribute = node.first_attribute(); !attribute.empty();
         attribute = attribute.next_attribute()) {
      const std::string_view name = attribute.name();
      if (is_same_name(name, "name")) key_ = attribute.value();
      if (const std::string_view local = local_name(name); !local.empty() && count_ < entries_.size())
        entries_[count_++] = {local.data(), local.size(), attribute.value()};
    }
  }

  [[gnu::always_inline]] const char* find(std::string_view name) const {
    for (const Entry& entry : std::span(entries_).first(count_))
      if (is_same_name({entry.name, entry.size}, name)) return entry.value;
    return nullptr;
  }
  [[gnu::always_inline]] std::string_view text(std::string_view name) const {
    const char* value = find(name);
    return value == nullptr ? "" : trim(value);
  }
  [[gnu::always_inline]] bool is_true(std::string_view name) const {
    const std::string_view value = text(name);
    return value.size() == 4 && to_lower_ascii(value) == "true";
  }
  std::string_view key() const { return key_; }

private:
  struct Entry {
    const char* name;
    std::size_t size;
    const char* value;
  };

  std::array<Entry, 16> entries_;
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
    most_elements_ = finder.openings();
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

  std::size_t most_elements() const { return most_elements_; }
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
  std::size_t most_elements_ = 0;
};

} // namespace evtclone
