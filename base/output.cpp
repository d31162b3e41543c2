#include "base/output.h"

#include "base/descriptor.h"
#include "base/error.h"
#include "base/hash.h"
#include "base/interruption.h"
#include "base/parallel.h"

#include <fmt/core.h>
#include <optional>
#include <set>
#include <sys/stat.h>
#include <sys/xattr.h>

namespace evtclone {
namespace {

namespace fs = std::filesystem;

constexpr const char* stamp_attribute = "user.evtclone.hash";

std::string stamp_for(std::string_view bytes) { return to_hex(hash_bytes(bytes), 16); }

std::string attribute_for(const fs::path& file) { return "user.evtclone." + stamp_for(file.filename().string()); }

[[noreturn]] void fail_to_write(const fs::path& path) {
  throw Failure(fmt::format("cannot write {}: {}", path.string(), last_error()));
}

fs::path folder_around(const fs::path& path) { return path.has_parent_path() ? path.parent_path() : "."; }

bool is_in_proc(const fs::path& path) {
  std::error_code ignored;
  return fs::weakly_canonical(folder_around(path), ignored).string().starts_with("/proc/");
}

bool fill(const Descriptor& file, std::string_view bytes) {
  if (!file.write(bytes)) return false;
  const std::string stamp = stamp_for(bytes);
  ::fsetxattr(file.number(), stamp_attribute, stamp.data(), stamp.size(), 0);
  return ::fsync(file.number()) == 0 || errno == EINVAL;
}

class Replacement {
public:
  Replacement(const OutputFile& file, u32 number) : file_(file), target_(follow_links(file.path)) {
    if (is_stream(target_)) return;
    struct stat before {};
    const bool exists = ::stat(target_.c_str(), &before) == 0;
    if (exists ? ::access(target_.c_str(), W_OK) != 0 : errno == ELOOP) fail_to_write(file.path);
    const Uninterrupted whole = hold_interruptions();
    std::error_code ignored;
    fs::create_directories(folder_around(target_), ignored);
    const fs::path& path =
        draft_.emplace(folder_around(target_) / fmt::format(".evtclone-{}-{}.tmp", ::getpid(), number)).path();
    const Descriptor draft(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW);
    // Only the file itself keeps its other names, or an owner that we cannot give.
    is_in_place_ =
        exists && (draft.is_open() ? before.st_nlink > 1 || ::fchown(draft.number(), before.st_uid, before.st_gid) != 0
                                   : errno == EACCES);
    if (is_in_place_ && !draft.is_open()) return;
    if (exists) ::fchmod(draft.number(), before.st_mode & 07777U);
    if (!fill(draft, file.bytes)) fail_to_write(file.path);
  }

  bool is_for_stream() const { return !draft_; }
  const fs::path& target() const { return target_; }

  void finish() {
    if (!draft_) {
      if (!Descriptor(target_.c_str(), O_WRONLY | O_APPEND).write(file_.bytes) && errno != EPIPE)
        fail_to_write(file_.path);
    } else if (is_in_place_ || ::rename(draft_->path().c_str(), target_.c_str()) != 0) {
      // A file that is mounted by itself cannot be renamed over.
      if (!is_in_place_ && errno != EBUSY) fail_to_write(file_.path);
      ::unlink(draft_->path().c_str());
      if (!fill(Descriptor(target_.c_str(), O_WRONLY | O_TRUNC), file_.bytes)) fail_to_write(file_.path);
    }
  }

private:
  const OutputFile& file_;
  fs::path target_;
  std::optional<DraftPath> draft_;
  bool is_in_place_ = false;
};

} // namespace

void write_files(std::span<const OutputFile> files) {
  std::vector<std::optional<Replacement>> replacements(files.size());
  run_parallel(size32(files), [&](u32 i, u32) { replacements[i].emplace(files[i], i); });
  std::set<fs::path> folders;
  {
    const Uninterrupted whole = hold_interruptions();
    for (std::optional<Replacement>& one : replacements)
      if (one && !one->is_for_stream()) one->finish(), folders.insert(folder_around(one->target()));
  }
  for (const fs::path& folder : folders) sync_path(folder);
  // These may block for ever, so they can be interrupted.
  for (std::optional<Replacement>& one : replacements)
    if (one && one->is_for_stream()) one->finish();
}

void write_file(const fs::path& path, std::string bytes) {
  const OutputFile file{path, std::move(bytes)};
  write_files({&file, 1});
  // An editor may save under a new name and rename that, so the folder has the stamp too. Its room is small.
  constexpr ssize_t most_bytes = 1000;
  const fs::path target = follow_links(path);
  const std::string stamp = stamp_for(file.bytes);
  if (!is_stream(target))
    ::setxattr(folder_around(target).c_str(), attribute_for(target).c_str(), stamp.data(), stamp.size(),
               ::listxattr(folder_around(target).c_str(), nullptr, 0) < most_bytes ? 0 : XATTR_REPLACE);
}

void write_new_file(const fs::path& path, std::string_view bytes) {
  const Uninterrupted whole = hold_interruptions();
  std::error_code ignored;
  fs::create_directories(folder_around(path), ignored);
  if (!Descriptor(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW).write(bytes)) fail_to_write(path);
}

void sync_path(const fs::path& path) {
  const Descriptor file(path.c_str(), O_RDONLY | O_NONBLOCK);
  if (file.is_open() && ::fsync(file.number()) != 0 && errno != EINVAL) fail_to_write(path);
}

void sync_tree(const fs::path& folder) {
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder))
    if (!entry.is_symlink()) sync_path(entry.path());
  sync_path(folder);
}

fs::path follow_links(fs::path path) {
  constexpr u32 most_links = 40;
  std::error_code ignored;
  // `new/../x` is `x`, though the system cannot see that until there is such a folder.
  if (!fs::exists(folder_around(path), ignored))
    path = fs::weakly_canonical(fs::absolute(folder_around(path)), ignored) / path.filename();
  for (u32 step = 0; step < most_links && fs::is_symlink(path, ignored) && !is_in_proc(path); ++step)
    path = path.parent_path() / fs::read_symlink(path, ignored);
  return path;
}

bool is_stream(const fs::path& path) {
  std::error_code ignored;
  return fs::is_other(path, ignored) || is_in_proc(follow_links(path));
}

Stamp stamp_of(const fs::path& path, std::string_view bytes) {
  std::array<char, 64> stamp{};
  const fs::path target = follow_links(path);
  ssize_t size = ::getxattr(target.c_str(), stamp_attribute, stamp.data(), stamp.size());
  if (size < 0)
    size = ::getxattr(folder_around(target).c_str(), attribute_for(target).c_str(), stamp.data(), stamp.size());
  if (size < 0) return Stamp::absent;
  return std::string_view(stamp.data(), static_cast<std::size_t>(size)) == stamp_for(bytes) ? Stamp::intact
                                                                                            : Stamp::broken;
}

} // namespace evtclone
