// Ctrl-C, SIGTERM and SIGHUP end the program at once, but leave no draft and no half-done replacement.
// A signal belongs to the process, so this is the one piece of global state.
#pragma once

#include <filesystem>
#include <shared_mutex>
#include <vector>

namespace evtclone {

/// Call it before any thread starts.
void handle_interruptions();

/// While one lives, an interruption waits. Hold it to create something in a draft, or for renamings that go together.
using Uninterrupted = std::shared_lock<std::shared_mutex>;
Uninterrupted hold_interruptions();

/// A file or folder that is removed when this dies or the program is interrupted, unless it is kept.
class DraftPath {
public:
  /// `with_new_folders` also removes the folders around it that do not exist yet, if they are then empty.
  explicit DraftPath(std::filesystem::path path, bool with_new_folders = false);
  DraftPath(const DraftPath&) = delete;
  DraftPath& operator=(const DraftPath&) = delete;
  ~DraftPath();

  const std::filesystem::path& path() const { return path_; }
  void keep();
  void remove() const;

private:
  std::filesystem::path path_;
  std::vector<std::filesystem::path> new_folders_; ///< innermost first
  bool is_kept_ = false;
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
