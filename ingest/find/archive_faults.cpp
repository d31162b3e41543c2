#include "ingest/find/archive_faults.h"

#include "base/descriptor.h"
#include "base/text.h"

#include <archive.h>
#include <archive_entry.h>
#include <filesystem>
#include <memory>
#include <zlib.h>

namespace evtclone {
namespace {

constexpr std::size_t block_size = std::size_t{64} * 1024;

/// libarchive never compares gzip's checksum.
std::optional<std::string> fault_in_gzip(const ArchiveBytes& bytes) {
  constexpr int gzip_only = 16 + MAX_WBITS;
  z_stream stream{};
  if (inflateInit2(&stream, gzip_only) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> ending(&stream, inflateEnd);
  std::vector<Bytef> output(block_size);
  for (u64 offset = 0;;) {
    std::string input = bytes.part(offset, block_size);
    if (input.empty()) return "it is cut short";
    stream.next_in = reinterpret_cast<Bytef*>(input.data());
    stream.avail_in = static_cast<uInt>(input.size());
    int outcome = Z_OK;
    do {
      stream.next_out = output.data();
      stream.avail_out = block_size;
      outcome = inflate(&stream, Z_NO_FLUSH);
    } while (outcome == Z_OK && stream.avail_out == 0);
    offset += input.size() - stream.avail_in;
    if (outcome != Z_OK && outcome != Z_BUF_ERROR && outcome != Z_STREAM_END)
      return stream.msg != nullptr ? stream.msg : "it does not inflate";
    if (outcome == Z_STREAM_END && bytes.part(offset, 2) != "\x1F\x8B") return std::nullopt;
    if (outcome == Z_STREAM_END) inflateReset(&stream);
  }
}

} // namespace

u64 ArchiveBytes::size() const {
  std::error_code failed;
  const u64 bytes = disk_path.empty() ? memory.size() : std::filesystem::file_size(disk_path, failed);
  return failed ? 0 : bytes;
}

std::string ArchiveBytes::part(u64 offset, std::size_t length) const {
  if (disk_path.empty()) return std::string(memory.substr(std::min<u64>(offset, memory.size()), length));
  std::string bytes(length, '\0');
  const ssize_t count =
      ::pread(Descriptor(disk_path.c_str(), O_RDONLY).number(), bytes.data(), length, static_cast<off_t>(offset));
  bytes.resize(static_cast<std::size_t>(std::max<ssize_t>(count, 0)));
  return bytes;
}

int ArchiveBytes::open_with(archive* reader) const {
  return disk_path.empty() ? archive_read_open_memory(reader, memory.data(), memory.size())
                           : archive_read_open_filename(reader, disk_path.c_str(), block_size);
}

bool is_part_of_split_zip(const ArchiveBytes& bytes, std::string_view name) {
  const std::string lower = to_lower_ascii(name);
  if (!lower.ends_with(".zip")) return lower.ends_with(".zip.001");
  // The record at a zip's end starts with the number of its part. Zip64 has all ones there.
  constexpr std::size_t record_size = 22;
  const std::string record = bytes.part(bytes.size() - std::min<u64>(bytes.size(), record_size), record_size);
  return record.size() == record_size && record.starts_with("PK\5\6") && (record[4] != 0 || record[5] != 0) &&
         record.substr(4, 2) != "\xFF\xFF";
}

std::optional<std::string> fault_in_stream(const ArchiveBytes& bytes) {
  if (bytes.part(0, 2) == "\x1F\x8B") return fault_in_gzip(bytes);
  const std::unique_ptr<archive, int (*)(archive*)> reader(archive_read_new(), archive_read_free);
  for (const auto support : {archive_read_support_format_raw, archive_read_support_filter_bzip2,
                             archive_read_support_filter_xz, archive_read_support_filter_zstd})
    support(reader.get());
  archive_entry* entry = nullptr;
  std::vector<char> output(block_size);
  la_ssize_t count =
      bytes.open_with(reader.get()) == ARCHIVE_OK && archive_read_next_header(reader.get(), &entry) == ARCHIVE_OK ? 1
                                                                                                                  : -1;
  while (count > 0) count = archive_read_data(reader.get(), output.data(), output.size());
  if (count == 0) return std::nullopt;
  const char* message = archive_error_string(reader.get());
  return message != nullptr ? message : "it does not unpack";
}

} // namespace evtclone
