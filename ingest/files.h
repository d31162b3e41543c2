// File names and whole-file input and output.
#pragma once

#include "formula/handle.h"

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

namespace evtclone {

enum class FileKind : u8 { other, rodin_xml, text_model, theory, theory_path, proof_status, archive };

/// Goes by the extension, in any letter case.
FileKind classify(std::string_view name);
constexpr bool holds_components(FileKind kind) { return kind == FileKind::rodin_xml || kind == FileKind::text_model; }

/// `.git`, Eclipse's `.metadata`, and what macOS leaves in archives.
bool is_litter(std::string_view name);

// Paths as shown to the user: `/` separates, and "." is the working directory.
std::string join_path(std::string_view folder, std::string_view name);
std::string_view folder_of(std::string_view path);
std::string_view name_of(std::string_view path);
std::string_view stem_of(std::string_view path);

/// Reads a regular file of at most `max_size` bytes; nothing if it is larger. Throws `Failure` with the cause.
std::optional<std::string> read_file(const std::string& path, u64 max_size);

/// Replaces the file as a whole or not at all, and makes its folder if need be. Throws `Failure` with the cause.
void write_file(const std::filesystem::path& path, std::string_view bytes);

} // namespace evtclone
