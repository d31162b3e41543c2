// Content hashes (XXH3-128) that stand for their content, and a cheap 64-bit mixer for colours and buckets.
#pragma once

#include "base/handle.h"

#include <array>
#include <compare>
#include <span>
#include <string>
#include <string_view>

namespace evtclone {

struct Hash {
  u64 high = 0;
  u64 low = 0;
  auto operator<=>(const Hash&) const = default;
};

Hash hash_bytes(std::string_view bytes);
Hash hash_words(std::span<const u64> words);
template <class T> Hash hash_items(std::span<const T> items) {
  static_assert(std::has_unique_object_representations_v<T>);
  return hash_bytes({reinterpret_cast<const char*>(items.data()), items.size_bytes()});
}
u64 hash_short(std::string_view bytes);

/// The first `digits` of the hash's 32 hexadecimal digits.
std::string to_hex(Hash hash, std::size_t digits = 32);

/// Order-sensitive combination of two words.
constexpr u64 mix(u64 seed, u64 value) {
  u64 word = (seed * 0x9e3779b97f4a7c15U) + value + 0x632be59bd9b4e019U;
  word = (word ^ (word >> 32U)) * 0xd6e8feb86659fd93U;
  return word ^ (word >> 29U);
}

/// Collects words, then hashes them.
class Hasher {
public:
  Hasher& add(u64 word) { return words_.push_back(word), *this; }
  Hasher& add(Hash hash) { return add(hash.high).add(hash.low); }
  Hasher& add(std::string_view text) { return add(hash_bytes(text)); }
  template <class T> Hasher& add(const std::vector<T>& items) { return add(hash_items(std::span(items))); }
  Hash finish() const { return hash_words(words_); }
  void clear() { words_.clear(); }

private:
  std::vector<u64> words_;
};

} // namespace evtclone

template <> struct std::hash<evtclone::Hash> {
  std::size_t operator()(const evtclone::Hash& value) const noexcept { return value.low; }
};
