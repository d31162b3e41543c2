// How large a text would be after gzip.
#pragma once

#include <memory>
#include <string_view>

struct z_stream_s;

namespace evtclone {

class CompressedSize {
public:
  CompressedSize();
  CompressedSize(const CompressedSize&) = delete;
  CompressedSize& operator=(const CompressedSize&) = delete;
  ~CompressedSize();

  /// The size of all the pieces so far. It errs on the large side, since each piece ends a block.
  std::size_t add(std::string_view piece);

private:
  std::unique_ptr<z_stream_s> stream_;
};

} // namespace evtclone
