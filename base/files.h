// File names and whole-file input.
#pragma once

#include "base/handle.h"

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

namespace evtclone {

// Paths as shown to the user: `/` separates, and "." is the working directory.
std::string join_path(std::string_view folder, std::string_view name);
std::string_view folder_of(std::string_view path);
std::string_view name_of(std::string_view path);
std::string_view stem_of(std::string_view path);
/// Without steps that lead nowhere, or a slash at the end.
std::string tidy_path(const std::string& path);
/// The path as reached from the working directory, however it was typed.
std::string from_here(std::string_view path);

/// Reads a regular file of at most `max_size` bytes; nothing if it is larger. Throws `Failure` with the cause.
std::optional<std::string> read_file(const std::string& path, u64 max_size);
/// The same for at most so many bytes at its start.
std::string read_start(const std::string& path, std::size_t size);
/// The same, with a `Failure` that names the file.
std::string read_named(const std::string& path, std::size_t size = std::string::npos);

} // namespace evtclone
