// An open file.
#pragma once

#include <fcntl.h>
#include <string>
#include <system_error>
#include <unistd.h>

namespace evtclone {

inline std::string last_error() { return std::generic_category().message(errno); }

/// False, with `errno` set, unless all of it was written.
inline bool write_all(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) return false;
    if (written > 0) bytes.remove_prefix(static_cast<std::size_t>(written));
  }
  return true;
}

class Descriptor {
public:
  Descriptor(const char* path, int flags) : number_(::open(path, flags | O_CLOEXEC, 0666)) {}
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() {
    const int cause = errno;
    if (is_open()) ::close(number_);
    errno = cause;
  }

  bool is_open() const { return number_ >= 0; }
  int number() const { return number_; }
  bool write(std::string_view bytes) const { return is_open() && write_all(number_, bytes); }

private:
  int number_;
};

} // namespace evtclone
