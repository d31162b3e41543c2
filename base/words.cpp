#include "base/words.h"

namespace evtclone {
namespace {

enum class Letter : u8 { separator, lower, upper, digit };

constexpr char accent_lead = '\xC3'; ///< the first byte of À to ÿ

constexpr std::array<Letter, 256> letters = [] {
  std::array<Letter, 256> table{};
  for (u32 c = 0; c < table.size(); ++c)
    if (c >= 'A' && c <= 'Z')
      table[c] = Letter::upper;
    else if (c >= '0' && c <= '9')
      table[c] = Letter::digit;
    else if ((c >= 'a' && c <= 'z') || c >= 0x80)
      table[c] = Letter::lower;
  return table;
}();

/// Of the character that starts there.
inline Letter letter_at(std::string_view name, std::size_t at) {
  constexpr u8 last_capital = 0x9E; // À to Þ are C3 80 to C3 9E
  if (at >= name.size()) return Letter::separator;
  if (name[at] == accent_lead && at + 1 < name.size() && static_cast<u8>(name[at + 1]) <= last_capital)
    return Letter::upper;
  return letters[static_cast<u8>(name[at])];
}

template <class Visit> void for_each_word(std::string_view name, std::size_t most, Visit visit) {
  Letter before = Letter::separator;
  for (std::size_t at = 0, start = 0, next = 0; at <= name.size() && most > 0; at = next) {
    const Letter here = letter_at(name, at);
    next = at + (at + 1 < name.size() && name[at] == accent_lead ? 2 : 1);
    const bool is_capital = here == Letter::upper &&
                            (before == Letter::lower ||
                             (letter_at(name, next) == Letter::lower && letter_at(name, next + 1) == Letter::lower));
    const bool goes_on = !is_capital && (here == Letter::digit) == (before == Letter::digit);
    before = here;
    if (here != Letter::separator && goes_on) continue;
    if (at > start) visit(name.substr(start, at - start)), --most;
    start = here == Letter::separator ? next : at;
  }
}

} // namespace

std::vector<std::string_view> split_words(std::string_view name) {
  constexpr std::size_t usual = 6;
  std::vector<std::string_view> words;
  words.reserve(usual);
  for_each_word(name, name.size(), [&](std::string_view word) { words.push_back(word); });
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
  for_each_word(name, capacity, [&](std::string_view word) {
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
