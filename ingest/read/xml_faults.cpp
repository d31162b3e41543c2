#include "ingest/read/xml_faults.h"

#include "base/branchless.h"

#include <algorithm>
#include <charconv>
#include <fmt/core.h>

namespace evtclone {
namespace {

constexpr std::size_t not_found = std::string_view::npos;

bool is_xml_character(u32 code) {
  if (code < 0x20) return code == '\t' || code == '\n' || code == '\r';
  return code < 0xD800 || (code >= 0xE000 && code < 0xFFFE) || (code >= 0x10000 && code <= 0x10FFFF);
}

bool is_control(char byte) {
  return both(both(static_cast<u8>(byte) < 0x20, byte != '\t'), both(byte != '\n', byte != '\r'));
}

struct ByteCounts {
  std::size_t controls = 0;
  std::size_t openings = 0; ///< each '<' but those before a '/'
  std::size_t markup = 0;   ///< "<!" and "<?"
};

/// Reads the string's terminator too. Without a branch, and with counts that fit a byte, the inner loop is vectorised.
ByteCounts count_bytes(const std::string& text) {
  constexpr std::size_t block = 240;
  ByteCounts counts;
  for (std::size_t start = 0; start < text.size(); start += block) {
    const char* const bytes = text.c_str() + start;
    std::array<u8, 3> sums{};
    for (std::size_t i = 0; i < std::min(block, text.size() - start); ++i) {
      const auto add = [&](std::size_t sum, bool counts_here) {
        sums[sum] = static_cast<u8>(sums[sum] + u8{counts_here});
      };
      add(0, is_control(bytes[i]));
      add(1, both(bytes[i] == '<', bytes[i + 1] != '/'));
      add(2, both(bytes[i] == '<', either(bytes[i + 1] == '!', bytes[i + 1] == '?')));
    }
    counts = {counts.controls + sums[0], counts.openings + sums[1], counts.markup + sums[2]};
  }
  return counts;
}

/// Where the comment, character data, instruction or document type ends that starts here; `at` if none does.
std::size_t end_of_markup(std::string_view text, std::size_t at) {
  const std::string_view rest = text.substr(at);
  std::string_view close = ">";
  if (!rest.starts_with("<!") && !rest.starts_with("<?")) return at;
  if (rest.starts_with("<!--")) close = "-->";
  if (rest.starts_with("<![")) close = "]]>";
  if (rest.starts_with("<?")) close = "?>";
  return std::min(text.find(close, at), text.size());
}

} // namespace

XmlFaultFinder::XmlFaultFinder(std::string& text) {
  const ByteCounts counts = count_bytes(text);
  if (counts.controls > 0) check_characters(text);
  // Rodin writes no comment or the like, and then no '<' needs a look of its own.
  const std::size_t start = text.starts_with("<?") ? end_of_markup(text, 0) : 0;
  const bool is_plain = counts.markup == (start > 0 ? 1 : 0) && text.find('<', 1) >= start;
  if (is_plain) openings_ = counts.openings - counts.markup;
  check_references(text, is_plain ? start : 0, !is_plain);
}

void XmlFaultFinder::add(std::size_t offset, std::string_view kind, const std::string& message) {
  if (std::ranges::count(kinds_, kind) > 0) return;
  kinds_.push_back(kind);
  faults_.push_back({offset, message});
}

void XmlFaultFinder::check_characters(std::string& text) {
  for (std::size_t at = 0; at < text.size(); ++at)
    if (is_control(text[at]))
      add(at, "control", fmt::format("it holds the control character 0x{:02X}", std::exchange(text[at], '?')));
}

void XmlFaultFinder::check_references(std::string& text, std::size_t start, bool has_markup) {
  const bool has_entities = has_markup && std::string_view(text).substr(0, 4096).find("<!DOCTYPE") != not_found;
  std::size_t skipped = 0; // the end of the last comment or the like
  std::size_t tag = has_markup ? text.find('<') : not_found;
  for (std::size_t at = start; (at = text.find('&', at)) != not_found || tag != not_found; ++at) {
    for (; tag < at; tag = text.find('<', tag + 1)) {
      if (const std::size_t end = end_of_markup(text, tag); end > tag)
        skipped = tag = end;
      else if (text[tag + 1] != '/')
        ++openings_;
    }
    if (at == not_found) break;
    if (at < skipped) continue;
    const std::string_view rest = std::string_view(text).substr(at + 1, 32);
    const std::string_view name = rest.substr(0, rest.find(';'));
    if (name == "lt" || name == "gt" || name == "amp" || name == "quot" || name == "apos") continue;
    const std::size_t digits = name.starts_with("#x") ? 2 : 1;
    u32 code = 0;
    const bool is_number = name.starts_with('#') && name.size() > digits && name.size() < rest.size() &&
                           std::from_chars(&name[digits], name.end(), code, digits == 2 ? 16 : 10).ptr == name.end();
    if (!is_number && !has_entities) add(at, "entity", "this '&' starts no known reference; write it as &amp;");
    if (!is_number || is_xml_character(code)) continue;
    add(at, "reference", fmt::format("&{}; is no character of XML", name));
    std::fill_n(text.begin() + static_cast<std::ptrdiff_t>(at), name.size() + 2, '?');
  }
}

void XmlFaultFinder::check_attributes(pugi::xml_node element) {
  constexpr std::size_t most_compared = 32;
  names_.clear();
  for (pugi::xml_attribute one = element.first_attribute(); !one.empty(); one = one.next_attribute()) {
    // Rodin's names differ at their ends.
    const std::string_view name = one.name();
    const auto is_same = [&](std::string_view other) {
      return both(other.size() == name.size(), other.back() == name.back()) && other == name;
    };
    if (std::ranges::any_of(names_, is_same))
      add(static_cast<std::size_t>(element.offset_debug()), "attribute",
          fmt::format("the attribute {} stands twice; the first counts", name));
    if (names_.size() < most_compared) names_.push_back(name);
  }
}

std::vector<XmlFault> XmlFaultFinder::faults(const pugi::xml_document& document) {
  const pugi::xml_node root = document.document_element();
  std::size_t elements = 0;
  // find_node visits every node, without recursion.
  document.find_node([&](pugi::xml_node node) {
    const bool is_element = node.type() == pugi::node_element;
    if (is_element) ++elements, check_attributes(node);
    if (node != root && node.type() != pugi::node_doctype && node.parent() == document)
      add(static_cast<std::size_t>(node.offset_debug()), "root",
          is_element ? "there is a second root element, which is left out" : "there is text outside the root element");
    return false;
  });
  if (openings_ > elements) add(0, "less", "an attribute holds a '<'; write it as &lt;");
  return std::move(faults_);
}

} // namespace evtclone
