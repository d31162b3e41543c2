// Files as people save them: everything becomes UTF-8 here, and nowhere else.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace evtclone {

/// Converts in place, going by a byte-order mark, the pattern of zero bytes, or an XML declaration.
/// Returns a warning when the encoding had to be guessed.
std::optional<std::string> convert_to_utf8(std::string& bytes);

/// From an encoding that iconv knows; nothing if the bytes do not fit it.
std::optional<std::string> transcode(std::string_view bytes, const std::string& encoding);

/// The text with each byte that is not valid UTF-8 read as Windows-1252. File names pass through here.
std::string repair_utf8(std::string_view bytes);

} // namespace evtclone
