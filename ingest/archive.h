// Zip and tar archives, nested ones too, read in memory. Nothing is ever extracted to disk.
#pragma once

#include "formula/diagnostic.h"
#include "ingest/limits.h"

#include <map>

namespace evtclone {

struct Archive {
  /// Contents by shown path, such as `a.zip!/proj/m0.bum` or `a.zip!/b.zip!/m0.bum`.
  std::map<std::string, std::string, std::less<>> members;
  std::vector<Diagnostic> diagnostics;
};

/// Unpacks the members for whose shown path `wanted` holds. A wanted member that is an archive is opened in turn.
Archive read_archive(const std::string& disk_path, const std::string& shown_path, const Limits& limits,
                     const std::function<bool(const std::string&)>& wanted);
/// The same for an archive in memory.
Archive read_archive_bytes(std::string_view bytes, const std::string& shown_path, const Limits& limits,
                           const std::function<bool(const std::string&)>& wanted);

} // namespace evtclone
