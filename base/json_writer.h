// Writes JSON straight into a string, for data that is too bulky to build as a tree first. The text has no "<", so it
// can stand in a script element.
#pragma once

#include "base/handle.h"

#include <string>
#include <string_view>

namespace evtclone {

/// The caller closes what it opens; the writer adds the commas.
class JsonWriter {
public:
  JsonWriter& begin_list() { return open('['); }
  JsonWriter& end_list() { return close(']'); }
  JsonWriter& begin_object() { return open('{'); }
  JsonWriter& end_object() { return close('}'); }
  JsonWriter& key(std::string_view name);

  /// It must be UTF-8.
  JsonWriter& text(std::string_view value);
  JsonWriter& number(i64 value);
  JsonWriter& truth(bool value) { return json(value ? "true" : "false"); }
  /// A value that is JSON already, or some members of an object.
  JsonWriter& json(std::string_view value);

  std::string take() { return std::move(out_); }

private:
  void separate();
  JsonWriter& open(char bracket);
  JsonWriter& close(char bracket);

  std::string out_;
  bool needs_comma_ = false;
};

} // namespace evtclone
