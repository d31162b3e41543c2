// JSON pieces that several outputs share. Only this folder sees the JSON library.
#pragma once

#include "base/json_writer.h"
#include "formula/diagnostic.h"

#include <nlohmann/json.hpp>

namespace evtclone {

using Json = nlohmann::ordered_json;

/// Of every JSON output. Fields may be added without a change of version.
inline constexpr int json_version = 1;

/// An object that starts with `format` and `version`.
Json json_document(std::string_view format);
std::string to_text(const Json& json, int indent = 1);
/// The list of what `json_of` makes of each item.
Json json_list(const auto& items, auto json_of) {
  Json list = Json::array();
  for (const auto& item : items) list.push_back(json_of(item));
  return list;
}
/// The object as text, with one more key: a long list whose items are already text, each on one line.
std::string with_list(const Json& object, std::string_view key, std::span<const std::string> items);
/// Adds the members of a small object to the one that is being written.
void add_members(JsonWriter& out, const Json& object);

/// Four decimals are plenty, and keep the output the same on every machine.
double rounded(double value);

Json diagnostic_json(const Diagnostic& diagnostic);

} // namespace evtclone
