// How large a text would be after gzip.
#pragma once

#include <array>
#include <new>
#include <string_view>

#define ZLIB_CONST
#include <zlib.h>

namespace evtclone {

class CompressedSize {
public:
  CompressedSize() {
    if (deflateInit(&stream_, Z_DEFAULT_COMPRESSION) != Z_OK) throw std::bad_alloc();
  }
  CompressedSize(const CompressedSize&) = delete;
  CompressedSize& operator=(const CompressedSize&) = delete;
  ~CompressedSize() { deflateEnd(&stream_); }

  /// The size of all the pieces so far. It errs on the large side, since each piece ends a block.
  std::size_t add(std::string_view piece) {
    std::array<Bytef, 16384> discarded{};
    stream_.next_in = reinterpret_cast<const Bytef*>(piece.data());
    stream_.avail_in = static_cast<uInt>(piece.size());
    do {
      stream_.next_out = discarded.data();
      stream_.avail_out = discarded.size();
      deflate(&stream_, Z_SYNC_FLUSH);
    } while (stream_.avail_out == 0);
    return stream_.total_out;
  }

private:
  z_stream stream_{};
};

} // namespace evtclone
