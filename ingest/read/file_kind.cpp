#include "ingest/read/file_kind.h"

#include "base/text.h"
#include "ingest/read/encoding.h"
#include "ingest/read/text_model.h"

#include <algorithm>
#include <array>
#include <filesystem>

namespace evtclone {
namespace {

/// A model with a merge conflict in its header is still one. This takes out the first conflict's markers and other
/// side.
void keep_our_side(std::string& text) {
  const std::size_t open = text.find("<<<<<<< ");
  if (open == std::string::npos) return;
  if (const std::size_t divider = text.find("\n=======", open); divider != std::string::npos) {
    const std::size_t close = text.find("\n>>>>>>> ", divider);
    text.erase(divider, close == std::string::npos ? close : text.find('\n', close + 1) - divider);
  }
  text.erase(open, text.find('\n', open) - open);
}

} // namespace

std::span<const FileExtension> known_extensions() {
  using enum FileKind;
  static constexpr auto extensions = std::to_array<FileExtension>(
      {{".bum", rodin_xml},     {".buc", rodin_xml},   {".bumx", text_model}, {".bucx", text_model},
       {".eventb", text_model}, {".txt", plain_text},  {".tuf", theory},      {".tul", theory_path},
       {".bps", proof_status},  {".zip", archive},     {".zip.001", archive}, {".tar", archive},
       {".tgz", archive},       {".tbz", archive},     {".tbz2", archive},    {".txz", archive},
       {".tar.gz", archive},    {".tar.bz2", archive}, {".tar.xz", archive},  {".tar.zst", archive},
       {".7z", archive},        {".rar", archive}});
  return extensions;
}

FileKind classify(std::string_view name) {
  const std::string lower = to_lower_ascii(name.substr(name.size() - std::min<std::size_t>(name.size(), 8)));
  for (const auto& [text, kind] : known_extensions())
    if (lower.ends_with(text)) return kind;
  return FileKind::other;
}

bool is_as_named(FileKind kind, std::string_view bytes) {
  if (kind != FileKind::plain_text) return true;
  std::string start(bytes.substr(0, telling_start));
  convert_to_utf8(start);
  keep_our_side(start);
  return starts_like_model(start);
}

bool is_litter(std::string_view name) {
  return name == ".git" || name == ".metadata" || name == "__MACOSX" || name.starts_with("._");
}

bool is_scanned_name(const std::string& path) {
  const FileKind kind = classify(path);
  return kind != FileKind::other && kind != FileKind::proof_status &&
         std::ranges::none_of(std::filesystem::path(path),
                              [](const std::filesystem::path& step) { return is_litter(step.string()); });
}

} // namespace evtclone
