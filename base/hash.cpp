#include "base/hash.h"

#include <fmt/core.h>
#include <xxhash.h>

namespace evtclone {

Hash hash_bytes(std::string_view bytes) {
  const XXH128_hash_t hash = XXH3_128bits(bytes.data(), bytes.size());
  return {hash.high64, hash.low64};
}

Hash hash_words(std::span<const u64> words) { return hash_items(words); }

u64 hash_short(std::string_view bytes) { return XXH3_64bits(bytes.data(), bytes.size()); }

std::string to_hex(Hash hash, std::size_t digits) {
  return fmt::format("{:016x}{:016x}", hash.high, hash.low).substr(0, digits);
}

} // namespace evtclone
