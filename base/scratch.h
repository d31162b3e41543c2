// Working memory for one call. It is on the stack while it is small, since most calls need little and there are many.
#pragma once

#include "base/handle.h"

#include <algorithm>
#include <array>
#include <memory>
#include <span>

namespace evtclone {

/// An array whose size is fixed when it is made. Its items have no value unless one is given.
template <class T> class Scratch {
  static_assert(std::is_trivially_copyable_v<T> && std::is_trivially_destructible_v<T>);

public:
  explicit Scratch(std::size_t size) : size_(size) {
    if (size * sizeof(T) > local_bytes) items_ = std::allocator<T>().allocate(size);
  }
  Scratch(std::size_t size, T value) : Scratch(size) { std::fill_n(items_, size, value); }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() {
    if (size_ * sizeof(T) > local_bytes) std::allocator<T>().deallocate(items_, size_);
  }

  std::size_t size() const { return size_; }
  T* data() { return items_; }
  T* begin() { return items_; }
  T* end() { return items_ + size_; }
  T& operator[](std::size_t index) { return items_[index]; }
  const T& operator[](std::size_t index) const { return items_[index]; }
  std::span<T> first(std::size_t count) { return {items_, count}; }

private:
  static constexpr std::size_t local_bytes = 1024;

  alignas(T) std::array<std::byte, local_bytes> local_;
  T* items_ = reinterpret_cast<T*>(local_.data());
  std::size_t size_;
};

} // namespace evtclone
