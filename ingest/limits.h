// Bounds on hostile or accidental input. Each has a flag, which its refusal names.
#pragma once

#include "formula/parser.h"

namespace evtclone {

inline constexpr u64 mebibyte = u64{1} << 20U;

struct Limits {
  u64 max_file_size = 64 * mebibyte;  ///< a file or an archive member
  u64 max_unpacked = 1024 * mebibyte; ///< models unpacked from one archive, those inside it included
  u32 max_archive_depth = 4;
  u32 max_nesting = default_max_nesting; ///< of a formula
};

/// "64 MiB", or "1000 bytes" for a size that is no whole number of them.
inline std::string describe_size(u64 bytes) {
  return bytes % mebibyte == 0 ? std::to_string(bytes / mebibyte) + " MiB" : std::to_string(bytes) + " bytes";
}

inline std::string file_size_refusal(const Limits& limits) {
  return "the file is larger than the limit of " + describe_size(limits.max_file_size) + " (--max-file-size)";
}

} // namespace evtclone
