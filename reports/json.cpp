#include "reports/json.h"

#include <cmath>

namespace evtclone {

Json json_document(std::string_view format) { return {{"format", format}, {"version", json_version}}; }

std::string to_text(const Json& json, int indent) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace) + "\n";
}

std::string with_list(const Json& object, std::string_view key, std::span<const std::string> items) {
  std::string text = to_text(object);
  text.erase(text.rfind("\n}"));
  text.append(",\n \"").append(key).append("\": [");
  for (const std::string& item : items)
    text.append(&item == items.data() ? "\n  " : ",\n  ").append(item, 0, item.size() - 1);
  return text + "\n ]\n}\n";
}

void add_members(JsonWriter& out, const Json& object) {
  const std::string text = to_text(object, -1);
  out.json(std::string_view(text).substr(1, text.rfind('}') - 1));
}

double rounded(double value) { return std::round(value * 10000) / 10000; }

Json diagnostic_json(const Diagnostic& diagnostic) {
  return {{"file", diagnostic.file},
          {"line", diagnostic.line},
          {"event", diagnostic.event},
          {"label", diagnostic.label},
          {"severity", to_string(diagnostic.severity())},
          {"code", info(diagnostic.code).name},
          {"message", diagnostic.message}};
}

} // namespace evtclone
