// The list of repositories that `fetch` takes.
#pragma once

#include <string>
#include <vector>

namespace evtclone {

struct Repository {
  std::string name;   ///< `owner/name`, or a URL or absolute path
  std::string commit; ///< in full
  std::string folder; ///< `owner+name`; if an earlier row has that, with the start of the commit after an `@`
};

/// One repository and commit on each line, separated by tabs. A heading, further columns and `#` comments are passed
/// over, and so is a repeated row. Throws `Failure` for a line that is none of these, or if there is no row.
std::vector<Repository> read_repository_list(const std::string& path);

} // namespace evtclone
