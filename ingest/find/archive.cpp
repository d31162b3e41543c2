#include "ingest/find/archive.h"

#include "base/files.h"
#include "ingest/find/archive_faults.h"
#include "ingest/read/encoding.h"
#include "ingest/read/file_kind.h"

#include <archive.h>
#include <archive_entry.h>
#include <clocale>
#include <fmt/core.h>
#include <set>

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
  for (const auto support :
       {archive_read_support_format_zip, archive_read_support_format_tar, archive_read_support_format_7zip,
        archive_read_support_format_rar, archive_read_support_format_rar5, archive_read_support_filter_gzip,
        archive_read_support_filter_bzip2, archive_read_support_filter_xz, archive_read_support_filter_zstd})
    support(reader.get());
  return reader;
}

std::string cause(const Reader& reader) {
  const char* message = archive_error_string(reader.get());
  return message != nullptr ? repair_utf8(message) : "it is damaged";
}

/// The member's name without steps that lead nowhere or outwards; empty for litter.
std::string clean_name(const std::string& repaired) {
  std::string name;
  for (std::size_t start = 0; start < repaired.size();) {
    const std::size_t end = std::min(repaired.find_first_of("/\\", start), repaired.size());
    const std::string_view step = std::string_view(repaired).substr(start, end - start);
    start = end + 1;
    if (is_litter(step)) return "";
    if (!step.empty() && step != ".") name = join_path(name.empty() ? "." : name, step == ".." ? "__" : step);
  }
  return name;
}

/// A zip's names are in CP437 unless it says otherwise, though many programs write UTF-8 and say nothing.
std::string decoded_name(const Reader& reader, std::string_view raw) {
  const std::string repaired = repair_utf8(raw);
  const bool is_zip = (archive_format(reader.get()) & ARCHIVE_FORMAT_BASE_MASK) == ARCHIVE_FORMAT_ZIP;
  return repaired != raw && is_zip ? transcode(raw, "CP437").value_or(repaired) : repaired;
}

class Unpacker {
public:
  Unpacker(const Limits& limits, const WishFor& wanted) : limits_(limits), wanted_(wanted) {}

  Archive run(const ArchiveBytes& bytes, const std::string& shown) {
    open(bytes, shown, 1);
    if (exhausted())
      report(shown, Code::limit,
             fmt::format("the archive unpacks to more than the limit of {} (--max-unpacked); the rest is skipped",
                         describe_size(limits_.max_unpacked)));
    return std::move(result_);
  }

private:
  using Links = std::map<std::string, std::string>; ///< both ends from the archive's top

  bool exhausted() const { return unpacked_ > limits_.max_unpacked; }

  void report(const std::string& file, Code code, std::string message) {
    result_.diagnostics.push_back({.file = file, .code = code, .message = std::move(message)});
  }

