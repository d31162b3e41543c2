// A compact, portable encoding of numbers and strings, for what the database keeps as blobs.
#pragma once

#include "base/error.h"
#include "base/hash.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <utility>

namespace evtclone {

class ByteWriter {
public:
  void number(u64 value) {
    constexpr std::size_t longest = 10;
    char* const start = room_for(longest);
    char* at = start;
    for (; value >= 0x80; value >>= 7U) *at++ = static_cast<char>(value | 0x80U);
    *at++ = static_cast<char>(value);
    size_ += static_cast<std::size_t>(at - start);
  }
  template <Handle Enum> void number(Enum value) { number(static_cast<u64>(value)); }
  /// Eight bytes, for values that are mostly large.
  void word(u64 value) {
    if constexpr (std::endian::native == std::endian::big) value = __builtin_bswap64(value);
    std::memcpy(room_for(sizeof value), &value, sizeof value);
    size_ += sizeof value;
  }
  void hash(Hash value) {
    word(value.high);
    word(value.low);
  }
  void text(std::string_view value) {
    number(value.size());
    std::ranges::copy(value, room_for(value.size()));
    size_ += value.size();
  }
  template <class T> void numbers(const std::vector<T>& values) {
    number(values.size());
    for (const T value : values) number(value);
  }

  std::string_view bytes() const { return {buffer_.data(), size_}; }
  void clear() { size_ = 0; }
  std::string take() {
    buffer_.resize(std::exchange(size_, 0));
    return std::exchange(buffer_, {});
  }

private:
  char* room_for(std::size_t more) {
    if (buffer_.size() - size_ < more) [[unlikely]]
      grow(more);
    return buffer_.data() + size_;
  }
  [[gnu::noinline]] void grow(std::size_t more) { buffer_.resize(size_ + size_ / 2 + more + 64); }

  std::string buffer_;
  std::size_t size_ = 0;
};

/// Throws `Failure` when the bytes end too soon.
class ByteReader {
public:
  explicit ByteReader(std::string_view bytes) : rest_(bytes) {}

  template <class T = u32> T number() {
    u64 value = 0;
    for (u32 shift = 0; shift < 64; shift += 7) {
      const auto byte = static_cast<u8>(take(1)[0]);
      value |= u64{byte & 0x7FU} << shift;
      if (byte < 0x80) break;
    }
    return static_cast<T>(value);
  }
  /// The length of a list whose items take at least a byte each.
  u32 count() { return below(rest_.size() + 1); }
  template <class T = u32> T below(std::size_t bound) {
    const u64 value = number<u64>();
    if (value >= bound) damaged();
    return static_cast<T>(value);
  }
  u64 word() {
    const std::string_view bytes = take(8);
    u64 value = 0;
    for (std::size_t i = 0; i < 8; ++i) value |= u64{static_cast<u8>(bytes[i])} << (8 * i);
    return value;
  }
  Hash hash() { return {word(), word()}; }
  std::string_view text() { return take(number()); }
  template <class T> void numbers(std::vector<T>& values) {
    values.resize(count());
    for (T& value : values) value = number<T>();
  }
  bool at_end() const { return rest_.empty(); }

private:
  [[noreturn]] static void damaged() { throw Failure("the database is damaged; delete it and scan again"); }
  std::string_view take(std::size_t size) {
    if (size > rest_.size()) damaged();
    const std::string_view taken(rest_.data(), size);
    rest_.remove_prefix(size);
    return taken;
  }

  std::string_view rest_;
};

} // namespace evtclone
