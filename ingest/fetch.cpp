#include "ingest/fetch.h"

#include "base/error.h"
#include "base/files.h"
#include "base/text.h"
#include "ingest/encoding.h"
#include "ingest/git.h"
#include "ingest/limits.h"

#include <fmt/core.h>
#include <sstream>

namespace evtclone {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view marker_file = ".evtclone-commit";

/// Patterns for git's sparse checkout, in any letter case.
std::string model_patterns() {
  std::string patterns;
  for (const std::string_view extension : {"bum", "buc", "bumx", "bucx", "eventb", "tuf", "tul", "bps", "zip", "tar",
                                           "tgz", "tar.gz", "tar.bz2", "tar.xz"}) {
    patterns += "*.";
    for (const char c : extension)
      patterns += c >= 'a' && c <= 'z' ? fmt::format("[{}{}]", c, static_cast<char>(c - 'a' + 'A')) : std::string(1, c);
    patterns += '\n';
  }
  return patterns + "/LICEN[CS]E*\n/COPYING*\n";
}

/// Git's complaint, if it fails.
std::optional<std::string> git(const fs::path& folder, std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(),
                   {"-c", "core.symlinks=false", "-c", "core.autocrlf=false", "-c", "core.sparseCheckout=true"});
  return run_git(folder.string(), arguments).complaint;
}

bool is_url(std::string_view name) { return name.starts_with('/') || name.find(':') != std::string_view::npos; }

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

} // namespace

std::vector<Repository> read_repository_list(const std::string& path) {
  std::string text;
  try {
    text = read_file(path, Limits().max_file_size).value_or("");
  } catch (const Failure& failure) {
    throw Failure(fmt::format("cannot read {}: {}", path, failure.what()));
  }
  convert_to_utf8(text);
  std::vector<Repository> repositories;
  std::istringstream lines(text);
  std::string line;
  for (u32 number = 1; std::getline(lines, line); ++number) {
    std::istringstream fields(line);
    Repository entry;
    std::getline(fields, entry.name, '\t');
    std::getline(fields, entry.commit, '\t');
    entry = {std::string(trim(entry.name)), to_lower_ascii(trim(entry.commit))};
    if (entry.name.empty() || entry.name[0] == '#' || entry.commit == "commit") continue;
    if (entry.name[0] == '-' || (entry.commit.size() != 40 && entry.commit.size() != 64) ||
        entry.commit.find_first_not_of("0123456789abcdef") != std::string::npos)
      throw Failure(fmt::format("{}:{}: expected a repository, a tab, and a full commit id", path, number));
    repositories.push_back(std::move(entry));
  }
  return repositories;
}

FetchOutcome fetch_repository(const Repository& repository, const std::string& base_url, const fs::path& folder) {
  const fs::path target = folder / folder_name(repository.name);
  const bool is_ours = fs::exists(target / marker_file);
  if (is_ours && read_file((target / marker_file).string(), mebibyte) == repository.commit + "\n") return {true};
  if (!is_ours && fs::exists(target))
    return {false, fmt::format("{} exists, and was not made by this command", target.string())};

  // Scans skip names that start like this, so a half-fetched repository is never counted.
  const fs::path draft = folder / ("._" + target.filename().string());
  fs::remove_all(draft);
  fs::create_directories(draft);
  const std::string url = is_url(repository.name) ? repository.name : join_path(base_url, repository.name);
  std::optional<std::string> failure = git(draft, {"init", "--quiet", "--template="});
  if (!failure) write_file(draft / ".git/info/sparse-checkout", model_patterns());
  if (!failure)
    failure = git(draft, {"remote", "add", "--", "origin",
                          url.find(':') == std::string::npos ? "file://" + fs::absolute(url).string() : url});
  if (!failure)
    failure =
        git(draft, {"fetch", "--quiet", "--depth=1", "--filter=blob:none", "--no-tags", "origin", repository.commit});
  if (!failure) failure = git(draft, {"checkout", "--quiet", "--detach", repository.commit});
  if (failure) {
    fs::remove_all(draft);
    return {false, std::move(failure)};
  }
  fs::remove_all(draft / ".git");
  write_file(draft / marker_file, repository.commit + "\n");
  fs::remove_all(target);
  fs::rename(draft, target);
  return {};
}

} // namespace evtclone
