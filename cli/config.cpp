#include "cli/config.h"

#include "base/error.h"
#include "base/files.h"
#include "base/text.h"
#include "ingest/limits.h"
#include "ingest/read/encoding.h"

#include <algorithm>
#include <fmt/core.h>
#include <toml++/toml.h>

namespace evtclone {
namespace {

std::vector<std::string> known_keys() {
  std::vector<std::string> keys;
  for (const std::unique_ptr<Command>& command : all_commands())
    for (const Argument& argument : command->describe().arguments)
      if (argument.in_config) keys.push_back(argument.long_name().substr(2));
  return keys;
}

toml::table read_table(const std::string& path) {
  try {
    std::string text = read_file(path, mebibyte).value_or("\n= the file is too large");
    convert_to_utf8(text);
    return toml::parse(text);
  } catch (const toml::parse_error& error) {
    throw UsageError(fmt::format("{}:{}: {}", path, error.source().begin.line, error.description()));
  } catch (const Failure& failure) {
    throw UsageError(fmt::format("cannot read {}: {}", path, failure.what()));
  }
}

class Setter {
public:
  Setter(const std::string& path, const Argument& argument, const toml::node& value)
      : path_(path), argument_(argument), value_(value) {}

  void operator()(bool* target) const { *target = as<bool>(value_, "true or false"); }
  void operator()(u32* target) const { *target = as<u32>(value_, "a whole number"); }
  void operator()(double* target) const { *target = as<double>(value_, "a number"); }
  template <class T> void operator()(std::optional<T>* target) const { (*this)(&target->emplace()); }
  void operator()(ByteSize target) const { *target.bytes = as<u64>(value_, "a number of bytes"); }
  void operator()(std::string* target) const {
    const std::filesystem::path written = as<std::string>(value_, "text");
    if (written.is_absolute() || written.lexically_normal().string().starts_with(".."))
      refuse("a path inside the folder of this file");
    *target = text(value_);
  }
  void operator()(std::vector<std::string>* target) const {
    if (!value_.is_array()) return target->push_back(text(value_));
    for (const toml::node& item : *value_.as_array()) target->push_back(text(item));
  }

private:
  [[noreturn]] void refuse(std::string_view wanted) const {
    throw UsageError(fmt::format("{}:{}: '{}' takes {}", path_, value_.source().begin.line,
                                 argument_.long_name().substr(2), wanted));
  }
  template <class T> T as(const toml::node& node, std::string_view wanted) const {
    const std::optional<T> value = node.value<T>();
    if (!value || node.is_boolean() != std::is_same_v<T, bool>) refuse(wanted);
    return *value;
  }
  /// Paths are relative to the file.
  std::string text(const toml::node& node) const {
    const auto written = as<std::string>(node, "text");
    if (trim(written).empty()) refuse("text that is not empty");
    const bool is_path = argument_.value == "FILE" || argument_.value == "PATH";
    if (argument_.value == "GLOB" && (written.starts_with("./") || written.starts_with("../")))
      return join_path(std::filesystem::absolute(folder_of(path_)).string(), written);
    return is_path && !written.starts_with('/') ? join_path(folder_of(path_), written) : written;
  }

  const std::string& path_;
  const Argument& argument_;
  const toml::node& value_;
};

} // namespace

std::vector<const Argument*> apply_config(const std::string& named, const std::string& folder,
                                          std::span<const Argument* const> arguments) {
  std::string path = named;
  std::error_code ignored;
  for (const std::string& place : {folder, std::string(".")})
    if (path.empty() && !place.empty() && std::filesystem::is_regular_file(join_path(place, "evtclone.toml"), ignored))
      path = join_path(place, "evtclone.toml");
  if (path.empty()) return {};

  const std::vector<std::string> keys = known_keys();
  std::vector<const Argument*> set;
  for (const auto& [written, value] : read_table(path)) {
    std::string key(written.str());
    std::ranges::replace(key, '_', '-');
    if (std::ranges::count(keys, key) == 0)
      throw UsageError(
          fmt::format("{}:{}: unknown key '{}'{}", path, written.source().begin.line, key, did_you_mean(key, keys)));
    for (const Argument* argument : arguments)
      if (argument->long_name() == "--" + key)
        std::visit(Setter(path, *argument, value), set.emplace_back(argument)->target);
  }
  return set;
}

} // namespace evtclone
