#include "reports/formats/compressed_size.h"

#include <array>

#define ZLIB_CONST
#include <zlib.h>

namespace evtclone {

CompressedSize::CompressedSize() : stream_(std::make_unique<z_stream>()) {
  if (deflateInit(stream_.get(), Z_DEFAULT_COMPRESSION) != Z_OK) throw std::bad_alloc();
}

CompressedSize::~CompressedSize() { deflateEnd(stream_.get()); }

std::size_t CompressedSize::add(std::string_view piece) {
  std::array<Bytef, 16384> discarded{};
  stream_->next_in = reinterpret_cast<const Bytef*>(piece.data());
  stream_->avail_in = static_cast<uInt>(piece.size());
  do {
    stream_->next_out = discarded.data();
    stream_->avail_out = discarded.size();
    deflate(stream_.get(), Z_SYNC_FLUSH);
  } while (stream_->avail_out == 0);
  return stream_->total_out;
}

} // namespace evtclone
