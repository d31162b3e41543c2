#include "ingest/git/fetch.h"

#include "base/error.h"
#include "base/files.h"
#include "base/hash.h"
#include "base/output.h"
#include "ingest/git/git.h"
#include "ingest/limits.h"
#include "ingest/read/file_kind.h"

#include <fmt/core.h>
#include <map>
#include <sstream>

namespace evtclone {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view marker_file = ".evtclone-commit";

/// Patterns for git's sparse checkout, in any letter case.
std::string model_patterns() {
  std::string patterns;
  for (const FileExtension& extension : known_extensions()) {
    patterns += "*";
    for (const char c : extension.text)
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

/// Of all names and contents, but for the marker's.
std::string hash_of_tree(const fs::path& folder) {
  Hash sum;
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder))
    if (!entry.is_directory() && entry.path().filename() != marker_file)
      sum.low += Hasher()
                     .add(entry.path().lexically_relative(folder).string())
                     .add(entry.is_regular_file() ? read_start(entry.path().string(), Limits().max_unpacked) : "")
                     .finish()
                     .low;
  return fmt::format("{:016x}\n", sum.low);
}

/// Git has written each link as a file that holds its target. One to a fetched file becomes a copy, and any other goes.
void copy_linked_files(const fs::path& folder) {
  std::map<fs::path, fs::path> links;
  std::istringstream entries(run_git(folder.string(), {"ls-files", "--stage", "-z"}).out);
  for (std::string entry; std::getline(entries, entry, '\0');)
    if (const fs::path link = entry.substr(entry.find('\t') + 1);
        entry.starts_with("120000") && fs::is_regular_file(folder / link))
      links[link] = (link.parent_path() / read_start((folder / link).string(), mebibyte)).lexically_normal();
  for (const auto& [link, target] : links) fs::remove(folder / link);
  for (auto [link, target] : links) {
    for (std::size_t step = 0; step < links.size() && links.contains(target); ++step) target = links.at(target);
    if (std::error_code ignored;
        target.is_relative() && !target.empty() && *target.begin() != ".." && *target.begin() != ".git")
      fs::copy_file(folder / target, folder / link, ignored);
  }
}

void remove_other_text(const fs::path& folder) {
  std::vector<fs::path> others;
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder)) {
    const std::string name = entry.path().filename().string();
    if (entry.is_regular_file() && classify(name) == FileKind::plain_text && !name.starts_with("LICEN") &&
        !name.starts_with("COPYING") &&
        !is_as_named(FileKind::plain_text, read_start(entry.path().string(), telling_start)))
      others.push_back(entry.path());
  }
  std::error_code not_empty;
  for (fs::path path : others)
    while (path != folder && fs::remove(path, not_empty)) path = path.parent_path();
}

} // namespace

FetchOutcome fetch_repository(const Repository& repository, const std::string& base_url, const fs::path& folder,
                              bool force) {
  const fs::path target = folder / repository.folder;
  fs::create_directories(folder);
  const OutputDraft output(target);
  // The marker has the commit, and then the hash of the files.
  const auto reason_to_stop = [&]() -> std::optional<FetchOutcome> {
    if (!fs::exists(target) || (fs::is_directory(target) && fs::is_empty(target))) return std::nullopt;
    if (!fs::exists(target / marker_file))
      return {{false, fmt::format("{} exists, and was not made by this command", target.string())}};
    const std::string marker = read_start((target / marker_file).string(), mebibyte);
    if (marker.starts_with(repository.commit + "\n")) return FetchOutcome{true};
    if (force || marker.ends_with(hash_of_tree(target))) return std::nullopt;
    return {{false, fmt::format("{} has changed since it was fetched; --force replaces it", target.string())}};
  };
  if (const std::optional<FetchOutcome> outcome = reason_to_stop()) return *outcome;

  const fs::path& draft = output.path();
  output.add({".git/info/sparse-checkout", model_patterns()});
  const std::string url = is_url(repository.name) ? repository.name : join_path(base_url, repository.name);
  std::optional<std::string> failure =
      git(draft, {"init", "--quiet",
                  "--template=", repository.commit.size() == 64 ? "--object-format=sha256" : "--object-format=sha1"});
  if (!failure)
    failure = git(draft, {"remote", "add", "--", "origin",
                          url.find(':') == std::string::npos ? "file://" + fs::absolute(url).string() : url});
  if (!failure)
    failure =
        git(draft, {"fetch", "--quiet", "--depth=1", "--filter=blob:none", "--no-tags", "origin", repository.commit});
  if (!failure) failure = git(draft, {"checkout", "--quiet", "--detach", repository.commit});
  if (failure) return {false, std::move(failure)};
  copy_linked_files(draft);
  fs::remove_all(draft / ".git");
  remove_other_text(draft);
  output.add({marker_file, repository.commit + "\n" + hash_of_tree(draft)});
  if (output.publish()) return {};
  if (const std::optional<FetchOutcome> outcome = reason_to_stop()) return *outcome;
  std::set<std::string> earlier;
  for (const fs::path& entry : fs::directory_iterator(target))
    if (!is_litter(entry.filename().string())) earlier.insert(entry.filename());
  output.replace_folder(earlier);
  return {};
}

} // namespace evtclone
