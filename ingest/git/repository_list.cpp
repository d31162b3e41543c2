#include "ingest/git/repository_list.h"

#include "base/error.h"
#include "base/files.h"
#include "base/text.h"
#include "ingest/limits.h"
#include "ingest/read/encoding.h"

#include <fmt/core.h>
#include <set>
#include <sstream>

namespace evtclone {
namespace {

/// `owner+name`, from the last two steps of a name or URL.
std::string folder_name(std::string_view name) {
  while (name.ends_with('/')) name.remove_suffix(1);
  if (name.ends_with(".git")) name.remove_suffix(4);
  std::string result = name.find('/') == std::string_view::npos
                           ? std::string(name)
                           : fmt::format("{}+{}", name_of(folder_of(name)), name_of(name));
  for (char& c : result)
    if (std::isalnum(static_cast<u8>(c)) == 0 && std::string_view("+-_.").find(c) == std::string_view::npos) c = '_';
  return result.empty() || result[0] == '.' ? "_" + result : result;
}

/// A spreadsheet may have put it in quotes.
std::string next_cell(std::istream& row) {
  std::string cell;
  std::getline(row, cell, '\t');
  std::string_view text = trim(cell);
  if (text.size() > 1 && text.starts_with('"') && text.ends_with('"')) text = trim(text.substr(1, text.size() - 2));
  return std::string(text);
}

} // namespace

std::vector<Repository> read_repository_list(const std::string& path) {
  std::string text;
  try {
    text = read_file(path, Limits().max_file_size).value_or("");
  } catch (const Failure& failure) {
    throw Failure(fmt::format("cannot read {}: {}", path, failure.what()));
  }
  convert_to_utf8(text);
  for (std::size_t at = 0; (at = text.find('\r', at)) != std::string::npos; ++at)
    text[at] = text[at + 1] == '\n' ? ' ' : '\n';
  std::vector<Repository> repositories;
  std::set<std::string> folders;
  std::set<std::string> rows;
  std::istringstream lines(text);
  std::string line;
  for (u32 number = 1; std::getline(lines, line); ++number) {
    std::istringstream fields(line);
    Repository entry{next_cell(fields), to_lower_ascii(next_cell(fields))};
    if (entry.name.empty() || entry.name[0] == '#' || entry.commit == "commit") continue;
    if (entry.name[0] == '-' || (entry.commit.size() != 40 && entry.commit.size() != 64) ||
        entry.commit.find_first_not_of("0123456789abcdef") != std::string::npos)
      throw Failure(fmt::format("{}:{}: expected a repository, a tab, and a full commit id", path, number));
    entry.folder = folder_name(entry.name);
    if (!rows.insert(to_lower_ascii(entry.folder) + entry.commit).second) continue;
    if (!folders.insert(to_lower_ascii(entry.folder)).second) entry.folder += "@" + entry.commit.substr(0, 12);
    repositories.push_back(std::move(entry));
  }
  if (repositories.empty()) throw Failure(fmt::format("{} lists no repository", path));
  return repositories;
}

} // namespace evtclone
