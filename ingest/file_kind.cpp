#include "ingest/file_kind.h"

#include "base/text.h"

namespace evtclone {

FileKind classify(std::string_view name) {
  const std::string lower = to_lower_ascii(name.substr(name.size() - std::min<std::size_t>(name.size(), 8)));
  const auto ends = [&](auto... endings) { return (lower.ends_with(endings) || ...); };
  if (ends(".bum", ".buc")) return FileKind::rodin_xml;
  if (ends(".bumx", ".bucx", ".eventb")) return FileKind::text_model;
  if (ends(".tuf")) return FileKind::theory;
  if (ends(".tul")) return FileKind::theory_path;
  if (ends(".bps")) return FileKind::proof_status;
  if (ends(".zip", ".tar", ".tgz", ".tbz", ".tbz2", ".txz", ".tar.gz", ".tar.bz2", ".tar.xz", ".tar.zst"))
    return FileKind::archive;
  return FileKind::other;
}

bool is_litter(std::string_view name) {
  return name == ".git" || name == ".metadata" || name == "__MACOSX" || name.starts_with("._");
}

} // namespace evtclone
