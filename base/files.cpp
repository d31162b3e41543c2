#include "base/files.h"

#include "base/descriptor.h"
#include "base/error.h"

#include <sys/stat.h>

namespace evtclone {
namespace {

/// Nothing if the file is larger than `max_size`, unless its start will do.
std::optional<std::string> read_up_to(const std::string& path, u64 max_size, bool takes_start) {
  const Descriptor file(path.c_str(), O_RDONLY | O_NONBLOCK);
  struct stat status {};
  if (file.number() < 0 || ::fstat(file.number(), &status) != 0) throw Failure(last_error());
  if (!S_ISREG(status.st_mode)) throw Failure("not a regular file");
  if (static_cast<u64>(status.st_size) > max_size && !takes_start) return std::nullopt;
  std::string bytes(std::min(static_cast<u64>(status.st_size), max_size), '\0');
  for (std::size_t filled = 0; filled < bytes.size();) {
    const ssize_t count = ::read(file.number(), bytes.data() + filled, bytes.size() - filled);
    if (count < 0) throw Failure(last_error());
    if (count == 0) bytes.resize(filled);
    filled += static_cast<std::size_t>(count);
  }
  return bytes;
}

} // namespace

std::string join_path(std::string_view folder, std::string_view name) {
  if (folder == ".") return std::string(name);
  std::string path(folder);
  if (!path.ends_with('/')) path += '/';
  return path += name;
}

std::string_view folder_of(std::string_view path) {
  const std::size_t slash = path.rfind('/');
  return slash == std::string_view::npos ? "." : path.substr(0, std::max<std::size_t>(slash, 1));
}

std::string_view name_of(std::string_view path) { return path.substr(path.rfind('/') + 1); }

std::string_view stem_of(std::string_view path) {
  const std::string_view name = name_of(path);
  return name.substr(0, name.rfind('.'));
}

std::string tidy_path(const std::string& path) {
  std::string shown = std::filesystem::path(path).lexically_normal().string();
  while (shown.size() > 1 && shown.ends_with('/')) shown.pop_back();
  return shown.empty() ? "." : shown;
}

std::string from_here(std::string_view path) {
  namespace fs = std::filesystem;
  const fs::path here = fs::current_path();
  const fs::path relative = (here / path).lexically_normal().lexically_relative(here);
  if (*relative.begin() != "..") return relative.string();
  // The working directory may have been named through a link.
  std::error_code failed;
  const fs::path real = fs::weakly_canonical(here / path, failed);
  return (failed ? relative : real.lexically_relative(here)).string();
}

std::optional<std::string> read_file(const std::string& path, u64 max_size) {
  return read_up_to(path, max_size, false);
}

std::string read_start(const std::string& path, std::size_t size) { return read_up_to(path, size, true).value_or(""); }

std::string read_named(const std::string& path, std::size_t size) try {
  return read_start(path, size);
} catch (const Failure& failure) {
  throw Failure("cannot read " + path + ": " + failure.what());
}

} // namespace evtclone
