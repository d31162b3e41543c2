#include "ingest/read/encoding.h"

#include "base/text.h"

#include <cstring>
#include <fmt/core.h>
#include <iconv.h>

namespace evtclone {
namespace {

using namespace std::string_view_literals;

bool is_invalid(CodePoint c) { return c.value == replacement_character && c.length == 1; }

std::size_t first_invalid_byte(std::string_view bytes) {
  for (std::size_t at = 0; at < bytes.size();) {
    std::array<u64, 2> words{};
    if (at + sizeof words <= bytes.size()) {
      std::memcpy(words.data(), bytes.data() + at, sizeof words);
      if (((words[0] | words[1]) & 0x8080808080808080U) == 0) {
        at += sizeof words;
        continue;
      }
      while (static_cast<u8>(bytes[at]) < 0x80) ++at;
    }
    const CodePoint c = decode_at(bytes, at);
    if (is_invalid(c)) return at;
    at += c.length;
  }
  return std::string_view::npos;
}

std::string wide_encoding(std::string_view bytes) {
  if (bytes.size() < 4) return "";
  if (bytes.starts_with("\xFF\xFE\0\0"sv) || bytes.substr(1, 3) == "\0\0\0"sv) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv) || bytes.starts_with("\0\0\0"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE") || (bytes[1] == '\0' && bytes[3] == '\0')) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF") || (bytes[0] == '\0' && bytes[2] == '\0')) return "UTF-16BE";
  return "";
}

std::string declared_encoding(std::string_view bytes) {
  const std::string_view head = bytes.substr(0, std::min<std::size_t>(bytes.find("?>"), 200));
  const std::size_t quote = head.find_first_of("\"'", head.find("encoding"));
  if (!trim(head).starts_with("<?xml") || quote == std::string_view::npos) return "";
  const std::string name = to_lower_ascii(head.substr(quote + 1, head.find(head[quote], quote + 1) - quote - 1));
  const bool is_plain = name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-_") == std::string::npos;
  return is_plain && !name.starts_with("utf") ? name : "";
}

} // namespace

std::optional<std::string> transcode(std::string_view bytes, const std::string& encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string input(bytes);
  std::string output(bytes.size() * 3, '\0');
  char* from = input.data();
  char* to = output.data();
  std::size_t unread = input.size();
  std::size_t room = output.size();
  iconv(converter, &from, &unread, &to, &room);
  iconv_close(converter);
  if (unread > 0) return std::nullopt;
  output.resize(output.size() - room);
  return output;
}

std::string repair_utf8(std::string_view bytes) {
  // Windows-1252 is Latin-1 but for these 32 characters.
  constexpr std::u32string_view from_0x80 = U"€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008DŽ\u008F\u0090‘’“”•–—˜™š›œ\u009DžŸ";
  std::string text;
  for (std::size_t bad = first_invalid_byte(bytes); bad != std::string_view::npos; bad = first_invalid_byte(bytes)) {
    text += bytes.substr(0, bad);
    const auto byte = static_cast<u8>(bytes[bad]);
    append_utf8(text, byte < 0xA0 ? from_0x80[byte - 0x80U] : byte);
    bytes.remove_prefix(bad + 1);
  }
  return text += bytes;
}

std::optional<std::string> convert_to_utf8(std::string& bytes) {
  if (const std::string wide = wide_encoding(bytes); !wide.empty()) {
    std::optional<std::string> text = transcode(bytes, wide);
    if (!text) {
      bytes = repair_utf8(bytes);
      return fmt::format("the file starts like {} but is not valid in that encoding", wide);
    }
    bytes = std::move(*text);
  }
  while (bytes.starts_with("\xEF\xBB\xBF")) bytes.erase(0, 3);

  // Text that is valid UTF-8 hardly ever is so by chance, so a declaration that says otherwise is stale.
  const std::size_t bad = first_invalid_byte(bytes);
  if (bad == std::string_view::npos) return std::nullopt;
  const std::string declared = declared_encoding(bytes);
  if (std::optional<std::string> text = declared.empty() ? std::nullopt : transcode(bytes, declared)) {
    bytes = std::move(*text);
    return std::nullopt;
  }
  std::string warning =
      fmt::format("line {} has the byte 0x{:02X}, which is not UTF-8; such bytes are read as Windows-1252",
                  LineIndex(bytes).line_of(bad), static_cast<u8>(bytes[bad]));
  bytes = repair_utf8(bytes);
  return warning;
}

} // namespace evtclone
