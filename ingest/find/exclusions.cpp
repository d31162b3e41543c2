#include "ingest/find/exclusions.h"

#include "base/files.h"

#include <algorithm>
#include <fnmatch.h>

namespace evtclone {
namespace {

std::string as_literal(std::string_view text) {
  std::string glob;
  for (const char c : text) {
    if (std::string_view("\\*?[").find(c) != std::string_view::npos) glob += '\\';
    glob += c;
  }
  return glob;
}

bool matches_glob(const std::string& glob, const char* path) {
  return fnmatch(glob.c_str(), path, FNM_LEADING_DIR) == 0;
}

} // namespace

std::string tidy_pattern(const std::string& pattern) {
  const std::string tidy = tidy_path(pattern);
  return pattern.starts_with("./") && !tidy.starts_with("../") ? "./" + tidy : tidy;
}

Exclusions::Exclusions(std::span<const std::string> patterns)
    : here_(patterns.empty() ? "" : std::filesystem::current_path().string()), patterns_(patterns.size()) {
  for (std::size_t i = 0; i < patterns.size(); ++i) {
    Pattern& pattern = patterns_[i];
    const std::string glob = tidy_pattern(pattern.given = patterns[i]);
    pattern.is_anchored = glob.starts_with('/') || glob.starts_with("./") || glob.starts_with("../");
    pattern.globs = {pattern.is_anchored ? tidy_path(as_literal(here_) + "/" + glob) : glob};
    if (!glob.starts_with('/')) continue;
    // Its folders may be named through a link, or have brackets in their names.
    const std::size_t literal = std::min(glob.rfind('/', glob.find_first_of("*?")), glob.size());
    std::error_code ignored;
    const std::string real = std::filesystem::weakly_canonical(glob.substr(0, literal), ignored).string();
    pattern.globs.insert(pattern.globs.end(), {glob, as_literal(real) + glob.substr(literal)});
  }
}

bool Exclusions::match(const std::string& path) const {
  const std::size_t archive_end = path.rfind("!/");
  bool is_matched = !patterns_.empty() && archive_end != std::string::npos && match(path.substr(0, archive_end));
  for (const Pattern& pattern : patterns_) {
    bool matches = false;
    if (pattern.is_anchored) {
      const std::string absolute = tidy_path(path.starts_with('/') ? path : here_ + "/" + path);
      matches = std::ranges::any_of(pattern.globs,
                                    [&](const std::string& glob) { return matches_glob(glob, absolute.c_str()); });
    } else {
      const std::string rooted = "/" + path;
      for (std::size_t slash = 0; slash != std::string::npos && !matches; slash = rooted.find('/', slash + 1))
        matches = matches_glob(pattern.globs[0], &rooted[slash]) || matches_glob(pattern.globs[0], &rooted[slash + 1]);
    }
    if (matches) pattern.is_used = is_matched = true;
  }
  return is_matched;
}

std::vector<std::string> Exclusions::unused() const {
  std::vector<std::string> given;
  for (const Pattern& pattern : patterns_)
    if (!pattern.is_used) given.push_back(pattern.given);
  return given;
}

} // namespace evtclone
