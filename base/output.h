// How every result reaches the disk. cli/targets.h decides what may be replaced.
#pragma once

#include <filesystem>
#include <span>
#include <string>

namespace evtclone {

struct OutputFile {
  std::filesystem::path path;
  std::string bytes;
};

/// Replaces the files, and makes their folders if need be. All are on the disk before the first takes its place, so a
/// full disk or an interruption changes none. It writes through links and to devices, and keeps owner and mode.
/// Throws `Failure` with the cause.
void write_files(std::span<const OutputFile> files);
void write_file(const std::filesystem::path& path, std::string bytes);

/// For a file that replaces nothing, such as one in a draft folder. It is not synced. Throws `Failure`.
void write_new_file(const std::filesystem::path& path, std::string_view bytes);
/// Flushes a file, or a folder's list of names.
void sync_path(const std::filesystem::path& path);
/// Flushes a folder and all that is in it.
void sync_tree(const std::filesystem::path& folder);

/// Where a chain of symbolic links ends, whether or not something is there. One into /proc is not followed further.
std::filesystem::path follow_links(std::filesystem::path path);
/// Whether writing to it replaces nothing: a device, a pipe, or a descriptor such as /dev/stdout.
bool is_stream(const std::filesystem::path& path);

/// `write_files` stamps a file with its hash, in an extended attribute. A copy has none.
enum class Stamp : unsigned char { absent, intact, broken };
Stamp stamp_of(const std::filesystem::path& path, std::string_view bytes);

} // namespace evtclone
