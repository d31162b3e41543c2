#include "base/files.h"

#include "base/error.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

namespace evtclone {
namespace {

std::string last_error() { return std::generic_category().message(errno); }

class Descriptor {
public:
  Descriptor(const char* path, int flags) : number_(::open(path, flags | O_CLOEXEC, 0666)) {}
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() { close(); }

  int number() const { return number_; }
  bool close() { return number_ >= 0 && ::close(std::exchange(number_, -1)) == 0; }
  bool write_and_close(std::string_view bytes) {
    while (!bytes.empty()) {
      const ssize_t written = number_ < 0 ? -1 : ::write(number_, bytes.data(), bytes.size());
      if (written < 0) return false;
      bytes.remove_prefix(static_cast<std::size_t>(written));
    }
    return close();
  }

private:
  int number_;
};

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
  const Descriptor file(path.c_str(), O_RDONLY | O_NONBLOCK);
  struct stat status {};
  if (file.number() < 0 || ::fstat(file.number(), &status) != 0) throw Failure(last_error());
  if (!S_ISREG(status.st_mode)) throw Failure("not a regular file");
  if (static_cast<u64>(status.st_size) > max_size) return std::nullopt;
  std::string bytes(static_cast<std::size_t>(status.st_size), '\0');
  for (std::size_t filled = 0; filled < bytes.size();) {
    const ssize_t count = ::read(file.number(), bytes.data() + filled, bytes.size() - filled);
    if (count < 0) throw Failure(last_error());
    if (count == 0) bytes.resize(filled);
    filled += static_cast<std::size_t>(count);
  }
  return bytes;
}

void write_file(const std::filesystem::path& path, std::string_view bytes) {
  namespace fs = std::filesystem;
  const auto failure = [&] { return Failure(fmt::format("cannot write {}: {}", path.string(), last_error())); };
  std::error_code ignored;
  const fs::file_status before = fs::status(path, ignored);
  if (fs::exists(before) && !fs::is_regular_file(before)) { // such as /dev/stdout, which must not be replaced
    if (!Descriptor(path.c_str(), O_WRONLY).write_and_close(bytes)) throw failure();
    return;
  }
  if (path.has_parent_path()) fs::create_directories(path.parent_path(), ignored);
  const fs::path draft = path.parent_path() / fmt::format(".evtclone-{}-{}.tmp", ::getpid(), ::gettid());
  const bool written = Descriptor(draft.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW).write_and_close(bytes);
  if (written && fs::exists(before)) fs::permissions(draft, before.permissions(), ignored);
  if (written && ::rename(draft.c_str(), path.c_str()) == 0) return;
  const int cause = errno;
  fs::remove(draft, ignored);
  errno = cause;
  throw failure();
}

} // namespace evtclone
