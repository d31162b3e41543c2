#include "db/baseline_file.h"

#include "base/error.h"
#include "base/files.h"
#include "base/text.h"
#include "ingest/limits.h"
#include "ingest/read/encoding.h"

#include <charconv>
#include <fmt/core.h>
#include <nlohmann/json.hpp>
#include <sstream>

namespace evtclone {
namespace {

using Json = nlohmann::ordered_json;

constexpr std::string_view baseline_format = "evtclone-baseline";
constexpr int baseline_version = 2;

// In the order of their enums.
constexpr std::array<std::string_view, 3> component_words{"context", "machine", "theory"};
constexpr std::array<std::string_view, 4> notation_words{"xml", "old-xml", "xml-v1-formulas", "text"};
constexpr std::array<std::string_view, 26> element_words{
    "extends",        "sees",     "refines",        "set",           "constant",      "variable",    "axiom",
    "invariant",      "variant",  "event",          "refines-event", "parameter",     "guard",       "witness",
    "action",         "import",   "type-parameter", "datatype",      "type-argument", "constructor", "destructor",
    "axiomatic-type", "operator", "argument",       "definition",    "case"};
static_assert(element_words.size() == static_cast<u8>(ElementKind::recursive_case) + 1U);

struct FlagWord {
  std::string_view word;
  bool Element::*flag;
};
constexpr std::array<FlagWord, 8> flag_words{{{"theorem", &Element::theorem},
                                              {"extended", &Element::extended},
                                              {"generated", &Element::generated},
                                              {"ignored", &Element::ignored},
                                              {"predicate", &Element::predicate},
                                              {"infix", &Element::infix},
                                              {"associative", &Element::associative},
                                              {"padded", &Element::is_padded}}};

std::string one_line(const Json& json) { return json.dump(-1, ' ', false, Json::error_handler_t::replace); }

/// ["guard","grd1","n < d","theorem"]: the kind and the label, and then the formula and any flags.
std::string element_line(const Element& element) {
  Json json = Json::array({element_words[static_cast<u8>(element.kind)], element.label, element.formula});
  if (element.status != Status::ordinary) json.push_back(to_string(element.status));
  for (const auto& [word, flag] : flag_words)
    if (element.*flag) json.push_back(word);
  if (json.size() == 3 && element.formula.empty()) json.erase(2);
  return (is_inside_event(element.kind) ? "    " : "   ") + one_line(json);
}

std::string component_lines(const std::string& project, const SourceComponent& component) {
  std::string text = "  " + one_line({{"project", project},
                                      {"file", component.file},
                                      {"kind", component_words[static_cast<u8>(component.kind)]},
                                      {"name", component.name},
                                      {"notation", notation_words[static_cast<u8>(component.notation)]}});
  text.back() = ',';
  text += "\"elements\":[";
  for (const Element& element : component.elements)
    text += (&element == component.elements.data() ? "\n" : ",\n") + element_line(element);
  return text + "\n  ]}";
}

bool may_stand_in(ComponentKind component, ElementKind kind, bool is_in_event) {
  using enum ElementKind;
  if (component == ComponentKind::theory || kind > unread_import)
    return component == ComponentKind::theory && kind > unread_import;
  if (kind == unread_import) return true;
  const bool of_context = kind == extends_context || kind == carrier_set || kind == constant || kind == axiom;
  return of_context == (component == ComponentKind::context) && (is_in_event || !is_inside_event(kind));
}

class BaselineReader {
public:
  explicit BaselineReader(std::string text) : text_(std::move(text)), lines_(text_) {}

  Baseline read() {
    refuse_conflict();
    const nlohmann::json json = parse();
    if (!json.is_object() || json.value("format", nlohmann::json()) != baseline_format)
      throw Failure("it is not an evtclone baseline");
    try {
      const int version = member(json, "version").get<int>();
      if (version > baseline_version) throw Failure("it was written by a newer version of evtclone");
      return version < 2 ? Baseline(read_counts(json)) : Baseline(read_snapshot(json));
    } catch (const nlohmann::json::exception& error) {
      refuse(without_code(error));
    }
  }

private:
  static constexpr int component_depth = 2;
  static constexpr int element_depth = 4;

  [[noreturn]] void refuse(std::string_view cause) const { throw Failure(fmt::format("line {}: {}", line_, cause)); }

  /// The library's messages start with a code in brackets, and those of its parser go on with a position.
  static std::string without_code(const nlohmann::json::exception& error) {
    const std::string message = error.what();
    const std::size_t dash = message.find(" - ");
    const std::string cause = message.substr(dash == std::string::npos ? message.find("] ") + 2 : dash + 3);
    return cause.substr(0, cause.find("; last read"));
  }

  void refuse_conflict() {
    for (const std::string_view marker : {"<<<<<<<", "=======", ">>>>>>>"}) {
      const std::size_t at = ("\n" + text_).find(fmt::format("\n{}", marker));
      if (at == std::string::npos) continue;
      line_ = lines_.line_of(at);
      refuse("it has merge conflict markers; resolve the conflict");
    }
  }

  /// Notes the line of each key at the top, and of each component and element.
  nlohmann::json parse() {
    using Event = nlohmann::json::parse_event_t;
    std::istringstream stream(text_);
    std::string section;
    const auto note = [&](int depth, Event event, const nlohmann::json& value) {
      const auto line = [&] {
        return lines_.line_of(static_cast<std::size_t>(stream.rdbuf()->pubseekoff(0, std::ios::cur, std::ios::in)) - 1);
      };
      if (depth == 1 && event == Event::key) key_lines_[section = value.get<std::string>()] = line();
      if (section == "components" && depth == component_depth && event == Event::object_start)
        item_lines_.push_back({line()});
      if (section == "components" && depth == element_depth && event == Event::array_start && !item_lines_.empty())
        item_lines_.back().push_back(line());
      return true;
    };
    try {
      return nlohmann::json::parse(stream, note);
    } catch (const nlohmann::json::parse_error& error) {
      if (trim(text_).empty()) throw Failure("it is empty");
      line_ = lines_.line_of(std::min(error.byte, text_.size()) - 1);
      refuse(error.byte > text_.size() ? "it is cut short" : "it is not valid JSON: " + without_code(error));
    } catch (const nlohmann::json::exception& error) {
      throw Failure("it is not valid JSON: " + without_code(error));
    }
  }

