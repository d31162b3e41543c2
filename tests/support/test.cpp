#include "tests/support/test.h"

#include <fstream>
#include <sstream>

namespace evtclone::test {
namespace {

std::string unescaped(const std::string& field) {
  std::string text;
  for (std::size_t i = 0; i < field.size(); ++i) {
    if (field[i] != '\\' || i + 1 == field.size()) {
      text += field[i];
    } else if (field[++i] == 'u') {
      const int code = std::stoi(field.substr(i + 1, 4), nullptr, 16);
      i += 4;
      if (code >= 0x800) text += static_cast<char>(0xE0 | code >> 12);
      if (code >= 0x80) text += static_cast<char>((code >= 0x800 ? 0x80 : 0xC0) | (code >> 6 & 0x3F));
      text += static_cast<char>(code >= 0x80 ? 0x80 | (code & 0x3F) : code);
    } else {
      const std::size_t known = std::string_view("nrt").find(field[i]);
      text += known == std::string_view::npos ? field[i] : "\n\r\t"[known];
    }
  }
  return text;
}

} // namespace

std::string contents_of(const std::filesystem::path& file) {
  std::ostringstream text;
  text << std::ifstream(file, std::ios::binary).rdbuf();
  return text.str();
}

std::vector<std::string> split(const std::string& text, char separator) {
  std::vector<std::string> parts;
  std::istringstream stream(text);
  for (std::string part; std::getline(stream, part, separator);) parts.push_back(part);
  return parts;
}

std::vector<std::vector<std::string>> read_table(const std::string& file) {
  std::vector<std::vector<std::string>> rows;
  for (const std::string& line : split(contents_of(file), '\n')) {
    rows.push_back(split(line + '\t', '\t'));
    for (std::string& field : rows.back()) field = unescaped(field);
  }
  REQUIRE(rows.size() > 1);
  rows.erase(rows.begin());
  return rows;
}

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  INFO(from);
  REQUIRE(has(text, from));
  for (std::size_t at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size()))
    text.replace(at, from.size(), to);
  return text;
}

std::string repeated(const std::string& text, int count) {
  std::string result;
  for (int i = 0; i < count; ++i) result += text;
  return result;
}

} // namespace evtclone::test
