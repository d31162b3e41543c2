// Writes and reads plain values whole: numbers, hashes, strings, lists of them, and structs that name their fields.
#pragma once

#include "base/bytes.h"

#include <ranges>
#include <tuple>

namespace evtclone {

/// A struct takes part if `fields_of(value)` ties its fields. With a structured binding there, none can be forgotten.
template <class T, class Struct>
concept Is = std::same_as<std::remove_const_t<T>, Struct>;

template <class T> void pack(ByteWriter& out, const T& value) {
  if constexpr (std::same_as<T, Hash>) {
    out.hash(value);
  } else if constexpr (std::same_as<T, std::string>) {
    out.text(value);
  } else if constexpr (std::same_as<T, double>) {
    out.word(std::bit_cast<u64>(value));
  } else if constexpr (std::is_integral_v<T> || std::is_enum_v<T>) {
    out.number(static_cast<u64>(value));
  } else if constexpr (std::ranges::range<T>) {
    out.number(value.size());
    for (const auto& item : value) pack(out, item);
  } else {
    std::apply([&](const auto&... fields) { (pack(out, fields), ...); }, fields_of(value));
  }
}

template <class T> void unpack(ByteReader& in, T& value) {
  if constexpr (std::same_as<T, Hash>) {
    value = in.hash();
  } else if constexpr (std::same_as<T, std::string>) {
    value = in.text();
  } else if constexpr (std::same_as<T, double>) {
    value = std::bit_cast<double>(in.word());
  } else if constexpr (std::is_integral_v<T> || std::is_enum_v<T>) {
    value = in.number<T>();
  } else if constexpr (std::ranges::range<T>) {
    const u32 count = in.count();
    if constexpr (requires { value.resize(count); }) value.resize(count);
    for (auto& item : value) unpack(in, item);
  } else {
    std::apply([&](auto&... fields) { (unpack(in, fields), ...); }, fields_of(value));
  }
}

} // namespace evtclone
