// Which files hold models, going by their names.
#pragma once

#include "base/handle.h"

#include <string_view>

namespace evtclone {

enum class FileKind : u8 { other, rodin_xml, text_model, theory, theory_path, proof_status, archive };

/// Goes by the extension, in any letter case.
FileKind classify(std::string_view name);
constexpr bool holds_components(FileKind kind) { return kind == FileKind::rodin_xml || kind == FileKind::text_model; }

/// `.git`, Eclipse's `.metadata`, and what macOS leaves in archives.
bool is_litter(std::string_view name);

} // namespace evtclone
