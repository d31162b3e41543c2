#include "base/json_writer.h"

#include <algorithm>
#include <fmt/format.h>
#include <utility>

namespace evtclone {

void JsonWriter::separate() {
  if (std::exchange(needs_comma_, true)) out_ += ',';
}

JsonWriter& JsonWriter::open(char bracket) {
  separate();
  out_ += bracket;
  needs_comma_ = false;
  return *this;
}

JsonWriter& JsonWriter::close(char bracket) {
  out_ += bracket;
  needs_comma_ = true;
  return *this;
}

JsonWriter& JsonWriter::key(std::string_view name) {
  text(name);
  out_ += ':';
  needs_comma_ = false;
  return *this;
}

JsonWriter& JsonWriter::text(std::string_view value) {
  const auto needs_escape = [](char c) { return c == '"' || c == '\\' || c == '<' || static_cast<u8>(c) < ' '; };
  separate();
  out_ += '"';
  for (auto at = value.begin();; ++at) {
    const auto plain = std::exchange(at, std::find_if(at, value.end(), needs_escape));
    out_.append(plain, static_cast<std::size_t>(at - plain));
    if (at == value.end()) break;
    out_ += fmt::format("\\u{:04x}", static_cast<u8>(*at));
  }
  out_ += '"';
  return *this;
}

JsonWriter& JsonWriter::number(i64 value) {
  const fmt::format_int digits(value);
  separate();
  out_.append(digits.data(), digits.size());
  return *this;
}

JsonWriter& JsonWriter::json(std::string_view value) {
  if (value.empty()) return *this;
  separate();
  std::size_t copied = 0;
  for (std::size_t at = 0; (at = value.find('<', copied)) != std::string_view::npos; copied = at + 1)
    out_.append(value, copied, at - copied).append("\\u003c");
  out_.append(value, copied);
  return *this;
}

} // namespace evtclone
