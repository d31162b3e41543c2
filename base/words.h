// Names as words, so that `ML_out1` and `IL_out1` can be seen to differ in one.
#pragma once

#include "base/bytes.h"

#include <cstring>

namespace evtclone {

/// `openLHDoor_2` has the words open, LH, Door and 2.
std::vector<std::string_view> split_words(std::string_view name);

/// The words of a name in no order, regardless of case and of a plural's s. Of a long name, only the first.
class Words {
public:
  static constexpr u32 capacity = 11;

  Words() = default;
  explicit Words(std::string_view name);
  explicit Words(ByteReader& in);
  void write(ByteWriter& out) const;

  u32 size() const { return size_; }
  bool empty() const { return size_ == 0; }
  /// These words, less those that the other has.
  Words operator-(const Words& other) const {
    Words rest;
    for (u32 i = 0, k = 0; i < size_;) {
      const u32 ours = hashes_[i];
      const u32 theirs = k < other.size_ ? other.hashes_[k] : ~0U;
      rest.hashes_[rest.size_] = ours < theirs ? hashes_[i] : u16{0};
      rest.size_ = static_cast<u16>(rest.size_ + (ours < theirs ? 1 : 0));
      i += ours <= theirs ? 1 : 0;
      k += theirs <= ours ? 1 : 0;
    }
    return rest;
  }
  Words without_numbers() const { return below(number_bit); }
  /// Whether their order may matter: person1_door2 is not person2_door1.
  bool has_several_numbers() const { return size_ > 1 && hashes_[size_ - 2U] >= number_bit; }
  /// Of a name with several numbers: `person1_door2` gives the words of `person1_door1` and of `person2_door2`.
  std::array<Words, 2> with_equal_numbers() const {
    std::array<Words, 2> both{*this, *this};
    both[0].hashes_[size_ - 1U] = hashes_[size_ - 2U];
    both[1].hashes_[size_ - 2U] = hashes_[size_ - 1U];
    return both;
  }
  /// Without single letters either.
  Words significant() const { return below(letter_bit); }
  bool contains(const Words& other) const { return other.size_ <= size_ && (other - *this).empty(); }
  bool meets(const Words& other) const { return (*this - other).size_ < size_; }
  /// A hash that adds up: that of `ML out` is that of `ML` plus that of `out`.
  u64 sum() const;
  /// A bit for each word.
  u64 bits() const;
  bool operator==(const Words& other) const { return std::memcmp(this, &other, sizeof(Words)) == 0; }

private:
  // The high bits of a word's hash.
  static constexpr u32 number_bit = 0x8000;
  static constexpr u32 letter_bit = 0x4000;
  static u16 hash_of(std::string_view word);
  Words below(u32 bound) const;

  std::array<u16, capacity> hashes_{}; ///< ascending
  u16 size_ = 0;
};

/// The words that one name has and another lacks, and the other way round. Either may be empty: a suffix was added.
struct Substitution {
  Words from;
  Words to;

  static Substitution between(const Words& left, const Words& right) { return {left - right, right - left}; }
};

/// A name without its text.
struct HashedName {
  u64 whole = 0;
  Words words;

  static HashedName of(std::string_view name) { return {hash_short(name), Words(name)}; }
};

} // namespace evtclone
