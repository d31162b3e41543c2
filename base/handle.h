// Handles are 32-bit indices in distinct enum types, so one kind cannot be passed for another.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <ranges>
#include <type_traits>
#include <utility>
#include <vector>

namespace evtclone {

using u8 = std::uint8_t;
using u16 = std::uint16_t;
using u32 = std::uint32_t;
using u64 = std::uint64_t;
using i64 = std::int64_t;

template <class T>
concept Handle = std::is_enum_v<T>;

/// The handle that refers to nothing.
template <Handle Id> inline constexpr Id none = static_cast<Id>(std::numeric_limits<u32>::max());

template <Handle Id> constexpr u32 index_of(Id id) { return static_cast<u32>(id); }
template <Handle Id> constexpr Id id_at(std::size_t index) { return static_cast<Id>(index); }
template <class Container> constexpr u32 size32(const Container& items) { return static_cast<u32>(items.size()); }

/// Consecutive handles, from `first` up to but excluding `last`.
template <Handle Id> struct IdRange {
  struct Iterator {
    using value_type = Id;
    using difference_type = std::ptrdiff_t;
    u32 at = 0;
    Id operator*() const { return id_at<Id>(at); }
    Iterator& operator++() { return ++at, *this; }
    Iterator operator++(int) { return {at++}; }
    bool operator==(const Iterator&) const = default;
  };

  u32 first = 0;
  u32 last = 0;

  Iterator begin() const { return {first}; }
  Iterator end() const { return {last}; }
  u32 size() const { return last - first; }
  bool empty() const { return first == last; }
  bool contains(Id id) const { return first <= index_of(id) && index_of(id) < last; }
  Id operator[](u32 position) const { return id_at<Id>(first + position); }
};

/// A vector that only its own handle type can index.
template <Handle Id, class T> class IdVector : public std::vector<T> {
  using Base = std::vector<T>;

public:
  using Base::Base;
  decltype(auto) operator[](Id id) { return Base::operator[](index_of(id)); }
  decltype(auto) operator[](Id id) const { return Base::operator[](index_of(id)); }
  IdRange<Id> ids() const { return {0, size32(*this)}; }
  Id add(T item) {
    Base::push_back(std::move(item));
    return id_at<Id>(Base::size() - 1);
  }
};

} // namespace evtclone
