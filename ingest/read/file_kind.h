// Which files hold models, going by their names and, for plain text, their start.
#pragma once

#include "base/handle.h"

#include <span>
#include <string_view>

namespace evtclone {

enum class FileKind : u8 { other, rodin_xml, text_model, plain_text, theory, theory_path, proof_status, archive };

struct FileExtension {
  std::string_view text;
  FileKind kind = FileKind::other;
};
/// All that `scan` reads and `fetch` fetches.
std::span<const FileExtension> known_extensions();

/// Goes by the extension, in any letter case.
FileKind classify(std::string_view name);
constexpr bool holds_components(FileKind kind) { return kind >= FileKind::rodin_xml && kind <= FileKind::plain_text; }

/// So many bytes of a `.txt` file tell whether it is a model.
inline constexpr std::size_t telling_start = std::size_t{32} * 1024;
/// False for a `.txt` file that does not start like a model.
bool is_as_named(FileKind kind, std::string_view bytes);

/// `.git`, Eclipse's `.metadata`, and what macOS leaves in archives.
bool is_litter(std::string_view name);
/// Whether a scan for models would open a file with this relative path.
bool is_scanned_name(const std::string& path);

} // namespace evtclone
