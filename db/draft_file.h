// A scan writes to a draft beside the database, and renames it over the database at the end. The database itself is
// never written to, so whatever stops a scan, the earlier results stay whole, and readers need no lock and no recovery.
// The lock on the draft is what makes a second scan wait.
#pragma once

#include "base/interruption.h"

#include <functional>
#include <optional>
#include <string>

namespace evtclone {

class DraftFile {
public:
  enum class Start : bool { empty, as_copy };

  /// Calls `waiting` if another scan holds the draft, and then waits for it.
  DraftFile(const std::string& database, const std::function<void()>& waiting);
  DraftFile(const DraftFile&) = delete;
  DraftFile& operator=(const DraftFile&) = delete;
  /// Removes the draft unless it was published.
  ~DraftFile();

  const std::string& path() const { return path_; }
  /// The database, with links resolved.
  const std::string& target() const { return target_; }
  /// Takes the owner and mode of the database that the draft will replace.
  void succeed(Start start);
  /// Flushes the draft to the disk and makes it the database.
  void publish();
  /// Does early what would otherwise delay `publish`.
  void sync() const;

private:
  [[noreturn]] void fail() const;

  std::string shown_;
  std::string target_;
  std::string path_;
  int draft_ = -1;
  int original_ = -1; ///< stays open, since closing it would drop SQLite's locks on that file
  std::optional<DraftPath> unpublished_;
};

} // namespace evtclone
