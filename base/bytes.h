// A compact, portable encoding of numbers and strings, for what the database keeps as blobs.
#pragma once

#include "base/error.h"
#include "base/hash.h"

namespace evtclone {

class ByteWriter {
public:
  void number(u64 value) {
    for (; value >= 0x80; value >>= 7U) bytes_ += static_cast<char>(value | 0x80U);
    bytes_ += static_cast<char>(value);
  }
  template <Handle Enum> void number(Enum value) { number(static_cast<u64>(value)); }
  /// Eight bytes, for values that are mostly large.
  void word(u64 value) {
    std::array<char, 8> little_endian{};
    for (std::size_t i = 0; i < 8; ++i) little_endian[i] = static_cast<char>(value >> (8 * i));
    bytes_.append(little_endian.data(), 8);
  }
  void hash(Hash value) {
    word(value.high);
    word(value.low);
  }
  void text(std::string_view value) {
    number(value.size());
    bytes_ += value;
  }
  template <class T> void numbers(const std::vector<T>& values) {
    number(values.size());
    for (const T value : values) number(value);
  }
  const std::string& bytes() const { return bytes_; }
  std::string take() { return std::move(bytes_); }

private:
  std::string bytes_;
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
