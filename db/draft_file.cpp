#include "db/draft_file.h"

#include "base/error.h"
#include "base/output.h"

#include <fcntl.h>
#include <filesystem>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <unistd.h>

namespace evtclone {

DraftFile::DraftFile(const std::string& database, const std::function<void()>& waiting) : shown_(database) {
  std::error_code error;
  target_ = std::filesystem::weakly_canonical(follow_links(database), error).string();
  if (error) target_ = database;
  path_ = target_ + ".draft";
  // The scan that held the lock renames or removes the file, so the lock is good only if the name still leads to it.
  for (bool is_ours = false; !is_ours;) {
    if (draft_ >= 0) ::close(draft_);
    Uninterrupted whole = hold_interruptions();
    draft_ = ::open(path_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
    if (draft_ < 0) fail();
    if (::flock(draft_, LOCK_EX | LOCK_NB) != 0) {
      whole.unlock();
      waiting();
      if (::flock(draft_, LOCK_EX) != 0) fail();
    }
    struct stat held {};
    struct stat named {};
    is_ours = ::fstat(draft_, &held) == 0 && ::stat(path_.c_str(), &named) == 0 && held.st_ino == named.st_ino;
    if (is_ours) unpublished_.emplace(path_);
  }
  if (::ftruncate(draft_, 0) != 0) fail();
}

DraftFile::~DraftFile() {
  unpublished_.reset();
  if (original_ >= 0) ::close(original_);
  ::close(draft_);
}

void DraftFile::fail() const {
  throw Failure(fmt::format("cannot write {}: {}; any earlier results are unchanged", shown_,
                            std::generic_category().message(errno)));
}

void DraftFile::succeed(Start start) {
  struct stat status {};
  original_ = ::open(target_.c_str(), O_RDWR | O_CLOEXEC); // a file that may not be written may not be replaced either
  if (original_ < 0 || ::fstat(original_, &status) != 0 || ::fchmod(draft_, status.st_mode & 0777U) != 0) fail();
  std::ignore = ::fchown(draft_, status.st_uid, status.st_gid);
  for (off_t copied = 0; start == Start::as_copy && copied < status.st_size;)
    if (::sendfile(draft_, original_, &copied, static_cast<std::size_t>(status.st_size - copied)) <= 0) fail();
}

void DraftFile::sync() const {
  if (::fsync(draft_) != 0) fail();
}

void DraftFile::publish() {
  sync();
  const Uninterrupted whole = hold_interruptions();
  // SQLite would apply what is left of an earlier file's journals to this one.
  for (const char* journal : {"-journal", "-wal", "-shm"}) ::unlink((target_ + journal).c_str());
  if (::rename(path_.c_str(), target_.c_str()) != 0) fail();
  if (unpublished_) unpublished_->keep();
  sync_path(std::filesystem::absolute(target_).parent_path());
}

} // namespace evtclone
