// Faults of an archive that libarchive passes over, or does not name.
#pragma once

#include "base/handle.h"

#include <optional>
#include <string>

struct archive;

namespace evtclone {

/// On the disk, or else in memory.
struct ArchiveBytes {
  std::string disk_path;
  std::string_view memory;

  u64 size() const;
  /// Shorter at the end, or if the file cannot be read.
  std::string part(u64 offset, std::size_t length) const;
  /// libarchive's outcome.
  int open_with(archive* reader) const;
};

bool is_part_of_split_zip(const ArchiveBytes& bytes, std::string_view name);

/// Reads a compressed tar to its very end, where the checksum is. Reading its members stops before that.
std::optional<std::string> fault_in_stream(const ArchiveBytes& bytes);

} // namespace evtclone
