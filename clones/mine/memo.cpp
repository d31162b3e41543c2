#include "clones/mine/memo.h"

#include "base/parallel.h"

namespace evtclone {

Memo::Memo(Hash settings, std::vector<std::string> earlier_parts)
    : settings_(settings), earlier_parts_(std::move(earlier_parts)), kept_(thread_count()) {
  for (const std::string_view part : earlier_parts_) {
    if (part.size() < sizeof(Hash)) continue;
    const std::string_view records = part.substr(0, part.size() - sizeof(Hash));
    if (ByteReader(part.substr(records.size())).hash() != checksum(records)) continue;
    for (ByteReader in(records); !in.at_end();) {
      const Hash key = in.hash();
      earlier_.emplace(key, in.text());
    }
  }
}

std::optional<std::string_view> Memo::find(Hash key) const {
  const auto found = earlier_.find(key);
  return found == earlier_.end() ? std::nullopt : std::optional(found->second);
}

void Memo::keep(Hash key, std::string_view result) {
  constexpr std::size_t part_size = std::size_t{4} << 20U;
  std::vector<ByteWriter>& parts = kept_[current_thread()];
  if (parts.empty() || parts.back().bytes().size() > part_size) parts.emplace_back();
  parts.back().hash(key);
  parts.back().text(result);
}

std::vector<std::string> Memo::take_parts() {
  std::vector<std::string> all;
  for (std::vector<ByteWriter>& parts : kept_)
    for (ByteWriter& part : std::exchange(parts, {})) {
      part.hash(checksum(part.bytes()));
      all.push_back(part.take());
    }
  return all;
}

} // namespace evtclone