  const nlohmann::json& member(const nlohmann::json& object, const std::string& key, bool is_top = true) {
    if (is_top) line_ = key_lines_.contains(key) ? key_lines_.at(key) : 1;
    if (!object.contains(key)) refuse(fmt::format("'{}' is missing", key));
    return object[key];
  }

  CountedBaseline read_counts(const nlohmann::json& json) {
    CountedBaseline baseline{member(json, "classes").get<std::map<std::string, u64>>()};
    for (const auto& [key, count] : member(json, "shapes").get<std::map<std::string, u64>>()) {
      u64 shape = 0;
      if (std::from_chars(key.data(), key.data() + key.size(), shape, 16).ec != std::errc())
        refuse(fmt::format("'{}' is no shape", key));
      baseline.duplicated[shape] = count;
    }
    return baseline;
  }

  template <Handle Enum> Enum meaning_of(const nlohmann::json& value, std::span<const std::string_view> words) const {
    const auto word = value.get<std::string>();
    const auto found = std::ranges::find(words, word);
    if (found == words.end()) refuse(fmt::format("unknown word '{}'", word));
    return id_at<Enum>(static_cast<std::size_t>(found - words.begin()));
  }

  Element read_element(const nlohmann::json& json) const {
    if (!json.is_array() || json.size() < 2) refuse("expected a kind and a label");
    Element element{meaning_of<ElementKind>(json[0], element_words), json[1].get<std::string>(),
                    json.size() > 2 ? json[2].get<std::string>() : "", line_};
    for (std::size_t i = 3; i < json.size(); ++i) {
      const auto word = json[i].get<std::string>();
      const auto* flag = std::ranges::find(flag_words, word, &FlagWord::word);
      if (flag != flag_words.end())
        element.*flag->flag = true;
      else
        element.status =
            meaning_of<Status>(json[i], std::array{to_string(Status::ordinary), to_string(Status::anticipated),
                                                   to_string(Status::convergent)});
    }
    return element;
  }

  SourceComponent read_component(const nlohmann::json& json, std::span<const u32> lines) {
    SourceComponent component{meaning_of<ComponentKind>(member(json, "kind", false), component_words),
                              meaning_of<Notation>(member(json, "notation", false), notation_words),
                              member(json, "name", false).get<std::string>(),
                              member(json, "file", false).get<std::string>()};
    bool is_in_event = false;
    for (const nlohmann::json& item : member(json, "elements", false).get_ref<const nlohmann::json::array_t&>()) {
      line_ = lines[std::min(component.elements.size() + 1, lines.size() - 1)];
      const Element& element = component.elements.emplace_back(read_element(item));
      if (!may_stand_in(component.kind, element.kind, is_in_event))
        refuse(fmt::format("this {} does not belong here", element_words[static_cast<u8>(element.kind)]));
      is_in_event = element.kind == ElementKind::event || is_inside_event(element.kind);
    }
    return component;
  }

  Snapshot read_snapshot(const nlohmann::json& json) {
    Snapshot snapshot{.lost_files = member(json, "unreadable").get<std::vector<std::string>>()};
    std::map<std::string, std::vector<SourceComponent>> projects;
    std::size_t position = 0;
    for (const nlohmann::json& item : member(json, "components").get_ref<const nlohmann::json::array_t&>()) {
      if (!item.is_object()) refuse("expected a component after this line");
      const std::vector<u32>& lines = item_lines_[position++];
      line_ = lines[0];
      std::vector<SourceComponent>& components = projects[member(item, "project", false).get<std::string>()];
      components.push_back(read_component(item, lines));
    }
    for (auto& [path, components] : projects) {
      std::ranges::stable_partition(components,
                                    [](const SourceComponent& one) { return one.kind == ComponentKind::theory; });
      snapshot.projects.push_back({path, std::move(components)});
    }
    return snapshot;
  }

  std::string text_;
  LineIndex lines_;
  u32 line_ = 1; ///< of what is being read
  std::map<std::string, u32> key_lines_;
  std::vector<std::vector<u32>> item_lines_; ///< of each component, and then of its elements
};

} // namespace

std::string baseline_text(const Snapshot& snapshot) {
  std::string text =
      fmt::format("{{\n \"format\": \"{}\",\n \"version\": {},\n \"unreadable\": {},\n \"components\": [",
                  baseline_format, baseline_version, one_line(snapshot.lost_files));
  std::string_view separator = "\n";
  for (const Snapshot::Folder& project : snapshot.projects)
    for (const SourceComponent& component : project.components)
      text.append(std::exchange(separator, ",\n")).append(component_lines(project.path, component));
  return text + "\n ]\n}\n";
}

Baseline read_baseline(const std::string& path) {
  try {
    std::optional<std::string> text = read_file(path, Limits().max_unpacked);
    if (!text) throw Failure("it is too large");
    convert_to_utf8(*text);
    return BaselineReader(std::move(*text)).read();
  } catch (const Failure& failure) {
    throw Failure(
        fmt::format("cannot read the baseline {}: {}\n--update-baseline writes a new one", path, failure.what()));
  }
}

} // namespace evtclone
