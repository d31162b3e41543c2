#include "ingest/archive.h"

#include "base/files.h"
#include "ingest/encoding.h"
#include "ingest/file_kind.h"

#include <archive.h>
#include <archive_entry.h>
#include <clocale>
#include <fmt/core.h>
#include <fstream>

namespace evtclone {
namespace {

constexpr std::size_t chunk_size = std::size_t{64} * 1024;
constexpr std::string_view lfs_header = "version https://git-lfs";

/// libarchive converts member names to the thread's locale, and drops those that do not fit it.
class Utf8Locale {
public:
  Utf8Locale() : locale_(newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr)), previous_(uselocale(locale_)) {}
  Utf8Locale(const Utf8Locale&) = delete;
  Utf8Locale& operator=(const Utf8Locale&) = delete;
  ~Utf8Locale() {
    uselocale(previous_);
    if (locale_ != nullptr) freelocale(locale_);
  }

private:
  locale_t locale_;
  locale_t previous_;
};

using Reader = std::unique_ptr<archive, int (*)(archive*)>;

Reader new_reader() {
  Reader reader(archive_read_new(), archive_read_free);
  archive_read_support_format_zip(reader.get());
  archive_read_support_format_tar(reader.get());
  for (const auto support : {archive_read_support_filter_gzip, archive_read_support_filter_bzip2,
                             archive_read_support_filter_xz, archive_read_support_filter_zstd})
    support(reader.get());
  return reader;
}

std::string cause(const Reader& reader) {
  const char* message = archive_error_string(reader.get());
  return message != nullptr ? repair_utf8(message) : "it is damaged";
}

/// The member's name without steps that lead nowhere or outwards; empty for litter.
std::string clean_name(const char* raw) {
  std::string name;
  const std::string repaired = repair_utf8(raw);
  for (std::size_t start = 0; start < repaired.size();) {
    const std::size_t end = std::min(repaired.find_first_of("/\\", start), repaired.size());
    const std::string_view step = std::string_view(repaired).substr(start, end - start);
    start = end + 1;
    if (is_litter(step)) return "";
    if (!step.empty() && step != ".") name = join_path(name.empty() ? "." : name, step == ".." ? "__" : step);
  }
  return name;
}

class Unpacker {
public:
  Unpacker(const Limits& limits, const std::function<bool(const std::string&)>& wanted)
      : limits_(limits), wanted_(wanted) {}

  Archive run(const std::string& disk_path, const std::string& shown) {
    const Reader reader = new_reader();
    if (archive_read_open_filename(reader.get(), disk_path.c_str(), chunk_size) == ARCHIVE_OK) {
      unpack(reader, shown, 1);
    } else {
      std::string head(lfs_header.size(), '\0');
      std::ifstream(disk_path).read(head.data(), static_cast<std::streamsize>(head.size()));
      refuse(reader, shown, head);
    }
    return finish(shown);
  }

  Archive run_in_memory(std::string_view bytes, const std::string& shown) {
    unpack_nested(bytes, shown, 1);
    return finish(shown);
  }

private:
  Archive finish(const std::string& shown) {
    if (exhausted())
      report(shown, Code::limit,
             fmt::format("the archive unpacks to more than the limit of {} (--max-unpacked); the rest is skipped",
                         describe_size(limits_.max_unpacked)));
    return std::move(result_);
  }

  bool exhausted() const { return unpacked_ > limits_.max_unpacked; }

  void report(const std::string& file, Code code, std::string message) {
    result_.diagnostics.push_back({.file = file, .code = code, .message = std::move(message)});
  }

  void refuse(const Reader& reader, const std::string& shown, std::string_view head) {
    if (head.starts_with(lfs_header))
      report(shown, Code::lfs_pointer, "this is a Git LFS pointer, not the archive; run 'git lfs pull'");
    else
      report(shown, Code::archive, "cannot open the archive: " + cause(reader));
  }

  /// Counts the bytes as they come, since a header may lie about the size.
  std::optional<std::string> read_member(const Reader& reader, archive_entry* entry, const std::string& path) {
    bool too_large = static_cast<u64>(archive_entry_size(entry)) > limits_.max_file_size;
    std::string bytes;
    if (!too_large) bytes.reserve(static_cast<std::size_t>(archive_entry_size(entry)));
    while (!too_large) {
      const la_ssize_t count = archive_read_data(reader.get(), chunk_.data(), chunk_.size());
      if (count == 0) return bytes;
      if (count < 0) {
        report(path, Code::archive, "cannot unpack the member: " + cause(reader));
        return std::nullopt;
      }
      unpacked_ += static_cast<u64>(count);
      if (exhausted()) return std::nullopt;
      too_large = bytes.size() + static_cast<u64>(count) > limits_.max_file_size;
      if (!too_large) bytes.append(chunk_.data(), static_cast<std::size_t>(count));
    }
    report(path, Code::limit, file_size_refusal(limits_));
    return std::nullopt;
  }

  void unpack_nested(std::string_view bytes, const std::string& shown, u32 depth) {
    const Reader reader = new_reader();
    if (archive_read_open_memory(reader.get(), bytes.data(), bytes.size()) == ARCHIVE_OK)
      unpack(reader, shown, depth);
    else
      refuse(reader, shown, bytes);
  }

  void unpack(const Reader& reader, const std::string& shown, u32 depth) {
    if (depth > limits_.max_archive_depth) {
      report(shown, Code::limit,
             fmt::format("archive nesting exceeds the limit of {} (--max-archive-depth)", limits_.max_archive_depth));
      return;
    }
    while (!exhausted()) {
      archive_entry* entry = nullptr;
      const int outcome = archive_read_next_header(reader.get(), &entry);
      if (outcome == ARCHIVE_EOF) return;
      if (outcome != ARCHIVE_OK && outcome != ARCHIVE_WARN) {
        report(shown, Code::archive, "cannot read the archive to its end: " + cause(reader));
        return;
      }
      if (archive_entry_filetype(entry) != AE_IFREG || archive_entry_hardlink(entry) != nullptr) continue;
      const char* raw_name = archive_entry_pathname(entry);
      if (raw_name == nullptr) report(shown, Code::archive, "a member's name cannot be decoded; it is skipped");
      const std::string name = raw_name == nullptr ? "" : clean_name(raw_name);
      const std::string path = fmt::format("{}!/{}", shown, name);
      if (name.empty() || !wanted_(path)) continue;
      std::optional<std::string> bytes = read_member(reader, entry, path);
      if (!bytes) continue;
      if (classify(name) == FileKind::archive) unpack_nested(*bytes, path, depth + 1);
      if (!result_.members.insert_or_assign(path, std::move(*bytes)).second)
        report(path, Code::duplicate, "the archive holds two members of this name; the last one counts");
    }
  }

  const Limits& limits_;
  const std::function<bool(const std::string&)>& wanted_;
  Archive result_;
  u64 unpacked_ = 0;
  std::vector<char> chunk_ = std::vector<char>(chunk_size);
};

} // namespace

Archive read_archive(const std::string& disk_path, const std::string& shown_path, const Limits& limits,
                     const std::function<bool(const std::string&)>& wanted) {
  const Utf8Locale locale;
  return Unpacker(limits, wanted).run(disk_path, shown_path);
}

Archive read_archive_bytes(std::string_view bytes, const std::string& shown_path, const Limits& limits,
                           const std::function<bool(const std::string&)>& wanted) {
  const Utf8Locale locale;
  return Unpacker(limits, wanted).run_in_memory(bytes, shown_path);
}

} // namespace evtclone
