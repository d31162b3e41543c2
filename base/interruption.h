// Ctrl-C, SIGTERM and SIGHUP end the program at once, but leave no draft and no half-done replacement.
// A signal belongs to the process, so this is the one piece of global state.
#pragma once

#include <filesystem>
#include <shared_mutex>

namespace evtclone {

/// Call it before any thread starts. It also makes an exception that nobody can catch, as when a worker thread cannot
/// be started, end the program with its message and `exit_code`.
void handle_interruptions(int exit_code);

/// While one lives, an interruption waits. Hold it to create something in a draft, or for renamings that go together.
using Uninterrupted = std::shared_lock<std::shared_mutex>;
Uninterrupted hold_interruptions();

/// A file or folder that is removed when this dies or the program is interrupted.
class DraftPath {
public:
  /// The folders between it and `old_folder` were made for it, and go too if they are empty.
  explicit DraftPath(std::filesystem::path path, std::filesystem::path old_folder = {});
  DraftPath(const DraftPath&) = delete;
  DraftPath& operator=(const DraftPath&) = delete;
  ~DraftPath();

  const std::filesystem::path& path() const { return path_; }
  void remove() const;

private:
  std::filesystem::path path_;
  std::filesystem::path old_folder_;
};

/// A child process that an interruption stops first, since it may be writing to a draft.
class WatchedChild {
public:
  explicit WatchedChild(int process);
  WatchedChild(const WatchedChild&) = delete;
  WatchedChild& operator=(const WatchedChild&) = delete;
  ~WatchedChild();

private:
  int process_;
};

} // namespace evtclone