  /// Counts the bytes as they come, since a header may lie about the size.
  std::optional<std::string> read_member(const Reader& reader, archive_entry* entry, const std::string& path,
                                         Wish wish) {
    std::string bytes;
    if (wish == Wish::if_as_named && classify(path) == FileKind::plain_text) {
      bytes.resize(telling_start);
      bytes.resize(static_cast<std::size_t>(
          std::max<la_ssize_t>(archive_read_data(reader.get(), bytes.data(), bytes.size()), 0)));
      if (!is_as_named(FileKind::plain_text, bytes)) return std::nullopt;
      unpacked_ += bytes.size();
    }
    bool too_large = static_cast<u64>(archive_entry_size(entry)) > limits_.max_file_size;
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

  void open(const ArchiveBytes& bytes, const std::string& shown, u32 depth) {
    if (depth > limits_.max_archive_depth)
      return report(
          shown, Code::limit,
          fmt::format("archive nesting exceeds the limit of {} (--max-archive-depth)", limits_.max_archive_depth));
    if (bytes.part(0, lfs_header.size()) == lfs_header)
      return report(shown, Code::lfs_pointer, "this is a Git LFS pointer, not the archive; run 'git lfs pull'");
    if (is_part_of_split_zip(bytes, shown))
      return report(shown, Code::archive, "this is one part of a split zip; join the parts into one archive first");
    const Reader reader = new_reader();
    if (bytes.open_with(reader.get()) != ARCHIVE_OK)
      return report(shown, Code::archive, "cannot open the archive: " + cause(reader));
    Links links;
    const bool has_ended = unpack(reader, shown, depth, links, wanted_);
    copy_links(bytes, links, shown, depth);
    if (!has_ended || archive_filter_code(reader.get(), 0) == ARCHIVE_FILTER_NONE) return;
    if (const std::optional<std::string> fault = fault_in_stream(bytes)) {
      std::erase_if(result_.members, [&](const auto& member) { return member.first.starts_with(shown + "!/"); });
      report(shown, Code::archive, fmt::format("the archive is damaged ({}), so none of it counts", *fault));
    }
  }

  void add_member(const std::string& path, std::string bytes, std::filesystem::perms mode, u32 depth) {
    result_.modes[path] = mode;
    if (classify(path) == FileKind::archive) open({.memory = bytes}, path, depth + 1);
    if (!result_.members.insert_or_assign(path, std::move(bytes)).second)
      report(path, Code::duplicate, "the archive holds two members of this name; the last one counts");
  }

  void take_entry(const Reader& reader, archive_entry* entry, const std::string& shown, const std::string& name,
                  u32 depth, Links& links, const WishFor& wanted) {
    const std::string path = fmt::format("{}!/{}", shown, name);
    const auto mode = static_cast<std::filesystem::perms>(archive_entry_perm(entry) & 0775U);
    if (const char* original = archive_entry_hardlink(entry)) {
      links[name] = clean_name(decoded_name(reader, original));
    } else if (const char* target = archive_entry_symlink(entry)) {
      links[name] = tidy_path(std::filesystem::path(folder_of(name)) / decoded_name(reader, target));
    } else if (archive_entry_filetype(entry) == AE_IFDIR) {
      if (wanted(path) == Wish::whole) result_.modes[path + "/"] = mode;
    } else if (const Wish wish = archive_entry_filetype(entry) == AE_IFREG ? wanted(path) : Wish::none;
               wish != Wish::none) {
      if (std::optional<std::string> bytes = read_member(reader, entry, path, wish))
        add_member(path, std::move(*bytes), mode, depth);
    }
  }

  /// Whether it reached the end.
  bool unpack(const Reader& reader, const std::string& shown, u32 depth, Links& links, const WishFor& wanted) {
    int outcome = ARCHIVE_OK;
    for (archive_entry* entry = nullptr;
         !exhausted() && (outcome = archive_read_next_header(reader.get(), &entry)) != ARCHIVE_EOF;) {
      if (outcome != ARCHIVE_OK && outcome != ARCHIVE_WARN) {
        report(shown, Code::archive, "cannot read the archive to its end: " + cause(reader));
        break;
      }
      const char* raw_name = archive_entry_pathname(entry);
      if (raw_name == nullptr) report(shown, Code::archive, "a member's name cannot be decoded; it is skipped");
      const std::string name = raw_name == nullptr ? "" : clean_name(decoded_name(reader, raw_name));
      if (!name.empty()) take_entry(reader, entry, shown, name, depth, links, wanted);
      // libarchive 3.6 loses its place in a 7z when it skips a multiple of 64 KiB.
      while (archive_format(reader.get()) == ARCHIVE_FORMAT_7ZIP && !exhausted() &&
             archive_read_data(reader.get(), chunk_.data(), chunk_.size()) > 0) {
      }
    }
    return outcome == ARCHIVE_EOF;
  }

  static std::string followed(const Links& links, std::string target) {
    constexpr u32 most_links = 40;
    u32 steps = 0;
    for (std::size_t end = 0; end < target.size() && steps < most_links;) {
      end = std::min(target.find('/', end + 1), target.size());
      if (const auto link = links.find(target.substr(0, end)); link != links.end())
        target = tidy_path(link->second + target.substr(std::exchange(end, 0))), ++steps;
    }
    return target;
  }

  /// A link to a folder needs no copy, since each folder counts once.
  void copy_links(const ArchiveBytes& bytes, const Links& links, const std::string& shown, u32 depth) {
    const std::string top = shown + "!/";
    Links wanted;
    std::set<std::string> unread;
    for (const auto& [name, target] : links)
      if (wanted_(top + name) != Wish::none &&
          !result_.members.contains(wanted[top + name] = top + followed(links, target)))
        unread.insert(wanted[top + name]);
    // A target that was not wanted for itself takes a second pass.
    const WishFor is_unread = [&](const std::string& path) {
      return unread.contains(path) ? Wish::if_as_named : Wish::none;
    };
    Unpacker again(limits_, is_unread);
    again.unpacked_ = unpacked_;
    Links ignored;
    if (const Reader reader = new_reader(); !unread.empty() && bytes.open_with(reader.get()) == ARCHIVE_OK)
      again.unpack(reader, shown, limits_.max_archive_depth, ignored, is_unread);
    unpacked_ = again.unpacked_;
    for (const auto& [path, target] : wanted) {
      const Archive& read = unread.contains(target) ? again.result_ : result_;
      if (const auto found = read.members.find(target); found != read.members.end() && !exhausted()) {
        unpacked_ += found->second.size();
        add_member(path, found->second, read.modes.at(target), depth);
      } else if (classify(path) != FileKind::other && classify(path) != FileKind::plain_text) {
        report(path, Code::unreadable,
               fmt::format("it is a link to {}, which the archive does not hold", target.substr(top.size())));
      }
    }
  }

  const Limits& limits_;
  const WishFor& wanted_;
  Archive result_;
  u64 unpacked_ = 0;
  std::vector<char> chunk_ = std::vector<char>(chunk_size);
};

} // namespace

Archive read_archive(const std::string& disk_path, const std::string& shown_path, const Limits& limits,
                     const WishFor& wanted) {
  const Utf8Locale locale;
  return Unpacker(limits, wanted).run({.disk_path = disk_path}, shown_path);
}

Archive read_archive_bytes(std::string_view bytes, const std::string& shown_path, const Limits& limits,
                           const WishFor& wanted) {
  const Utf8Locale locale;
  return Unpacker(limits, wanted).run({.memory = bytes}, shown_path);
}

} // namespace evtclone
