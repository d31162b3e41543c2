// The patterns of --exclude.
#pragma once

#include <atomic>
#include <span>
#include <string>
#include <vector>

namespace evtclone {

/// The pattern without steps that lead nowhere, but still anchored if it was.
std::string tidy_pattern(const std::string& pattern);

/// A pattern that starts with `./`, `../` or `/` is anchored. Any other matches a path or any of its tails. What is in
/// a matching folder or archive matches too. Threads may share it.
class Exclusions {
public:
  explicit Exclusions(std::span<const std::string> patterns);

  bool empty() const { return patterns_.empty(); }
  bool match(const std::string& path) const;
  /// Those that have matched nothing so far, as they were given.
  std::vector<std::string> unused() const;

private:
  struct Pattern {
    std::string given;
    std::vector<std::string> globs;
    bool is_anchored = false; ///< then the globs are for absolute paths
    mutable std::atomic<bool> is_used = false;
  };
  std::string here_;
  std::vector<Pattern> patterns_;
};

} // namespace evtclone
