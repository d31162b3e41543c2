#include "rodin/edit/xml_text.h"

#include "base/error.h"
#include "base/text.h"

#include <fmt/core.h>
#include <optional>

namespace evtclone {
namespace {

constexpr std::string_view xml_blanks = " \t\r\n";

std::size_t just_past(std::string_view text, std::string_view mark, std::size_t from) {
  return text.find(mark, from) + mark.size();
}

/// A value may hold `>`.
std::size_t end_of_tag(std::string_view text, std::size_t at) {
  for (at = text.find_first_of("\"'>", at); text[at] != '>'; at = text.find_first_of("\"'>", at))
    at = text.find(text[at], at + 1) + 1;
  return at + 1;
}

struct AttributeSpan {
  std::size_t begin = 0; ///< of the blanks before its name
  std::size_t quote = 0;
  std::size_t end = 0;
};

std::optional<AttributeSpan> find_attribute(std::string_view tag, std::string_view name) {
  for (std::size_t begin = tag.find_first_of(xml_blanks); begin < tag.size();) {
    const std::size_t equals = tag.find('=', begin);
    if (equals == std::string_view::npos) break;
    const std::size_t quote = tag.find_first_of("\"'", equals);
    const std::size_t end = tag.find(tag[quote], quote + 1) + 1;
    if (trim(tag.substr(begin, equals - begin)) == name) return AttributeSpan{begin, quote, end};
    begin = end;
  }
  return std::nullopt;
}

/// As Rodin writes it.
std::string as_attribute_value(std::string_view value) {
  std::string text = "\"";
  for (const char c : value) {
    if (c == '&' || c == '<' || c == '>' || c == '"')
      text += c == '&' ? "&amp;" : (c == '<' ? "&lt;" : (c == '>' ? "&gt;" : "&quot;"));
    else if (c == '\t' || c == '\n' || c == '\r')
      text += fmt::format("&#{};", int{c});
    else if (static_cast<u8>(c) < ' ')
      throw Failure(fmt::format("a Rodin file cannot hold the control character in '{}'", printable(value)));
    else
      text += c;
  }
  return text + '"';
}

} // namespace

bool parse_for_spans(pugi::xml_document& document, std::string_view text) {
  return document.load_buffer(text.data(), text.size(), pugi::parse_full, pugi::encoding_utf8);
}

XmlSpan span_of(std::string_view text, pugi::xml_node element) {
  const auto start_of = [](pugi::xml_node node) { return static_cast<std::size_t>(node.offset_debug()); };
  // Down to the last thing inside it, and then past one end tag for each step back up.
  u32 open = 0;
  pugi::xml_node last = element;
  for (; !last.last_child().empty(); last = last.last_child()) ++open;
  std::size_t end = start_of(last);
  if (last.type() == pugi::node_element) {
    end = end_of_tag(text, end);
    open += text[end - 2] == '/' ? 0U : 1U;
  } else if (last.type() != pugi::node_pcdata) {
    end = just_past(text, last.type() == pugi::node_comment ? "-->" : (last.type() == pugi::node_cdata ? "]]>" : "?>"),
                    end);
  }
  for (; open > 0; --open) end = just_past(text, ">", text.find("</", end));
  return {start_of(element) - 1, end_of_tag(text, start_of(element)), end};
}

void set_xml_attribute(std::string& tag, std::string_view name, std::string_view value) {
  if (const std::optional<AttributeSpan> span = find_attribute(tag, name))
    tag.replace(span->quote, span->end - span->quote, as_attribute_value(value));
  else
    tag.insert(tag.find_last_not_of(" \t\r\n/>") + 1, fmt::format(" {}={}", name, as_attribute_value(value)));
}

void remove_xml_attribute(std::string& tag, std::string_view name) {
  if (const std::optional<AttributeSpan> span = find_attribute(tag, name))
    tag.erase(span->begin, span->end - span->begin);
}

} // namespace evtclone
