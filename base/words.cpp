#include "base/words.h"

#include <algorithm>

namespace evtclone {
namespace {

enum class Letter : u8 { separator, lower, upper, digit };

Letter letter_at(std::string_view name, std::size_t at) {
  if (at > 0 && at < name.size() && name[at - 1] == '\xC3') --at;
  const char c = at < name.size() ? name[at] : ' ';
  if (c >= 'A' && c <= 'Z') return Letter::upper;
  if (c >= '0' && c <= '9') return Letter::digit;
  constexpr u8 last_capital = 0x9E; // À to Þ are C3 80 to C3 9E
  if (c == '\xC3' && at + 1 < name.size() && static_cast<u8>(name[at + 1]) <= last_capital) return Letter::upper;
  return (c >= 'a' && c <= 'z') || static_cast<u8>(c) >= 0x80 ? Letter::lower : Letter::separator;
}

template <class Visit> void for_each_word(std::string_view name, Visit visit) {
  u32 count = 0;
  for (std::size_t at = 0, start = 0; at <= name.size() && count < Words::capacity; ++at) {
    const Letter here = letter_at(name, at);
    const Letter before = at > start ? letter_at(name, at - 1) : here;
    const std::size_t next = at < name.size() && name[at] == '\xC3' ? at + 2 : at + 1;
    const bool is_capital = here == Letter::upper && (at == 0 || name[at - 1] != '\xC3') &&
                            (before == Letter::lower ||
                             (letter_at(name, next) == Letter::lower && letter_at(name, next + 1) == Letter::lower));
    if (here != Letter::separator && !is_capital && (here == Letter::digit) == (before == Letter::digit)) continue;
    if (at > start) visit(name.substr(start, at - start)), ++count;
    start = here == Letter::separator ? at + 1 : at;
  }
}

} // namespace

std::vector<std::string_view> split_words(std::string_view name) {
  std::vector<std::string_view> words;
  for_each_word(name, [&](std::string_view word) { words.push_back(word); });
  return words;
}

u16 Words::hash_of(std::string_view word) {
  if (letter_at(word, 0) == Letter::digit) { // by value, so that no two numbers of a model collide
    u32 value = 0;
    for (const char digit : word) value = (value * 10 + static_cast<u32>(digit - '0')) % number_bit;
    return static_cast<u16>(value | number_bit);
  }
  constexpr u8 lower_case = 0x20;
  if (word.size() > 3 && (static_cast<u8>(word.back()) | lower_case) == 's') word.remove_suffix(1);
  u64 hash = 0;
  for (const char c : word) hash = mix(hash, static_cast<u8>(c) | (static_cast<u8>(c) < 0x80 ? lower_case : 0U));
  return static_cast<u16>((hash % letter_bit) | (word.size() == 1 ? letter_bit : 0));
}

Words::Words(std::string_view name) {
  for_each_word(name, [&](std::string_view word) {
    u32 at = size_++;
    const u16 hash = hash_of(word);
    for (; at > 0 && hashes_[at - 1] > hash; --at) hashes_[at] = hashes_[at - 1];
    hashes_[at] = hash;
  });
}

Words::Words(ByteReader& in) : size_(in.below<u16>(capacity + 1)) {
  for (u32 i = 0; i < size_; ++i) hashes_[i] = in.number<u16>();
}

void Words::write(ByteWriter& out) const {
  out.number(size_);
  for (u32 i = 0; i < size_; ++i) out.number(hashes_[i]);
}

Words Words::below(u32 bound) const {
  Words rest;
  for (; rest.size_ < size_ && hashes_[rest.size_] < bound; ++rest.size_)
    rest.hashes_[rest.size_] = hashes_[rest.size_];
  return rest;
}

u64 Words::sum() const {
  u64 sum = 0;
  for (u32 i = 0; i < size_; ++i) sum += mix(0, hashes_[i]);
  return sum;
}

u64 Words::bits() const {
  u64 bits = 0;
  for (u32 i = 0; i < size_; ++i) bits |= u64{1} << (hashes_[i] % 64U);
  return bits;
}

} // namespace evtclone
